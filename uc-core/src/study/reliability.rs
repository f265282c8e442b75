//! The commitment for reliability, between the markets, which operators call a reliability or residual unit commitment.
//!
//! The day-ahead market may count on virtual supply, which does not come. So its commitment is tried on the physical
//! forecast, and units are added if it falls short. They are chosen for what it costs to have them on: their energy counts
//! for little, so that none is added to save money.

use uc_data::text::quoted;

use crate::kinds::virtuals::tables::CLEARED;
use crate::{Formulation, Instance, Options, Result, Solution, Table, UcModel, VirtualTransaction, validate};

/// The share of the cost of energy that counts.
const ENERGY_WEIGHT: f64 = 1e-3;
/// The MW of a virtual transaction, or the dollars of a penalty, that are a solver's rounding.
const ROUNDING: f64 = 1e-3;

/// The statuses that real time starts from, and a note on each unit that was added. `margin` is a share of the load.
pub(super) fn commit(
    (day_ahead, plan): (&Instance, &Solution),
    margin: f64,
    formulation: &Formulation,
    options: &Options,
) -> Result<(Table, Vec<String>)> {
    let as_cleared = (plan.schedule().is_on.clone(), Vec::new());
    let mut cleared = plan.schedules().iter().flat_map(|schedule| schedule.get(&CLEARED).values().flatten());
    if margin == 0.0 && !cleared.any(|&power| power > ROUNDING) {
        return Ok(as_cleared);
    }
    let (forecast, deadline) = (physical_forecast(day_ahead, plan, margin)?, options.deadline());
    let mut uc = UcModel::build(&forecast, formulation)?;
    for dispatch in &uc.dispatches {
        let of_units = dispatch.segprod.into_iter().chain(&dispatch.prod_profiled).chain(&dispatch.loads);
        for &energy in of_units.chain(&dispatch.charge_rate).chain(&dispatch.discharge_rate) {
            let cost = uc.model.objective_coefficient(energy)?;
            uc.model.set_objective_coefficient(energy, ENERGY_WEIGHT * cost);
        }
    }
    let statuses = uc.commitment_of(plan)?;
    let solve = |may_add: bool| {
        let mut uc = uc.clone();
        for &(status, is_on) in &statuses {
            let most = if may_add { uc.model.bounds(status)?.1 } else { is_on };
            uc.model.set_bounds(status, is_on, most.max(is_on));
            uc.model.set_start(status, is_on);
        }
        let outcome = uc.optimize_for_prices(&options.within(&deadline, 1.0).on_progress(drop))?;
        Result::Ok(outcome.solution.filter(|_| outcome.summary.secure))
    };
    let penalties = |instance: &Instance, solution: &Solution| validate(instance, solution).costs().penalties;
    let unaided = solve(false)?.map_or(f64::INFINITY, |solution| penalties(&forecast, &solution));
    if unaided <= penalties(day_ahead, plan) + ROUNDING {
        return Ok(as_cleared);
    }
    let Some(aided) = solve(true)?.filter(|aided| penalties(&forecast, aided) < unaided) else { return Ok(as_cleared) };
    let note = |(unit, is_on): (&String, &Vec<f64>)| {
        let added: Vec<usize> = (0..is_on.len()).filter(|&t| is_on[t] > 0.5 && as_cleared.0[unit][t] < 0.5).collect();
        let when = day_ahead.scenario().timing().when_all(&added);
        (!added.is_empty()).then(|| format!("unit {} is committed for reliability at {when}", quoted(unit)))
    };
    Ok((aided.schedule().is_on.clone(), aided.schedule().is_on.iter().filter_map(note).collect()))
}

/// Storage must leave what the plan does, in place of having a value for that.
fn physical_forecast(day_ahead: &Instance, plan: &Solution, margin: f64) -> Result<Instance> {
    let mut schedules = plan.schedules().iter();
    day_ahead.edit(|scenario| {
        scenario.list_mut::<VirtualTransaction>().clear();
        scenario.buses.iter_mut().for_each(|bus| bus.load = bus.load.map(|load| load + margin * load.max(0.0)));
        scenario.water_values.clear();
        let levels = schedules.next().map(|schedule| &schedule.storage_level);
        for (unit, levels) in scenario.storage_units.iter_mut().zip(levels.into_iter().flat_map(Table::values)) {
            let (least, most) = unit.level_limits(scenario.steps - 1, scenario.steps);
            let planned = levels[scenario.steps - 1] - ROUNDING;
            unit.end_value = 0.0;
            unit.final_min_level = (!unit.investment.is_candidate()).then_some(planned.min(most).max(least));
        }
    })
}
