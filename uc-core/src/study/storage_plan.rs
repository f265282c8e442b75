//! Holds real-time storage to the day-ahead's levels. A short horizon sees no use for stored energy, and would spend it.
//!
//! The [trial](super::real_time) finds how far it must depart from them. Its levels then become the instance's limits, so
//! the market's own cost and prices hold no trace of that.

use crate::kinds::investment::validate::exists;
use crate::kinds::storage::tables::IS_BUILT;
use crate::{
    Constraint, Instance, Period, Quantity, Scenario, Schedule, Series, Solution, StorageUnit, Term, UcModel,
    constraint, expression, variable,
};
use uc_data::text::{number, quoted};

/// The MWh within which a level is the plan's, and the room left around any other.
const ROUNDING: f64 = 1e-6;

/// Holds a scenario's levels at those that a trial found, and returns a note for each unit that departs from the plan. Units
/// that the day-ahead lacks, and steps past its end, are free.
pub(super) fn hold_levels(
    scenario: &mut Scenario,
    trial: &Schedule,
    planned: &dyn Fn(&StorageUnit) -> Vec<f64>,
) -> Vec<String> {
    let (mut holds, mut notes) = (Vec::new(), Vec::new());
    for unit in &mut scenario.storage_units {
        let (planned, found) = (planned(unit), &trial.storage_level[&unit.name]);
        if planned.is_empty() {
            continue;
        }
        let band = |t: usize| match planned.get(t) {
            Some(level) if (level - found[t]).abs() <= ROUNDING => (*level, *level),
            Some(_) => (found[t] - ROUNDING, found[t] + ROUNDING),
            None => (0.0, f64::INFINITY),
        };
        let within = |t: usize, level: f64| level.clamp(unit.min_level[t], unit.max_level[t]);
        let least = Series::from_fn(scenario.steps, |t| within(t, band(t).0));
        // A reservoir keeps whatever flows in beyond the forecast.
        let most =
            Series::from_fn(scenario.steps, |t| within(t, if unit.has_inflow() { f64::INFINITY } else { band(t).1 }));
        if unit.reserves.is_empty() {
            (unit.min_level, unit.max_level) = (least, most);
        } else {
            // Its own limits also say how much reserve it can deliver.
            let terms = [Term::of(Quantity::Level, [(&unit.name, 1.0)])];
            let mut hold = Constraint::new(format!("day-ahead level of {}", unit.name), terms, Period::Step);
            (hold.minimum, hold.maximum) = (least.stored().to_vec(), most.stored().to_vec());
            holds.push(hold);
        }
        if let Some(t) = (0..planned.len()).find(|&t| (planned[t] - found[t]).abs() > 1e-3) {
            let (name, [found, planned], step) = (quoted(&unit.name), [found[t], planned[t]].map(number), t + 1);
            notes.push(format!("storage unit {name} must depart from the day-ahead plan: it holds {found} MWh at step {step}, not {planned}"));
        }
    }
    holds.into_iter().for_each(|hold| scenario.add(hold));
    notes
}

/// The day-ahead's expected level at the end of each real-time step that it covers, on a straight line within its own.
pub(super) fn planned_levels(name: &str, real_time: &Instance, day_ahead: &Instance, plan: &Solution) -> Vec<f64> {
    let ratio = day_ahead.scenario().step_minutes / real_time.scenario().step_minutes;
    let covered = real_time.first_step()..(real_time.first_step() + real_time.steps()).min(day_ahead.steps() * ratio);
    let (mut levels, mut total) = (vec![0.0; covered.len()], 0.0);
    for (scenario, schedule) in day_ahead.scenarios().iter().zip(plan.schedules()) {
        let is_there =
            |unit: &&StorageUnit| unit.name == name && exists(schedule.get(&IS_BUILT), &unit.name, unit.investment);
        let Some(unit) = scenario.storage_units.iter().find(is_there) else { continue };
        let ends = &schedule.storage_level[name];
        for (level, fine) in levels.iter_mut().zip(covered.clone()) {
            let (coarse, share) = (fine / ratio, (fine % ratio + 1) as f64 / ratio as f64);
            let before = coarse
                .checked_sub(1)
                .map_or(if unit.is_cyclic { ends[ends.len() - 1] } else { unit.initial_level }, |previous| {
                    ends[previous]
                });
            *level += scenario.weight * ((1.0 - share) * before + share * ends[coarse]);
        }
        total += scenario.weight;
    }
    if total > 0.0 { levels.into_iter().map(|level| level / total).collect() } else { Vec::new() }
}

/// `price` is for each MW and step by which a unit departs from the way to its planned levels.
pub(super) fn charge_departures(uc: &mut UcModel, planned: &dyn Fn(&StorageUnit) -> Vec<f64>, price: f64) {
    let (instance, dispatches) = (uc.instance().clone(), uc.dispatches().to_vec());
    for ((scenario, dispatch), probability) in
        instance.scenarios().iter().zip(&dispatches).zip(instance.probabilities())
    {
        for (s, unit) in scenario.storage_units.iter().enumerate() {
            let (wanted, level) = (wanted_changes(unit, scenario, &planned(unit)), &dispatch.storage_level);
            let change = expression!([t in 0..wanted.len()],
                level[s, t] - (1 - unit.loss_factor[t]) * if t > 0 { level[s, t - 1] } else { unit.initial_level });
            let departure = variable!(uc.model, [t in 0..wanted.len(), way in 0..2] >= 0, cost = if way == 1 && unit.has_inflow() { 0.0 } else { probability * price / scenario.step_hours() });
            constraint!(uc.model, [t in 0..wanted.len()], change[t] + departure[t, 0] - departure[t, 1] == wanted[t]);
        }
    }
}

/// The MWh to store at each step so as to reach the planned levels as soon as the rates allow.
fn wanted_changes(unit: &StorageUnit, scenario: &Scenario, planned: &[f64]) -> Vec<f64> {
    let (hours, mut level) = (scenario.step_hours(), unit.initial_level);
    let change = |(t, target): (usize, &f64)| {
        let kept = (1.0 - unit.loss_factor[t]) * level;
        let most_in = hours * (unit.charge.max_rate[t] * unit.charge.efficiency[t] + unit.inflow[t]);
        let most_out = hours * unit.discharge.max_rate[t] / unit.discharge.efficiency[t];
        level = target.clamp(kept - most_out, kept + most_in);
        level - kept
    };
    planned.iter().enumerate().map(change).collect()
}
