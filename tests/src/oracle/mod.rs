//! The optimum by enumeration: every commitment is tried, and dispatched by a linear program that states the rules
//! case by case, with voltage angles on a grid from which each contingency's lines are really removed.
//!
//! It covers every kind of component but flexiramp, and storage that has least rates or only one direction at a time.

mod dispatch;
mod grid;

use dispatch::{Dispatched, Scope, dispatch};
pub use grid::splits;
use uc_core::prelude::*;

/// The least cost, or `None` if the instance is infeasible.
pub fn optimum(instance: &Instance) -> Option<f64> {
    let (scenario, whole) = (instance.scenario(), Scope { rebalances: true, most_shed: f64::INFINITY });
    let best = cheapest(scenario, whole)?;
    let rebalances = |lost: &Contingency| !lost.generators.is_empty() || !lost.lines.is_empty();
    if best.shed < 1e-6 || !scenario.contingencies.iter().any(rebalances) {
        return Some(best.cost);
    }
    // No more load is shed than on a grid that never has to rebalance.
    let needed = cheapest(scenario, Scope { rebalances: false, ..whole })?.shed;
    let serving = (needed < best.shed - 1e-6).then(|| cheapest(scenario, Scope { most_shed: needed, ..whole }));
    Some(serving.flatten().unwrap_or(best).cost)
}

fn cheapest(scenario: &Scenario, scope: Scope) -> Option<Dispatched> {
    let mut commitments = vec![(Vec::new(), 0.0)];
    for unit in &scenario.thermal_units {
        let patterns = (0..1_u32 << scenario.steps)
            .map(|bits| (0..scenario.steps).map(|t| bits >> t & 1 == 1).collect::<Vec<_>>());
        let allowed: Vec<_> = patterns.filter_map(|on| Some((switching_costs(unit, &on)?, on))).collect();
        let extend = |(others, cost): &(Vec<Vec<bool>>, f64)| {
            allowed
                .iter()
                .map(|(own_cost, on)| ([others, std::slice::from_ref(on)].concat(), cost + own_cost))
                .collect::<Vec<_>>()
        };
        commitments = commitments.iter().flat_map(extend).collect();
    }
    let candidates = candidates(scenario);
    let plans = (0..1_u32 << candidates.len()).flat_map(|bits| {
        let (built, unbuilt): (Vec<_>, Vec<_>) =
            candidates.iter().enumerate().partition(|(nth, _)| bits >> nth & 1 == 1);
        let investment = scenario.investment_weight * built.iter().map(|(_, own)| own.1).sum::<f64>();
        let absent: Vec<&String> = unbuilt.iter().map(|(_, own)| own.0).collect();
        commitments.iter().filter_map(move |(on, cost)| {
            let runs_unbuilt =
                scenario.thermal_units.iter().zip(on).any(|(g, on)| absent.contains(&&g.name) && on.contains(&true));
            let found = if runs_unbuilt { None } else { dispatch(scenario, on, &absent, scope) }?;
            Some(Dispatched { cost: investment + cost + found.cost, ..found })
        })
    });
    plans.min_by(|a, b| a.cost.total_cmp(&b.cost))
}

fn candidates(scenario: &Scenario) -> Vec<(&String, f64)> {
    let thermal = scenario.thermal_units.iter().map(|unit| (&unit.name, unit.investment.cost));
    let profiled = scenario.profiled_units.iter().map(|unit| (&unit.name, unit.investment.cost));
    let storage = scenario.storage_units.iter().map(|unit| (&unit.name, unit.investment.cost));
    thermal.chain(profiled).chain(storage).filter(|(_, cost)| *cost != 0.0).collect()
}

/// `None` if the pattern breaks a rule on status.
fn switching_costs(unit: &ThermalUnit, on: &[bool]) -> Option<f64> {
    let initial = unit.initial.unwrap();
    let (mut was_on, mut age, mut cost) =
        (if initial.has_status() { initial.is_on } else { on[0] }, initial.steps, 0.0);
    for (t, &is_on) in on.iter().enumerate() {
        let too_soon = is_on != was_on && age < if was_on { unit.min_uptime } else { unit.min_downtime };
        if is_on && !unit.in_service[t]
            || too_soon && unit.in_service[t]
            || unit.must_run[t] && !is_on
            || unit.commitment[t] == Some(!is_on)
        {
            return None;
        }
        if is_on && !was_on {
            let reached = unit.startup.iter().filter(|category| category.delay <= age).count();
            cost += unit.startup[reached.max(1) - 1].cost;
        }
        if was_on && !is_on {
            cost += unit.shutdown_cost;
        }
        (was_on, age) = (is_on, if is_on == was_on { age + 1 } else { 1 });
    }
    Some(cost)
}
