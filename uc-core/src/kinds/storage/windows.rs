use super::tables::{CHARGE_RATE, DISCHARGE_RATE, LEVEL, SPILL};
use crate::component::Window;
use crate::{Scenario, StorageUnit};

/// Has the window end at levels from which the later limits can be met. What it leaves has the end value.
///
/// A cyclic unit's first window is cyclic, and the last ends where the first began.
pub(super) fn keep_limits_within_reach(unit: &mut StorageUnit, window: &Window<'_, StorageUnit>) {
    let (uncut, whole, last_step) = (window.uncut, window.whole, window.steps.end - 1);
    (unit.end_value, unit.is_cyclic) = (uncut.end_value, uncut.is_cyclic && window.steps.start == 0);
    let first = level_before(window).filter(|_| uncut.is_cyclic && !unit.is_cyclic);
    let last = first.map_or(uncut.level_limits(whole.steps - 1, whole.steps), |level| (level, level));
    let (least, most) = levels_with_a_future(uncut, last_step, last, whole);
    let limits = uncut.level_limits(last_step, whole.steps);
    let (least, most) = (least.max(limits.0), most.min(limits.1));
    // If there is none the instance is infeasible, which a later window will explain.
    if least <= most || first.is_some() {
        (unit.final_min_level, unit.final_max_level) = (Some(least), most.is_finite().then_some(most));
    }
}

/// The level from which the first step began, unless that step keeps none of it.
fn level_before(window: &Window<'_, StorageUnit>) -> Option<f64> {
    let (unit, hours, level) = (window.uncut, window.whole.step_hours(), *window.settled(&LEVEL).first()?);
    let [charge, discharge, spill] =
        [CHARGE_RATE, DISCHARGE_RATE, SPILL].map(|table| window.settled(&table).first().copied().unwrap_or(0.0));
    let (kept, gain) =
        (1.0 - unit.loss_factor[0], unit.gain(0, hours, [charge, discharge]) + hours * (unit.inflow[0] - spill));
    (kept > 0.0).then(|| ((level - gain) / kept).max(0.0))
}

/// The levels at `step` from which the unit's own rates can meet all its later limits, and end within `last`.
pub(crate) fn levels_with_a_future(unit: &StorageUnit, step: usize, last: (f64, f64), whole: &Scenario) -> (f64, f64) {
    let (steps, hours, (mut least, mut most)) = (whole.steps, whole.step_hours(), last);
    for t in (step + 1..steps).rev() {
        let (kept, limits) = (1.0 - unit.loss_factor[t], unit.level_limits(t - 1, steps));
        let gain = hours * (unit.charge.max_rate[t] * unit.charge.efficiency[t] + unit.inflow[t]);
        let drain = hours * unit.discharge.max_rate[t] / unit.discharge.efficiency[t];
        (least, most) = if kept > 0.0 {
            (((least - gain) / kept).max(limits.0), ((most + drain) / kept).min(limits.1))
        } else {
            limits
        };
    }
    (least, most)
}
