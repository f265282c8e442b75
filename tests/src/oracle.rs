//! The optimum by enumeration: every commitment is tried, and dispatched by a linear program that states the rules
//! case by case, with voltage angles on a grid from which each contingency's lines are really removed.
//!
//! It covers every kind of component but flexiramp, and storage that has least rates or only one direction at a time.

use uc_core::prelude::*;
use uc_core::{
    AngleLimit, ApparentLimit, Interface, Investment, Link, NonSpinningCapacity, Shunt, ShutdownCost, VirtualKind,
    VirtualTransaction,
};

/// The least cost, or `None` if the instance is infeasible.
pub fn optimum(instance: &Instance) -> Option<f64> {
    let scenario = instance.scenario();
    let mut commitments = vec![(Vec::new(), 0.0)];
    for unit in &scenario.thermal_units {
        let patterns = (0..1_u32 << scenario.steps)
            .map(|bits| (0..scenario.steps).map(|t| bits >> t & 1 == 1).collect::<Vec<_>>());
        let allowed: Vec<_> = patterns.filter_map(|on| Some((switching_costs(scenario, unit, &on)?, on))).collect();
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
            if runs_unbuilt { None } else { Some(investment + cost + dispatch(scenario, on, &absent)?) }
        })
    });
    plans.reduce(f64::min)
}

fn candidates(scenario: &Scenario) -> Vec<(&String, f64)> {
    let thermal = scenario.list::<Investment<ThermalUnit>>().iter().map(|own| (&own.unit, own.cost));
    let profiled = scenario.list::<Investment<ProfiledUnit>>().iter().map(|own| (&own.unit, own.cost));
    let storage = scenario.list::<Investment<StorageUnit>>().iter().map(|own| (&own.unit, own.cost));
    thermal.chain(profiled).chain(storage).collect()
}

/// `None` if the pattern breaks a rule on status.
fn switching_costs(scenario: &Scenario, unit: &ThermalUnit, on: &[bool]) -> Option<f64> {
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
        if was_on && !is_on {
            cost +=
                scenario.list::<ShutdownCost>().iter().find(|own| own.unit == unit.name).map_or(0.0, |own| own.cost);
        }
        (was_on, age) = (is_on, if is_on == was_on { age + 1 } else { 1 });
    }
    Some(cost)
}

fn dispatch(scenario: &Scenario, on: &[Vec<bool>], absent: &[&String]) -> Option<f64> {
    let (steps, units, mut model) = (scenario.steps, &scenario.thermal_units, Model::new());
    let p = variable!(model, p[g in units, t in 0..steps] >= 0);
    let r = variable!(model, r[g in units, product in &g.reserves, t in 0..steps] >= 0);
    let product = |name: &String| scenario.reserves.iter().find(|own| own.name == *name).unwrap();
    let spins = |name: &String| product(name).kind == ReserveKind::Spinning;
    for (g, on) in units.iter().zip(on) {
        let capacity = scenario
            .list::<NonSpinningCapacity>()
            .iter()
            .find(|own| own.unit == g.name)
            .map_or(0.0, |own| own.capacity);
        constraint!(model, [t in 0..steps], sum(r[g, name, t] for name in &g.reserves if !spins(name)) <= if on[t] { 0 } else { capacity });
        let initial = g.initial.unwrap();
        for t in 0..steps {
            let (was_on, before) =
                if t > 0 { (on[t - 1], expression!(p[g, t - 1])) } else { (initial.is_on, expression!(initial.power)) };
            let reach = expression!(p[g, t] + sum(r[g, name, t] for name in &g.reserves if spins(name)));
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
    let counts_for = |own: &Reserve, needed: &Reserve| {
        std::iter::successors(Some(product(&own.name)), |child| child.parent.as_ref().map(product))
            .any(|above| above == needed)
    };
    for (needed, t) in scenario.reserves.iter().flat_map(|needed| (0..steps).map(move |t| (needed, t))) {
        let price = needed.shortfall_penalty[t];
        let short = variable!(model, 0 <= short <= if price >= 0.0 { f64::INFINITY }, cost = price);
        constraint!(model, sum(r.get((g, own, t)) for g in units for own in &scenario.reserves if counts_for(own, needed)) + short >= needed.amount[t]);
    }
    let stores: Vec<_> = scenario
        .storage_units
        .iter()
        .filter(|s| !absent.contains(&&s.name))
        .map(|s| (s, add_store(&mut model, scenario, s)))
        .collect();
    for t in 0..steps {
        let profiled = || scenario.profiled_units.iter().filter(|g| !absent.contains(&&g.name));
        let q = variable!(model, g.min_power[t] <= q[g in profiled()] <= g.max_power[t], cost = g.cost[t]);
        let d = variable!(model, 0 <= d[load in &scenario.price_sensitive_loads] <= load.demand[t], cost = -load.revenue[t]);
        let shed = variable!(model, 0 <= shed[b in &scenario.buses] <= 1, cost = scenario.power_balance_penalty[t] * b.load[t].abs());
        let (others, link_flows) = add_other_injections(&mut model, scenario, t);
        let injection = expression!([b in &scenario.buses],
            sum(p[g, t] for g in units if g.bus == b.name) + sum(q[g] for g in profiled() if g.bus == b.name)
                + sum(output[t] for (s, output) in &stores if s.bus == b.name) + sum(power for (bus, power) in &others if **bus == b.name)
                - sum(d[load] for load in &scenario.price_sensitive_loads if load.bus == b.name) - b.load[t] * (1 - shed[b]));
        let flows = [add_grid(&mut model, scenario, t, &injection), link_flows].concat();
        for interface in scenario.list::<Interface>() {
            let price = interface.penalty[t];
            let over = variable!(model, 0 <= over <= if price >= 0.0 { f64::INFINITY }, cost = price);
            let flow = expression!(sum(weight * flow for (member, weight) in &interface.members for (name, flow) in &flows if *name == member));
            constraint!(model, flow - over <= interface.upper_limit[t]);
            constraint!(model, flow + over >= interface.lower_limit[t]);
        }
    }
    uc_core::backends::default_solver().unwrap().solve(&mut model, &SolveOptions::default()).unwrap().objective
}

/// Returns its output at each step.
fn add_store(model: &mut Model, scenario: &Scenario, s: &StorageUnit) -> Family<LinExpr, 1> {
    let steps = scenario.steps;
    assert!((0..steps).all(|t| s.allows_simultaneous[t] && s.charge.min_rate[t] + s.discharge.min_rate[t] == 0.0));
    let charge = variable!(model, 0 <= [t in 0..steps] <= s.charge.max_rate[t], cost = s.charge.cost[t]);
    let discharge = variable!(model, 0 <= [t in 0..steps] <= s.discharge.max_rate[t], cost = s.discharge.cost[t]);
    let mut level = expression!(s.initial_level);
    for t in 0..steps {
        level = expression!(
            (1 - s.loss_factor[t]) * level
                + scenario.step_hours()
                    * (s.charge.efficiency[t] * charge[t] - discharge[t] / s.discharge.efficiency[t])
        );
        constraint!(model, s.min_level[t] <= level <= s.max_level[t]);
    }
    constraint!(model, s.final_min_level.unwrap_or(0.0) <= level <= s.final_max_level.unwrap_or(f64::INFINITY));
    for own in scenario.list::<ApparentLimit>().iter().filter(|own| own.unit == s.name) {
        let most = (own.limit.powi(2) - 0_f64.clamp(own.min_reactive, own.max_reactive).powi(2)).sqrt();
        constraint!(model, [t in 0..steps], -most <= discharge[t] - charge[t] <= most);
    }
    expression!([t in 0..steps], discharge[t] - charge[t])
}

/// Each with the name of its bus, its line or its link.
type Named<'a> = Vec<(&'a String, LinExpr)>;

/// Returns the injections of shunts, virtual transactions and links, and the links' flows.
fn add_other_injections<'a>(model: &mut Model, scenario: &'a Scenario, t: usize) -> (Named<'a>, Named<'a>) {
    let (mut injections, mut flows) = (Vec::new(), Vec::new());
    for shunt in scenario.list::<Shunt>().iter().filter(|shunt| shunt.is_on[t]) {
        injections.push((&shunt.bus, expression!(-scenario.base_mva * shunt.conductance)));
    }
    for bid in scenario.list::<VirtualTransaction>() {
        let q = variable!(model, 0 <= q <= bid.max_quantity[t], cost = if bid.kind == VirtualKind::Inc { 1 } else { -1 } * bid.price[t]);
        injections.push((&bid.bus, expression!(if bid.kind == VirtualKind::Dec { -q } else { q })));
        injections.extend((bid.kind == VirtualKind::Utc).then(|| (&bid.sink, expression!(-q))));
    }
    for link in scenario.list::<Link>() {
        let usual = if link.efficiency[t] < 1.0 { 0.0 } else { -link.max_flow[t] };
        let least = if link.min_flow[t].is_finite() { link.min_flow[t] } else { usual };
        let f = variable!(model, least <= f <= link.max_flow[t], cost = link.cost[t]);
        injections.extend([(&link.source, expression!(-f)), (&link.target, expression!(link.efficiency[t] * f))]);
        flows.push((&link.name, f.into()));
    }
    (injections, flows)
}

/// Returns the flows with every line in service.
fn add_grid<'a>(model: &mut Model, scenario: &'a Scenario, t: usize, injection: &Family<LinExpr, 1>) -> Named<'a> {
    let mut intact = Vec::new();
    if scenario.lines.is_empty() && scenario.list::<Link>().is_empty() {
        constraint!(model, sum(net for net in injection) == 0);
        return intact;
    }
    let overflow = variable!(model, 0 <= overflow[line in &scenario.lines] <= if line.penalty[t] >= 0.0 { f64::INFINITY }, cost = line.penalty[t]);
    let outages = scenario.contingencies.iter().map(|contingency| &contingency.lines[..]);
    for lost in outages.filter(|lost| !splits(scenario, lost)).chain([&[][..]]) {
        let lines = || scenario.lines.iter().filter(|line| !lost.contains(&line.name));
        let angle = variable!(model, angle[b in &scenario.buses]);
        let flow = expression!([line in lines()], line.susceptance * (angle[&line.source] - angle[&line.target]));
        constraint!(model, [b in &scenario.buses],
            injection[b] == sum(flow[line] for line in lines() if line.source == b.name) - sum(flow[line] for line in lines() if line.target == b.name));
        constraint!(model, [line in lines(), sign in [1, -1]],
            sign * flow[line] - overflow[line] <= if lost.is_empty() { line.normal_limit[t] } else { line.emergency_limit[t] });
        if lost.is_empty() {
            let limited = || {
                scenario
                    .list::<AngleLimit>()
                    .iter()
                    .flat_map(|own| lines().filter(|line| line.name == own.line).map(move |line| (own, line)))
            };
            for (own, line) in limited() {
                constraint!(model, own.least <= angle[&line.source] - angle[&line.target] <= own.most);
            }
            intact = lines().map(|line| (&line.name, flow[line].clone())).collect();
        }
    }
    intact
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
