//! One step's grid, with voltage angles and a variable for every response to every contingency.

use std::collections::BTreeSet;

use uc_core::prelude::*;
use uc_core::{Link, Shunt, VirtualKind, VirtualTransaction};

/// A unit at one step.
#[derive(Clone)]
pub struct Site<'a> {
    pub name: &'a String,
    pub bus: &'a String,
    pub output: LinExpr,
    /// The most that it may be taking.
    pub draw: LinExpr,
    pub reserve: LinExpr,
    /// Whether it is storage that has no upward reserve.
    pub stops_charging: bool,
}

/// Each with the name of its bus, its line or its link.
type Named<'a> = Vec<(&'a String, LinExpr)>;

/// Returns the injections of shunts, virtual transactions and links, and the links' flows.
pub fn add_other_injections<'a>(model: &mut Model, scenario: &'a Scenario, t: usize) -> (Named<'a>, Named<'a>) {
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

/// Returns the flows before any contingency.
pub fn add_grid<'a>(
    model: &mut Model,
    scenario: &'a Scenario,
    t: usize,
    injection: &Family<LinExpr, 1>,
    sites: &[Site<'_>],
    rebalances: bool,
) -> Named<'a> {
    let in_service: Vec<&Line> = scenario.lines.iter().filter(|line| line.in_service[t]).collect();
    let is_plate = scenario.lines.is_empty() && scenario.list::<Link>().is_empty();
    let island = |bus: &'a String, lost: &[String]| {
        let kept: Vec<&Line> = in_service.iter().copied().filter(|line| !lost.contains(&line.name)).collect();
        if is_plate { scenario.buses.iter().map(|b| &b.name).collect() } else { reached(bus, &kept) }
    };
    let overflow = variable!(model, 0 <= overflow[line in &scenario.lines] <= if line.penalty[t] >= 0.0 { f64::INFINITY }, cost = line.penalty[t]);
    let add_flows = |model: &mut Model,
                     lost: &[String],
                     injection: &Family<LinExpr, 1>,
                     limit: &dyn Fn(&Line) -> f64| {
        let lines = || in_service.iter().copied().filter(|line| !lost.contains(&line.name));
        let angle = variable!(model, angle[b in &scenario.buses]);
        let flow = expression!([line in lines()], line.susceptance * (angle[&line.source] - angle[&line.target] - line.phase_shift));
        constraint!(model, sum(net for net in injection) == 0);
        constraint!(model, [b in &scenario.buses if !is_plate],
            injection[b] == sum(flow[line] for line in lines() if line.source == b.name) - sum(flow[line] for line in lines() if line.target == b.name));
        constraint!(model, [line in lines(), sign in [1, -1]], sign * flow[line] - overflow[line] <= limit(line));
        (angle, flow)
    };

    let shortfall = variable!(model, shortfall >= 0, cost = scenario.power_balance_penalty[t]);
    for contingency in &scenario.contingencies {
        let lost = &contingency.lines[..];
        if contingency.generators.is_empty() && !splits_among(&in_service, lost) {
            if !lost.is_empty() {
                add_flows(model, lost, injection, &|line| line.emergency_limit[t]);
            }
            continue;
        } else if !rebalances {
            continue;
        }
        let is_lost = |site: &Site<'_>| contingency.generators.contains(site.name);
        let thermal = scenario.thermal_units.iter().map(|g| (&g.name, &g.bus));
        let profiled = scenario.profiled_units.iter().map(|g| (&g.name, &g.bus));
        let units = thermal.chain(profiled).chain(scenario.storage_units.iter().map(|s| (&s.name, &s.bus)));
        let of_lines =
            in_service.iter().filter(|line| lost.contains(&line.name)).flat_map(|line| [&line.source, &line.target]);
        let places = units.filter(|unit| contingency.generators.contains(unit.0)).map(|unit| unit.1);
        for buses in places.chain(of_lines).map(|bus| island(bus, lost)).collect::<BTreeSet<BTreeSet<&String>>>() {
            let is_part = buses != island(buses.first().unwrap(), &[]);
            let here = || sites.iter().filter(|site| buses.contains(site.bus));
            let rise = variable!(model, [site in here().map(|site| site.name)]);
            for site in here() {
                let (responds, in_part) = (!is_lost(site), !is_lost(site) && is_part);
                constraint!(
                    model,
                    rise[site.name] <= responds * &site.reserve + (in_part && site.stops_charging) * &site.draw
                );
                constraint!(model, -rise[site.name] <= in_part * (&site.output + &site.draw));
            }
            let tripped = variable!(model, 0 <= [b in &scenario.buses] <= if is_part { (-b.load[t]).max(0.0) });
            let shed = variable!(model, shed);
            constraint!(model, shed <= shortfall);
            constraint!(model, -shed <= sum(site.draw for site in here() if is_lost(site)) + is_part * shortfall);
            let load = |b: &Bus| if buses.contains(&b.name) { b.load[t].max(0.0) } else { 0.0 };
            let total: f64 = scenario.buses.iter().map(load).sum();
            let share = |b: &Bus| {
                if total > 0.0 { load(b) / total } else { f64::from(buses.contains(&b.name)) / buses.len() as f64 }
            };
            let after = expression!([b in &scenario.buses],
                buses.contains(&b.name) * (injection[b] - tripped[b]) + share(b) * shed + sum(rise[site.name] - is_lost(site) * site.output for site in here() if *site.bus == b.name));
            add_flows(model, lost, &after, &|line| {
                if buses.contains(&line.source) { line.emergency_limit[t] } else { f64::INFINITY }
            });
        }
    }
    let (angle, flow) = add_flows(model, &[], injection, &|line| line.normal_limit[t]);
    for line in in_service.iter().filter(|line| line.has_angle_limit()) {
        constraint!(model, line.min_angle <= angle[&line.source] - angle[&line.target] <= line.max_angle);
    }
    in_service.iter().map(|line| (&line.name, flow[*line].clone())).collect()
}

fn reached<'a>(bus: &'a String, lines: &[&'a Line]) -> BTreeSet<&'a String> {
    let mut reached = BTreeSet::from([bus]);
    for line in lines.iter().cycle().take(lines.len() * lines.len()) {
        if reached.contains(&line.source) || reached.contains(&line.target) {
            reached.extend([&line.source, &line.target]);
        }
    }
    reached
}

fn splits_among(lines: &[&Line], lost: &[String]) -> bool {
    let (gone, kept): (Vec<&Line>, Vec<&Line>) = lines.iter().partition(|line| lost.contains(&line.name));
    gone.iter().any(|line| !reached(&line.source, &kept).contains(&line.target))
}

/// Whether losing these lines leaves the ends of one of them unconnected.
pub fn splits(scenario: &Scenario, lost: &[String]) -> bool {
    splits_among(&scenario.lines.iter().collect::<Vec<_>>(), lost)
}
