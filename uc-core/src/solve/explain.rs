//! Says why there is no schedule, in the terms of the instance where it can.
//!
//! If each unit is sound by itself, the balances, the reserves and the hard limits on flows are given slack, and the least slack that makes the
//! model feasible shows which steps are at fault. A conflict among named rows is the last resort.

use std::time::{Duration, Instant};

use uc_model::{SolveOptions, Termination};

use super::held_output;
use super::reduction::{Purpose, Reduction};
use super::search::Search;
use crate::component::HardLimit;
use crate::formulation::Dispatch;
use crate::transmission::FlowBound;
use crate::{ReserveKind, Result, Row, Scenario, UcModel, Var, objective, variable};
use uc_data::text::{number, quoted};

/// An explanation is not worth a longer wait than this, or than the solve took.
const LEAST_TIME: Duration = Duration::from_secs(20);
const MOST_LINES: usize = 12;

enum Cause {
    /// In this scenario and island.
    Surplus(usize, usize),
    Deficit,
    Reserve(String),
    /// What is wrong but for the amount, and the amount's unit.
    Limit(String, &'static str),
}

struct Slack {
    var: Var,
    step: usize,
    cause: Cause,
    /// Which scenario and island, if there is more than one.
    scope: String,
}

pub(super) fn infeasibility(search: &Search<'_>) -> Result<Vec<String>> {
    let (uc, started) = (&*search.uc, Instant::now());
    let allowed =
        search.budget.time_left().unwrap_or(Duration::MAX).min(LEAST_TIME.max(search.budget.started.elapsed()));
    let options = || search.options.for_solver().gap(0.01).time_limit(allowed.saturating_sub(started.elapsed()));
    let mut lines = uc.instance().contradictions().lines();
    if lines.is_empty() {
        lines = shortfalls(search, &options)?;
    }
    // The user's own rows may be the cause of what looks like a fault in the data.
    if (lines.is_empty() || uc.is_edited())
        && let Ok(Some(conflict)) = search.options.new_solver()?.conflict(&uc.model, &options())
    {
        lines.push(format!("{conflict:.20}"));
    }
    if lines.is_empty() {
        lines.push("the solver finds no schedule, and the search for the rules that clash ended with no answer; look for values of very different size, or try the other solver".to_owned());
    }
    Ok(lines)
}

fn shortfalls(search: &Search<'_>, options: &dyn Fn() -> SolveOptions) -> Result<Vec<String>> {
    let mut elastic = search.uc.clone();
    elastic.model.clear_starts();
    objective!(elastic.model, Min, 0);
    let instance = search.uc.instance();
    let mut slacks = Vec::new();
    for (position, (scenario, dispatch)) in instance.scenarios().iter().zip(search.uc.dispatches()).enumerate() {
        let scope = if instance.scenarios().len() > 1 {
            format!(" in scenario {}", quoted(&scenario.name))
        } else {
            String::new()
        };
        add_slacks(&mut elastic, (position, scenario), dispatch, &scope, &mut slacks);
    }
    let Ok(mut reduction) = Reduction::new(&elastic, &[], Purpose::Search) else { return Ok(Vec::new()) };
    let report = search.options.new_solver()?.solve(&mut reduction.model, &options())?;
    let Some(point) = reduction.solution() else { return Ok(Vec::new()) };

    slacks.retain(|slack| point[slack.var.index()] > 1e-7);
    slacks.sort_by_key(|slack| slack.step);
    let describe = |slack: &Slack| {
        let (amount, scope) = (number(point[slack.var.index()]), &slack.scope);
        let what = match &slack.cause {
            &Cause::Surplus(scenario, island) => {
                let units = held_output::describe(search.uc, &point, scenario, island, slack.step);
                format!("must-run output exceeds load by {amount} MW{scope}; see --allow-surplus{units}")
            }
            Cause::Deficit => format!(
                "demand that cannot be curtailed exceeds supply by {amount} MW{scope}; add supply, or ease storage and profiled limits"
            ),
            Cause::Reserve(name) => format!(
                "reserve {} falls {amount} MW short{scope}; lower its amount, or give it a shortfall penalty",
                quoted(name)
            ),
            Cause::Limit(what, unit) => format!("{what} by {amount}{unit}{scope}; that limit is hard, so ease it"),
        };
        format!("{}: {what}", instance.scenario().timing().when(slack.step))
    };
    let mut lines: Vec<String> = slacks.iter().take(MOST_LINES).map(describe).collect();
    if slacks.len() > MOST_LINES {
        lines.push(format!("and {} more like these", slacks.len() - MOST_LINES));
    }
    if !lines.is_empty() && report.termination != Termination::Optimal {
        lines.push("a smaller change may be enough: the search for the least was cut short".to_owned());
    }
    Ok(lines)
}

fn add_slacks(
    elastic: &mut UcModel,
    (position, scenario): (usize, &Scenario),
    dispatch: &Dispatch,
    scope: &str,
    slacks: &mut Vec<Slack>,
) {
    let model = &mut elastic.model;
    let mut add =
        |model: &mut crate::Model, row: Row, sign: f64, weight: f64, (step, cause, scope): (usize, Cause, &str)| {
            if model.row_bounds(row).is_ok() {
                let var = variable!(model, lower = 0, cost = weight);
                model.set_coefficient(row, var, sign);
                slacks.push(Slack { var, step, cause, scope: scope.to_owned() });
            }
        };
    for step in 0..scenario.steps {
        let islands = dispatch.transmission.network.at(step).islands();
        for (nth, island) in islands.iter().enumerate() {
            let place = match islands.len() {
                1 => String::new(),
                _ => format!(" on the island of bus {}", quoted(&scenario.buses[island[0]].name)),
            };
            let (row, scope) = (dispatch.eq_power_balance[(nth, step)], format!("{place}{scope}"));
            // Balance costs more than reserve, so that output which is on only to hold reserve is not called must-run.
            add(model, row, -1.0, 1000.0, (step, Cause::Surplus(position, nth), &scope));
            add(model, row, 1.0, 1000.0, (step, Cause::Deficit, &scope));
        }
    }
    for (r, product) in scenario.reserves.iter().enumerate() {
        for step in (0..scenario.steps).filter(|&step| product.shortfall_penalty[step] < 0.0) {
            let rows = match product.kind {
                ReserveKind::Spinning | ReserveKind::NonSpinning | ReserveKind::Down => {
                    vec![&dispatch.eq_min_spinning_reserve]
                }
                ReserveKind::Flexiramp => vec![&dispatch.eq_min_upflexiramp, &dispatch.eq_min_dwflexiramp],
            };
            for &row in rows.into_iter().filter_map(|rows| rows.get((r, step))) {
                add(model, row, 1.0, 1.0, (step, Cause::Reserve(product.name.clone()), scope));
            }
        }
    }
    let grid = &dispatch.transmission;
    let overflows = grid.overflow.iter().map(|(&(line, step), &var)| {
        let what = match grid.bound(line) {
            Some(FlowBound { noun, name, .. }) => format!("{noun} {} is beyond its limit", quoted(name)),
            None => match scenario.lines.get(line) {
                Some(line) => format!("line {} is beyond its limit", quoted(&line.name)),
                None => "the reserves fall short of a generator that may be lost".to_owned(),
            },
        };
        HardLimit { slack: var, step, what, unit: " MW" }
    });
    for HardLimit { slack: var, step, what, unit } in overflows.chain(dispatch.results.hard_limits.iter().cloned()) {
        if model.bounds(var).is_ok_and(|bounds| bounds == (0.0, 0.0)) {
            model.unfix(var);
            model.set_upper_bound(var, f64::INFINITY);
            model.set_objective_coefficient(var, 1.0);
            slacks.push(Slack { var, step, cause: Cause::Limit(what, unit), scope: scope.to_owned() });
        }
    }
}
