use super::SPILL;
use crate::component::Window;
use crate::solution::cell;
use crate::{Scenario, Schedule, StorageUnit};

/// Has the window end at levels from which the later limits can be met. What it leaves has the end value.
///
/// A cyclic unit's first window is cyclic, and the last ends where the first began.
pub(super) fn keep_limits_within_reach(window: &mut Scenario, place: &Window<'_>) {
    let whole = place.whole;
    for (unit, own) in window.storage_units.iter_mut().zip(&whole.storage_units) {
        (unit.end_value, unit.is_cyclic) = (own.end_value, own.is_cyclic && place.steps.start == 0);
        let settled = place.so_far.filter(|_| own.is_cyclic && !unit.is_cyclic);
        let first = settled.and_then(|so_far| level_before(own, so_far, whole.step_hours()));
        let last = first.map_or(own.level_limits(whole.steps - 1, whole.steps), |level| (level, level));
        let (least, most) = levels_with_a_future(own, place.steps.end - 1, last, whole);
        let limits = own.level_limits(place.steps.end - 1, whole.steps);
        let (least, most) = (least.max(limits.0), most.min(limits.1));
        // If there is none the instance is infeasible, which a later window will explain.
        if least <= most || first.is_some() {
            (unit.final_min_level, unit.final_max_level) = (Some(least), most.is_finite().then_some(most));
        }
    }
}

/// The level from which the first step began, unless that step keeps none of it.
fn level_before(unit: &StorageUnit, schedule: &Schedule, hours: f64) -> Option<f64> {
    let [level, charge, discharge, spill] =
        [&schedule.storage_level, &schedule.charge_rate, &schedule.discharge_rate, schedule.get(&SPILL)]
            .map(|table| cell(table, &unit.name, 0));
    let (kept, gain) =
        (1.0 - unit.loss_factor[0], unit.gain(0, hours, [charge, discharge]) + hours * (unit.inflow[0] - spill));
    (kept > 0.0).then(|| ((level - gain) / kept).max(0.0))
}

/// The levels at `step` from which the unit's own rates can meet all its later limits, and end within `last`.
fn levels_with_a_future(unit: &StorageUnit, step: usize, last: (f64, f64), whole: &Scenario) -> (f64, f64) {
    let (steps, hours, (mut least, mut most)) = (whole.steps, whole.step_hours(), last);
    for t in (step + 1..steps).rev() {
        let (kept, own) = (1.0 - unit.loss_factor[t], unit.level_limits(t - 1, steps));
        let gain = hours * (unit.charge.max_rate[t] * unit.charge.efficiency[t] + unit.inflow[t]);
        let drain = hours * unit.discharge.max_rate[t] / unit.discharge.efficiency[t];
        (least, most) =
            if kept > 0.0 { (((least - gain) / kept).max(own.0), ((most + drain) / kept).min(own.1)) } else { own };
    }
    (least, most)
}
