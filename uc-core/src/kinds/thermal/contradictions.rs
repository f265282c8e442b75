//! Follows the states that each unit can reach, step by step, and reports the step at which none is left.
//!
//! Where ranges of output are merged, the merged range covers both, so a report is always true.

use std::collections::VecDeque;

use crate::{Diagnostic, InitialState, Scenario, Series, ThermalUnit};
use uc_data::SLACK;
use uc_data::keys::GENERATORS;
use uc_data::keys::*;
use uc_data::text::{number, quoted};

/// The first step at which the unit is committed to be off, and cannot be.
pub(super) fn unreachable_stop(unit: &ThermalUnit, steps: usize) -> Option<usize> {
    let initial = unit.initial.filter(|_| unit.commitment.stored().contains(&Some(false)))?;
    let (step, _) = follow_thermal(unit, initial, steps)?;
    (unit.in_service[step] && unit.commitment[step] == Some(false) && !unit.is_forced_on(step)).then_some(step)
}

/// The statuses that scenarios fix, each soundly, but that no shared commitment can meet.
pub(crate) fn between(scenarios: &[Scenario]) -> Vec<Diagnostic> {
    let steps = scenarios[0].steps;
    let clash = |g: usize| {
        let versions = || scenarios.iter().map(move |scenario| (quoted(&scenario.name), &scenario.thermal_units[g]));
        let forcing = |t: usize, is_on: bool| {
            versions().find(|(_, unit)| if is_on { unit.is_forced_on(t) } else { unit.is_forced_off(t) })
        };
        let is_free = |unit: &ThermalUnit| unit.must_run == false.into() && unit.commitment == None.into();
        let fixing: Vec<String> = versions().filter(|(_, unit)| !is_free(unit)).map(|(name, _)| name).collect();
        if fixing.is_empty() {
            return None;
        }
        let both_ways = (0..steps).find_map(|t| Some((t, forcing(t, true)?, forcing(t, false)?)));
        if let Some((t, (on, unit), (off, _))) = both_ways {
            let place = [GENERATORS, &unit.name, if unit.must_run[t] { MUST_RUN } else { COMMITMENT }];
            let message =
                format!("at step {}, the unit must run in scenario {on}, and be off in scenario {off}", t + 1);
            return Some(Diagnostic::new(&place, message, "scenarios share their commitment, so make them agree"));
        }
        let shared = Series::from_fn(steps, |t| [true, false].into_iter().find(|&is_on| forcing(t, is_on).is_some()));
        versions().find_map(|(name, unit)| {
            let (_, found) =
                follow_thermal(&ThermalUnit { commitment: shared.clone(), ..unit.clone() }, unit.initial?, steps)?;
            let message =
                format!("in scenario {name}, with the statuses fixed in {}: {}", fixing.join(", "), found.message);
            Some(Diagnostic { message, ..found })
        })
    };
    (0..scenarios[0].thermal_units.len()).filter_map(clash).collect()
}

/// A run: the step from which it may stop, and the outputs that it can have reached.
#[derive(Clone, Copy)]
struct Run {
    may_stop_at: usize,
    least: f64,
    most: f64,
}

impl Run {
    fn can_stop(&self, unit: &ThermalUnit, step: usize) -> bool {
        !unit.in_service[step] || self.may_stop_at <= step && self.least <= unit.shutdown_limit + SLACK
    }

    fn continued(&self, unit: &ThermalUnit, step: usize) -> Option<Self> {
        let least = unit.min_power(step).max(self.least - unit.ramp_down_at(step));
        let most = unit.max_power(step).min(self.most + unit.ramp_up_at(step));
        (least <= most + SLACK).then_some(Self { least, most, ..*self })
    }

    fn cover(&mut self, other: Self) {
        (self.least, self.most) = (self.least.min(other.least), self.most.max(other.most));
    }
}

/// The step at which no state is left, with the reason.
fn follow_thermal(unit: &ThermalUnit, initial: InitialState, steps: usize) -> Option<(usize, Diagnostic)> {
    /// Merging the oldest runs beyond this many keeps the time linear in the steps.
    const MOST_SPELLS: usize = 32;
    let last_forced_on = (0..steps).rev().find(|&step| unit.is_forced_on(step));
    // An unknown state may have been either.
    let initial_on = initial.before(true);
    let first_run =
        Run { may_stop_at: unit.min_uptime.saturating_sub(initial.steps), least: initial.power, most: initial.power };
    let mut runs: VecDeque<Run> = initial_on.is_on.then_some(first_run).into_iter().collect();
    // If the unit can be off, the earliest step at which it may then start.
    let mut may_start_at = (!initial.is_on).then(|| unit.min_downtime.saturating_sub(initial.steps));
    for step in 0..steps {
        if may_start_at.is_some() && last_forced_on.is_none_or(|last| last < step) {
            return None;
        }
        let stop = runs.iter().any(|run| run.can_stop(unit, step)).then_some(step + unit.min_downtime);
        let off = may_start_at.or(stop).filter(|_| !unit.is_forced_on(step));
        let start = may_start_at.filter(|&earliest| earliest <= step).map(|_| Run {
            may_stop_at: step + unit.min_uptime,
            least: unit.min_power(step),
            most: unit.max_power(step).min(unit.startup_limit_at(step)),
        });
        let continued = runs.iter().filter_map(|run| run.continued(unit, step));
        let mut on: VecDeque<Run> = continued.chain(start).filter(|_| !unit.is_forced_off(step)).collect();
        if on.is_empty() && off.is_none() {
            return Some((step, explain(unit, step, runs.front(), may_start_at)));
        }
        if let Some(second) = (on.len() > MOST_SPELLS).then(|| on.remove(1)).flatten() {
            on[0].cover(second);
        }
        (runs, may_start_at) = (on, off);
    }
    None
}

fn explain(unit: &ThermalUnit, step: usize, run: Option<&Run>, may_start_at: Option<usize>) -> Diagnostic {
    let blame = |key, message: String, repair: &str| {
        Diagnostic::new(&[GENERATORS, &unit.name, key], format!("at step {}, {message}", step + 1), repair)
    };
    let forcing_key = if unit.must_run[step] { MUST_RUN } else { COMMITMENT };
    if unit.is_forced_on(step) && unit.is_forced_off(step) {
        return blame(COMMITMENT, "the unit must run, and must also be off".to_owned(), "change one of the two");
    }
    let Some(run) = run else {
        let start = may_start_at.unwrap_or(step) + 1;
        let message = format!("the unit must run, but its minimum downtime keeps it off until step {start}");
        return blame(forcing_key, message, "let it stay off until then, or shorten the downtime");
    };
    let (least, most) = (number(run.least), number(run.most));
    let cannot_stop = if unit.is_forced_on(step) {
        "it must run".to_owned()
    } else if step < run.may_stop_at {
        format!("its minimum uptime keeps it on until step {}", run.may_stop_at)
    } else {
        format!("it cannot stop from {least} MW with a shutdown limit of {} MW", number(unit.shutdown_limit))
    };
    let key = if step == 0 { INITIAL_POWER } else { CURVE_POWER };
    if unit.is_forced_off(step) {
        blame(COMMITMENT, format!("the unit must be off, but {cannot_stop}"), "let it run for longer")
    } else {
        let (minimum, ramp) = (number(unit.min_power(step)), number(unit.ramp_up));
        let message =
            format!("the unit cannot ramp up by {ramp} MW from {most} to its minimum of {minimum}, and {cannot_stop}");
        blame(key, message, "raise the ramp up limit, or bring the two closer")
    }
}

pub(super) fn find(unit: &ThermalUnit, scenario: &Scenario) -> Option<Diagnostic> {
    Some(follow_thermal(unit, unit.initial?, scenario.steps)?.1)
}
