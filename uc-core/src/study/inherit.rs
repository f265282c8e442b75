//! The day-ahead commitment in the steps of a real-time market, as far as each unit can follow it.

use crate::kinds::thermal::outages;
use crate::{InitialState, Instance, Result, Series, Table, ThermalUnit};
use uc_data::Findings;
use uc_data::text::{number, quoted};

/// The day-ahead's statuses of each real-time unit, from the market's first step to the day-ahead's end. A unit that the
/// day-ahead lacks has none.
pub(super) fn planned_statuses(real_time: &Instance, day_ahead: &Instance, statuses: &Table) -> Vec<Vec<bool>> {
    let ratio = day_ahead.scenario().step_minutes / real_time.scenario().step_minutes;
    let of_unit = |unit: &ThermalUnit| {
        let coarse = statuses.get(&unit.name).into_iter().flatten();
        coarse.flat_map(|&on| std::iter::repeat_n(on > 0.5, ratio)).skip(real_time.first_step()).collect()
    };
    real_time.scenario().thermal_units.iter().map(of_unit).collect()
}

/// A unit that real time forces off, where the day-ahead had it on, has tripped. Its outage excuses it from running until
/// its minimum downtime is over, also in later markets.
pub(super) fn with_trips(real_time: &Instance, planned: &[Vec<bool>]) -> Result<Instance> {
    real_time.edit(|scenario| {
        let steps = scenario.steps;
        for (unit, planned) in scenario.thermal_units.iter_mut().zip(planned) {
            let has_tripped = |t: usize| unit.commitment[t] == Some(false) && planned.get(t) == Some(&true);
            unit.in_service = Series::from_fn(steps, |t| unit.in_service[t] && !has_tripped(t));
            outages::excuse_for_downtime(unit, steps);
        }
        outages::settle(scenario, &mut Findings::default());
    })
}

/// The statuses of one unit, on to the day-ahead's end.
pub(super) struct Course {
    pub statuses: Vec<bool>,
    /// Why it departs from the plan within the market, if it does.
    pub note: Option<String>,
    /// By scenario, the most output above the minimum at the market's last step from which it can make its next stop.
    pub caps: Vec<Option<f64>>,
}

/// Each unit's statuses that are nearest to its plan. A status that the real-time instance fixes stands.
pub(super) fn follow_plans(real_time: &Instance, planned: &[Vec<bool>]) -> Vec<Course> {
    let steps = real_time.steps();
    let course = |(g, planned): (usize, &Vec<bool>)| {
        let versions: Vec<_> = real_time.scenarios().iter().map(|scenario| &scenario.thermal_units[g]).collect();
        let (statuses, note) = follow(&versions, planned, steps);
        let stop = (steps..statuses.len()).find(|&t| !statuses[t]).filter(|_| statuses[steps - 1]);
        let cap = |unit: &&ThermalUnit| {
            let most = stop.map(|stop| {
                unit.shutdown_limit + if stop > steps { (stop - steps) as f64 * unit.ramp_down } else { 0.0 }
            });
            most.filter(|&most| most < unit.max_power(steps - 1))
                .map(|most| (most - unit.min_power(steps - 1)).max(0.0))
        };
        Course { caps: versions.iter().map(cap).collect(), statuses, note }
    };
    planned.iter().enumerate().map(course).collect()
}

/// Whether a stop at this step would keep the unit from a start that is planned.
pub(super) fn would_miss_start(unit: &ThermalUnit, planned: &[bool], stop: usize) -> bool {
    planned.iter().skip(stop).take(unit.min_downtime).any(|&is_on| is_on)
}

/// A switch that the unit cannot make on time comes as soon as it can.
fn follow(versions: &[&ThermalUnit], plan: &[bool], steps: usize) -> (Vec<bool>, Option<String>) {
    let unit = versions[0];
    let first = |unit: &ThermalUnit| unit.initial.unwrap_or(InitialState::off(1));
    let InitialState { mut is_on, steps: mut age, .. } = first(unit);
    let mut lowest: Vec<f64> = versions.iter().map(|unit| first(unit).power).collect();
    let (mut status, mut note) = (Vec::new(), None);
    for (t, &planned) in plan.iter().enumerate() {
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
            (true, None) if age < unit.min_uptime => Some("its minimum uptime is not over".to_owned()),
            (true, None) => {
                would_miss_start(unit, plan, t).then(|| "a stop would keep it from its next start".to_owned())
            }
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
            let fall = if t < steps { unit.ramp_down_at(t) } else { unit.ramp_down };
            *lowest = if next && is_on { least.max(*lowest - fall) } else { least * f64::from(next) };
        }
        // A unit whose state is unknown has long had its first status.
        let has_switched = next != is_on && (t > 0 || first(unit).has_status());
        (age, is_on) = (if has_switched { 1 } else { age + 1 }, next);
        status.push(next);
    }
    (status, note)
}
