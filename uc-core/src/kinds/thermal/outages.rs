//! Keeps an outage from contradicting the rest of a unit's data.

use super::contradictions::unreachable_stop;
use crate::{Scenario, Series, ThermalUnit};
use uc_data::Findings;
use uc_data::keys::GENERATORS;
use uc_data::keys::{COMMITMENT, IN_SERVICE};
use uc_data::text::quoted;

/// This is for a whole horizon. In a window, a stop that is out of reach is the fault of the window before.
pub(crate) fn settle(scenario: &mut Scenario, findings: &mut Findings) {
    let steps = scenario.steps;
    for unit in &mut scenario.thermal_units {
        excuse_from_running(unit, steps);
        while let Some(first) = unreachable_stop(unit, steps) {
            let end = (first..steps).find(|&t| unit.commitment[t] != Some(false)).unwrap_or(steps);
            unit.in_service = Series::from_fn(steps, |t| unit.in_service[t] && !(first..end).contains(&t));
            excuse_from_running(unit, steps);
            let message =
                format!("the unit must be off at step {}, and its own limits cannot stop it by then", first + 1);
            let reading = format!("that is an outage, as where {} is false", quoted(IN_SERVICE));
            findings.warn(&[GENERATORS, &unit.name, COMMITMENT], message, reading);
        }
    }
}

/// A unit need not run while it is out, nor for the rest of the minimum downtime that the outage begins.
pub(crate) fn excuse_from_running(unit: &mut ThermalUnit, steps: usize) {
    if unit.in_service == true.into() {
        return;
    }
    let mut back_at = 0;
    let is_excused = |t: usize| {
        if !unit.in_service[t] && (t == 0 || unit.in_service[t - 1]) {
            back_at = t + unit.min_downtime;
        }
        !unit.in_service[t] || t < back_at
    };
    let excused: Vec<bool> = (0..steps).map(is_excused).collect();
    unit.must_run = Series::from_fn(steps, |t| unit.must_run[t] && !excused[t]);
    unit.commitment = Series::from_fn(steps, |t| unit.commitment[t].filter(|&is_on| !(is_on && excused[t])));
}

/// Likewise for what it still owes of a minimum downtime that an outage began before the first step.
pub(crate) fn excuse_for_downtime(unit: &mut ThermalUnit, steps: usize) {
    let owed =
        unit.initial.filter(|state| !state.is_on).map_or(0, |state| unit.min_downtime.saturating_sub(state.steps));
    unit.must_run = Series::from_fn(steps, |t| unit.must_run[t] && t >= owed);
    unit.commitment = Series::from_fn(steps, |t| unit.commitment[t].filter(|&is_on| !is_on || t >= owed));
}
