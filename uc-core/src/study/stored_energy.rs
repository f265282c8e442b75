//! Among the dispatches of least cost, the one that leaves the most in storage.
//!
//! A window sees no use for the energy that is left at its end, so to its solver spilling water is as good as keeping it.
//! The next window may need that water.

use uc_model::relative_gap;

use crate::kinds::storage::tables::SPILL;
use crate::solution::{cell, tidy};
use crate::{
    LinExpr, Options, Outcome, Result, Scenario, Schedule, Solution, Status, UcModel, constraint, expression, objective,
};

/// What a MWh earns for each step in storage. It is below any real cost, and above a solver's tolerance.
const REWARD: f64 = 1e-5;
/// A smaller amount of power or energy is a solver's rounding.
const ROUNDING: f64 = 1e-6;

/// Dispatches the solved model's commitment again if its schedule throws energy away while some storage has room.
pub(super) fn keep_free_energy(uc: &UcModel, mut outcome: Outcome, options: &Options) -> Result<Outcome> {
    let deadline = options.deadline();
    // A unit that the first round stops from discharging may charge in the second.
    for _ in 0..2 {
        let Some(solution) = outcome.solution.as_ref().filter(|_| outcome.summary.secure) else { break };
        let mut cases = uc.instance().scenarios().iter().zip(solution.schedules());
        if !cases.any(|(scenario, schedule)| has_room(scenario, schedule) && wastes_energy(scenario, schedule)) {
            break;
        }
        let (mut fuller, reward) = model_that_fills_storage(uc, solution)?;
        let found =
            fuller.optimize(&options.within(&deadline, 1.0).gap(0.0).method(crate::Method::Auto).on_progress(drop))?;
        let mut summary = outcome.summary.clone();
        let Some((filled, objective)) = found.solution.zip(found.summary.objective).filter(|_| found.summary.secure)
        else {
            if deadline.has_passed() && !deadline.is_interrupted() {
                summary.status = Status::TimeLimit;
                outcome = Outcome::found(uc.instance(), solution.schedules.clone(), summary);
            }
            break;
        };
        let cost = tidy(objective - fuller.model.value(&reward)?);
        (summary.objective, summary.gap) = (Some(cost), summary.bound.map(|bound| relative_gap(cost, bound)));
        summary.seconds.solve += found.summary.seconds.solve;
        summary.seconds.total += found.summary.seconds.total;
        let has_turned = solution
            .schedules()
            .iter()
            .zip(filled.schedules())
            .any(|(old, new)| old.is_discharging != new.is_discharging);
        outcome = Outcome::found(uc.instance(), filled.schedules, summary);
        if !has_turned {
            break;
        }
    }
    Ok(outcome)
}

fn has_room(scenario: &Scenario, schedule: &Schedule) -> bool {
    scenario.storage_units.iter().any(|unit| {
        let level = |t: usize| cell(&schedule.storage_level, &unit.name, t);
        (0..scenario.steps).any(|t| level(t) + 1e-3 < unit.level_limits(t, scenario.steps).1)
    })
}

/// Whether energy is spilled, dumped or burnt in a storage unit's losses, or a unit that costs nothing could give more.
fn wastes_energy(scenario: &Scenario, schedule: &Schedule) -> bool {
    let is_thrown_away = [schedule.get(&SPILL), &schedule.surplus]
        .iter()
        .flat_map(|table| table.values())
        .flatten()
        .any(|&power| power > ROUNDING);
    let is_wasted = |t: usize| {
        let is_curtailed = scenario.profiled_units.iter().any(|unit| {
            unit.cost[t] <= 0.0 && cell(&schedule.profiled_production, &unit.name, t) + ROUNDING < unit.max_power[t]
        });
        let is_held_back =
            scenario.thermal_units.iter().filter(|unit| cell(&schedule.is_on, &unit.name, t) > 0.5).any(|unit| {
                let output = cell(&schedule.production, &unit.name, t);
                unit.cost_curve
                    .windows(2)
                    .any(|ends| ends[1].power[t] > output + ROUNDING && ends[1].cost[t] <= ends[0].cost[t])
            });
        let is_burnt = scenario.storage_units.iter().any(|unit| {
            [&schedule.charge_rate, &schedule.discharge_rate].iter().all(|rates| cell(rates, &unit.name, t) > ROUNDING)
        });
        is_curtailed || is_held_back || is_burnt
    };
    is_thrown_away || (0..scenario.steps).any(is_wasted)
}

/// The linear program of the solved model's integer decisions, with a reward on every level, and that reward.
///
/// No level may fall, and storage as a whole may give no more at any step. So energy is only saved, and never merely used
/// later, which from window to window could put its use off until it is too late.
fn model_that_fills_storage(solved: &UcModel, solution: &Solution) -> Result<(UcModel, LinExpr)> {
    let (mut uc, mut levels) = (solved.clone(), LinExpr::new());
    for var in solved.model.variables() {
        if solved.model.kind(var)?.is_integer() {
            let value = solved.model.value(var)?.round();
            uc.model.set_bounds(var, value, value);
        }
    }
    let scenarios = solved.instance().scenarios().iter().zip(solved.dispatches());
    for ((scenario, dispatch), schedule) in scenarios.zip(solution.schedules()) {
        let (units, steps) = (&scenario.storage_units, scenario.steps);
        for (s, unit, t) in units.iter().enumerate().flat_map(|(s, unit)| (0..steps).map(move |t| (s, unit, t))) {
            let [level, charge, discharge, spill] =
                [&schedule.storage_level, &schedule.charge_rate, &schedule.discharge_rate, schedule.get(&SPILL)]
                    .map(|table| cell(table, &unit.name, t));
            let (least, most) = solved.model.bounds(dispatch.storage_level[(s, t)])?;
            let level = level.max(least).min(most);
            // A cyclic unit that ends higher also starts higher, and the last window would have to pay for that.
            let is_held = unit.is_cyclic && t + 1 == steps;
            uc.model.set_bounds(dispatch.storage_level[(s, t)], level, if is_held { level } else { most });
            levels.add_scaled(1.0, dispatch.storage_level[(s, t)]);

            let ways = [dispatch.is_charging[(s, t)], dispatch.is_discharging[(s, t)]];
            let is_free = ways.iter().all(|&way| solved.model.bounds(way).is_ok_and(|bounds| bounds == (0.0, 1.0)));
            if is_free && unit.charge.min_rate[t] == 0.0 && unit.discharge.min_rate[t] == 0.0 {
                let gives =
                    discharge > ROUNDING || charge <= ROUNDING && spill > ROUNDING || unit.charge.max_rate[t] == 0.0;
                for (way, is_open) in ways.into_iter().zip([!gives, gives]) {
                    uc.model.set_bounds(way, f64::from(is_open), f64::from(is_open));
                }
            }
        }
        let given = |t: usize| -> f64 {
            units
                .iter()
                .map(|unit| cell(&schedule.discharge_rate, &unit.name, t) - cell(&schedule.charge_rate, &unit.name, t))
                .sum()
        };
        constraint!(uc.model, [t in 0..steps],
            sum(dispatch.discharge_rate[s, t] - dispatch.charge_rate[s, t] for s in 0..units.len()) <= given(t));
    }
    let factor = -solved.model.sense().sign() * REWARD;
    let reward = expression!(factor * &levels);
    objective!(uc.model, += &reward);
    Ok((uc, reward))
}
