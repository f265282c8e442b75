use crate::{Scenario, StorageUnit};

/// Has the window end at levels from which the later limits can be met.
pub(super) fn keep_limits_within_reach(window: &mut Scenario, whole: &Scenario, end: usize) {
    for (unit, own) in window.storage_units.iter_mut().zip(&whole.storage_units) {
        let (least, most) = levels_with_a_future(own, end - 1, whole.steps, whole.step_hours());
        // If there is none the instance is infeasible, which a later window will explain.
        if least <= most {
            (unit.final_min_level, unit.final_max_level) = (Some(least), most.is_finite().then_some(most));
        }
    }
}

/// The levels at `step` from which the unit's own rates can meet all its later limits.
fn levels_with_a_future(unit: &StorageUnit, step: usize, steps: usize, hours: f64) -> (f64, f64) {
    let (mut least, mut most) = unit.level_limits(steps - 1, steps);
    for t in (step + 1..steps).rev() {
        let (kept, own) = (1.0 - unit.loss_factor[t], unit.level_limits(t - 1, steps));
        let gain = hours * unit.charge.max_rate[t] * unit.charge.efficiency[t];
        let drain = hours * unit.discharge.max_rate[t] / unit.discharge.efficiency[t];
        (least, most) =
            if kept > 0.0 { (((least - gain) / kept).max(own.0), ((most + drain) / kept).min(own.1)) } else { own };
    }
    (least, most)
}
