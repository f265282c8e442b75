//! What stored energy is worth at the end of a window: its water value (Stage and Larsson 1961, "Incremental cost of water
//! power", *AIEE Transactions on Power Apparatus and Systems* 80(3)).
//!
//! A [coarse plan](super::coarse_plan) covers the rest of the horizon, in stages that grow with their distance. The window's
//! value is concave in its last level. Its slopes are the plan's duals, with every level moved off the plan together. One
//! slope alone would let a window spend all of a reservoir whenever its own prices were a little higher.

use std::ops::Range;

use uc_model::Solver;

use super::coarse_plan::{CoarsePlan, FirstStage};
use crate::instance::WaterValue;
use crate::kinds::constraints::Budgets;
use crate::{Instance, Result, Scenario, Schedule};

/// Each stage is this many times as long as the one before.
const STAGE_GROWTH: f64 = 1.3;
/// The levels at which slopes are taken, in units of what a window can move. Each holds for a third to either side.
const PROBES: [f64; 4] = [-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0];
/// Slopes are steeper below the plan by this share, and flatter above, so that a tie goes to the plan.
pub(super) const PREFERENCE: f64 = 0.01;

/// The window's instance, with a value on what each chosen storage unit leaves. `so_far` has the settled steps' schedules.
pub(super) fn with_water_values(
    window: &Instance,
    (whole, steps): (&Instance, &Range<usize>),
    so_far: &[Schedule],
    solver: &Solver,
    is_chosen: impl Fn(usize) -> bool,
) -> Result<Instance> {
    if steps.end == whole.steps() || whole.scenarios().iter().all(|scenario| scenario.storage_units.is_empty()) {
        return Ok(window.clone());
    }
    let mut values = Vec::new();
    for ((part, whole), so_far) in window.scenarios().iter().zip(whole.scenarios()).zip(so_far) {
        values.push(water_values(whole, steps, (part, so_far), solver.clone())?);
    }
    let mut values = values.into_iter();
    window.edit(|scenario| {
        scenario.water_values = values.next().unwrap_or_default();
        // A window that chooses its own first level, or whether to build, would do so for the value alone.
        let units = &mut scenario.storage_units;
        scenario.water_values.retain(|value| {
            is_chosen(value.unit) && !units[value.unit].is_cyclic && !units[value.unit].investment.is_candidate()
        });
        scenario.water_values.iter().for_each(|value| units[value.unit].end_value = 0.0);
    })
}

/// None, if the solver fails. The window then keeps only what it must.
fn water_values(
    whole: &Scenario,
    window: &Range<usize>,
    first: FirstStage<'_>,
    mut solver: Solver,
) -> Result<Vec<WaterValue>> {
    let mut plan = CoarsePlan::new(whole, &stages(window, whole.steps), Some(first), &Budgets::default());
    if !plan.solve(&mut solver)? {
        return Ok(Vec::new());
    }
    let (units, part) = (&whole.storage_units, first.0);
    let limits = |s: usize| part.storage_units[s].level_limits(part.steps - 1, part.steps);
    let movement = |s: usize| {
        let rate = |t: usize| units[s].charge.max_rate[t].max(units[s].discharge.max_rate[t]).max(units[s].inflow[t]);
        (whole.step_hours() * window.clone().map(rate).sum::<f64>()).min(limits(s).1 - limits(s).0).max(0.0) / 2.0
    };
    let (planned, mut slopes) = (plan.model.values(&plan.handed_over)?, Vec::new());
    plan.handover.into_iter().for_each(|&row| plan.model.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY));
    for probe in PROBES {
        for s in 0..units.len() {
            // At a limit itself, a dual may have the slope beyond it.
            let ((least, most), movement) = (limits(s), movement(s));
            let level = (planned[s] + probe * movement).min(most - movement / 100.0).max(least + movement / 100.0);
            plan.model.set_bounds(plan.handed_over[s], level, level);
        }
        if !plan.solve(&mut solver)? {
            return Ok(Vec::new());
        }
        slopes.push(plan.model.reduced_costs(&plan.handed_over)?);
    }
    let value = |unit: usize| {
        let mut least = f64::INFINITY;
        let [steepest, later @ ..]: [f64; 4] = std::array::from_fn(|nth| {
            least = least.min(-slopes[nth][unit]);
            least - least.abs() * PREFERENCE * PROBES[nth].signum()
        });
        let bends = [-1.0, 0.0, 1.0].map(|side| planned[unit] + side * 2.0 / 3.0 * movement(unit));
        WaterValue { unit, planned: planned[unit], steepest, bends: bends.into_iter().zip(later).collect() }
    };
    Ok((0..units.len()).map(value).collect())
}

/// The window, and then the rest of the horizon.
fn stages(window: &Range<usize>, steps: usize) -> Vec<Range<usize>> {
    let next = |last: &Range<usize>| {
        (last.end < steps).then(|| last.end..steps.min(last.end + (STAGE_GROWTH * last.len() as f64).ceil() as usize))
    };
    std::iter::successors(Some(window.clone()), next).collect()
}
