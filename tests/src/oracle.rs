//! The optimum by enumeration: every commitment is tried, and dispatched by a linear program that states the rules
//! case by case, with voltage angles on a grid from which each contingency's lines are really removed.
//!
//! It covers thermal and profiled units, spinning reserve, both kinds of load, and the grid.

use uc_core::prelude::*;

/// The least cost, or `None` if the instance is infeasible.
pub fn optimum(instance: &Instance) -> Option<f64> {
    let scenario = instance.scenario();
    let mut commitments = vec![(Vec::new(), 0.0)];
    for unit in &scenario.thermal_units {
        let patterns = (0..1_u32 << scenario.steps)
            .map(|bits| (0..scenario.steps).map(|t| bits >> t & 1 == 1).collect::<Vec<_>>());
        let allowed: Vec<_> = patterns.filter_map(|on| Some((startup_costs(unit, &on)?, on))).collect();
        let extend = |(others, cost): &(Vec<Vec<bool>>, f64)| {
            allowed
                .iter()
                .map(|(own_cost, on)| ([others, std::slice::from_ref(on)].concat(), cost + own_cost))
                .collect::<Vec<_>>()
        };
        commitments = commitments.iter().flat_map(extend).collect();
    }
    commitments.iter().filter_map(|(on, cost)| Some(cost + dispatch(scenario, on)?)).reduce(f64::min)
}

/// `None` if the pattern breaks a rule on status.
fn startup_costs(unit: &ThermalUnit, on: &[bool]) -> Option<f64> {
    let initial = unit.initial.unwrap();
    let (mut was_on, mut age, mut cost) = (initial.is_on, initial.steps, 0.0);
    for (t, &is_on) in on.iter().enumerate() {
        let too_soon = is_on != was_on && age < if was_on { unit.min_uptime } else { unit.min_downtime };
        if too_soon || unit.must_run[t] && !is_on || unit.commitment[t] == Some(!is_on) {
            return None;
        }
        if is_on && !was_on {
            let reached = unit.startup.iter().filter(|category| category.delay <= age).count();
            cost += unit.startup[reached.max(1) - 1].cost;
        }
        (was_on, age) = (is_on, if is_on == was_on { age + 1 } else { 1 });
    }
    Some(cost)
}

fn dispatch(scenario: &Scenario, on: &[Vec<bool>]) -> Option<f64> {
    let (steps, units, mut model) = (scenario.steps, &scenario.thermal_units, Model::new());
    let p = variable!(model, p[g in units, t in 0..steps] >= 0);
    let r = variable!(model, r[g in units, product in &g.reserves, t in 0..steps] >= 0);
    for (g, on) in units.iter().zip(on) {
        let initial = g.initial.unwrap();
        for t in 0..steps {
            let (was_on, before) =
                if t > 0 { (on[t - 1], expression!(p[g, t - 1])) } else { (initial.is_on, expression!(initial.power)) };
            let reach = expression!(p[g, t] + sum(r[g, product, t] for product in &g.reserves));
            // The output is a mix of the curve's points, which is exact for a convex curve.
            let mix = variable!(model, [k in 0..g.cost_curve.len()] >= 0, cost = g.cost_curve[k].cost[t]);
            constraint!(model, sum(weight for weight in &mix) == on[t]);
            constraint!(model, p[g, t] == sum(point.power[t] * weight for (point, weight) in g.cost_curve.iter().zip(&mix)));
            constraint!(model, reach <= on[t] * g.max_power(t));
            match (was_on, on[t]) {
                (true, true) => {
                    _ = (
                        constraint!(model, reach - before <= g.ramp_up),
                        constraint!(model, before - p[g, t] <= g.ramp_down),
                    )
                }
                (false, true) => _ = constraint!(model, reach <= g.startup_limit),
                (true, false) => _ = constraint!(model, before <= g.shutdown_limit),
                (false, false) => {}
            }
        }
    }
    for (product, t) in scenario.reserves.iter().flat_map(|product| (0..steps).map(move |t| (product, t))) {
        let price = product.shortfall_penalty[t];
        let short = variable!(model, 0 <= short <= if price >= 0.0 { f64::INFINITY }, cost = price);
        constraint!(model, sum(r.get((g, product, t)) for g in units) + short >= product.amount[t]);
    }
    for t in 0..steps {
        let q =
            variable!(model, g.min_power[t] <= q[g in &scenario.profiled_units] <= g.max_power[t], cost = g.cost[t]);
        let d = variable!(model, 0 <= d[load in &scenario.price_sensitive_loads] <= load.demand[t], cost = -load.revenue[t]);
        let shed = variable!(model, 0 <= shed[b in &scenario.buses] <= 1, cost = scenario.power_balance_penalty[t] * b.load[t].abs());
        let injection = expression!([b in &scenario.buses],
            sum(p[g, t] for g in units if g.bus == b.name) + sum(q[g] for g in &scenario.profiled_units if g.bus == b.name)
                - sum(d[load] for load in &scenario.price_sensitive_loads if load.bus == b.name) - b.load[t] * (1 - shed[b]));
        add_grid(&mut model, scenario, t, &injection);
    }
    uc_core::backends::default_solver().unwrap().solve(&mut model, &SolveOptions::default()).unwrap().objective
}

fn add_grid(model: &mut Model, scenario: &Scenario, t: usize, injection: &Family<LinExpr, 1>) {
    if scenario.lines.is_empty() {
        constraint!(model, sum(net for net in injection) == 0);
        return;
    }
    let overflow = variable!(model, overflow[line in &scenario.lines] >= 0, cost = line.penalty[t]);
    let outages = scenario.contingencies.iter().map(|contingency| &contingency.lines[..]);
    for lost in outages.filter(|lost| !splits(scenario, lost)).chain([&[][..]]) {
        let lines = || scenario.lines.iter().filter(|line| !lost.contains(&line.name));
        let angle = variable!(model, angle[b in &scenario.buses]);
        let flow = expression!([line in lines()], line.susceptance * (angle[&line.source] - angle[&line.target]));
        constraint!(model, [b in &scenario.buses],
            injection[b] == sum(flow[line] for line in lines() if line.source == b.name) - sum(flow[line] for line in lines() if line.target == b.name));
        constraint!(model, [line in lines(), sign in [1, -1]],
            sign * flow[line] - overflow[line] <= if lost.is_empty() { line.normal_limit[t] } else { line.emergency_limit[t] });
    }
}

/// Whether losing these lines leaves the ends of one of them unconnected.
pub fn splits(scenario: &Scenario, lost: &[String]) -> bool {
    let (gone, kept): (Vec<&Line>, Vec<&Line>) = scenario.lines.iter().partition(|line| lost.contains(&line.name));
    gone.iter().any(|line| {
        let mut reached = std::collections::HashSet::from([&line.source]);
        for other in kept.iter().cycle().take(kept.len() * scenario.buses.len()) {
            if reached.contains(&other.source) || reached.contains(&other.target) {
                reached.extend([&other.source, &other.target]);
            }
        }
        !reached.contains(&line.target)
    })
}
