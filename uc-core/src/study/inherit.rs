//! Holds a real-time instance to the day-ahead commitment, as far as each unit can follow it.

use crate::text::{number, quoted};
use crate::{InitialState, Instance, Result, Schedule, Series, ThermalUnit};

/// The most output at the last step from which a unit can still ramp down to its next stop.
pub(super) struct Cap {
    pub scenario: usize,
    pub unit: usize,
    pub above_minimum: f64,
}

/// Returns the instance, the caps that it needs, and a note for each unit that departs from the plan within it.
///
/// A status that the real-time instance fixes itself stands. Units that the day-ahead lacks, and steps past its end,
/// are free. So is a quick-start unit wherever it would be off.
pub(super) fn inherit_commitment(
    real_time: &Instance,
    day_ahead: &Instance,
    plan: &Schedule,
    quick_start_hours: f64,
) -> Result<(Instance, Vec<Cap>, Vec<String>)> {
    let (steps, first) = (real_time.steps(), real_time.first_step());
    let ratio = day_ahead.scenario().step_minutes / real_time.scenario().step_minutes;
    let (mut statuses, mut caps, mut notes) = (Vec::new(), Vec::new(), Vec::new());
    for (g, unit) in real_time.scenario().thermal_units.iter().enumerate() {
        let versions: Vec<&ThermalUnit> =
            real_time.scenarios().iter().map(|scenario| &scenario.thermal_units[g]).collect();
        let planned =
            plan.is_on.get(&unit.name).into_iter().flatten().flat_map(|&on| std::iter::repeat_n(on > 0.5, ratio));
        let (status, note) = follow(&versions, planned.skip(first), steps);
        let is_quick = unit.min_uptime.max(unit.min_downtime) as f64 * real_time.scenario().step_hours()
            <= quick_start_hours + 1e-9;
        let stop = (steps..status.len()).find(|&t| !status[t]).filter(|_| status[steps - 1]);
        for (scenario, unit) in versions.into_iter().enumerate() {
            let most = |stop: usize| {
                unit.shutdown_limit + if stop > steps { (stop - steps) as f64 * unit.ramp_down } else { 0.0 }
            };
            let most = stop.map(most).filter(|&most| most < unit.max_power(steps - 1));
            caps.extend(most.map(|most| Cap {
                scenario,
                unit: g,
                above_minimum: (most - unit.min_power(steps - 1)).max(0.0),
            }));
        }
        statuses.push(status.into_iter().map(|is_on| (is_on || !is_quick).then_some(is_on)).collect::<Vec<_>>());
        let is_new = !plan.is_on.contains_key(&unit.name);
        notes.extend(note.or_else(|| {
            is_new.then(|| format!("unit {} is not in the day-ahead, so its status is free", quoted(&unit.name)))
        }));
    }
    let instance = real_time.edit(|scenario| {
        for (unit, status) in scenario.thermal_units.iter_mut().zip(&statuses) {
            unit.commitment = Series::from_fn(steps, |t| unit.commitment[t].or(status.get(t).copied().flatten()));
        }
    })?;
    Ok((instance, caps, notes))
}

/// The statuses nearest to the plan: a switch that the unit cannot make on time comes as soon as it can.
fn follow(versions: &[&ThermalUnit], planned: impl Iterator<Item = bool>, steps: usize) -> (Vec<bool>, Option<String>) {
    let unit = versions[0];
    let InitialState { mut is_on, steps: mut age, .. } = unit.initial.unwrap_or(InitialState::off(1));
    let mut lowest: Vec<f64> = versions.iter().map(|unit| unit.initial.map_or(0.0, |initial| initial.power)).collect();
    let (mut status, mut note) = (Vec::new(), None);
    for (t, planned) in planned.enumerate() {
        let is_forced = |test: fn(&ThermalUnit, usize) -> bool| t < steps && versions.iter().any(|unit| test(unit, t));
        let forced = if is_forced(ThermalUnit::is_forced_on) {
            Some(true)
        } else {
            is_forced(ThermalUnit::is_forced_off).then_some(false)
        };
        let too_high = versions.iter().zip(&lowest).find(|(unit, lowest)| **lowest > unit.shutdown_limit + 1e-9);
        let obstacle = match (is_on, too_high) {
            _ if forced.is_some() || planned == is_on => None,
            (true, Some((unit, &lowest))) => Some(format!(
                "it cannot get below {} MW, and its shutdown limit is {}",
                number(lowest),
                number(unit.shutdown_limit)
            )),
            (true, None) => (age < unit.min_uptime).then(|| "its minimum uptime is not over".to_owned()),
            (false, _) => (age < unit.min_downtime).then(|| "its minimum downtime is not over".to_owned()),
        };
        let next = forced.unwrap_or(if obstacle.is_some() { is_on } else { planned });
        if let Some(obstacle) = obstacle.filter(|_| t < steps) {
            let (name, state) = (quoted(&unit.name), if is_on { "on" } else { "off" });
            note.get_or_insert(format!(
                "unit {name} stays {state} at step {}, against the day-ahead commitment: {obstacle}",
                t + 1
            ));
        }
        for (unit, lowest) in versions.iter().zip(&mut lowest) {
            let least = unit.min_power(t.min(steps - 1));
            *lowest = if next && is_on { least.max(*lowest - unit.ramp_down) } else { least * f64::from(next) };
        }
        (age, is_on) = (if next == is_on { age + 1 } else { 1 }, next);
        status.push(next);
    }
    (status, note)
}
