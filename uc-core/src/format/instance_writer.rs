//! Format 0.4, leaving out the limits that are absent.

use super::output::Node;
use crate::instance::keys::*;
use crate::instance::*;
use crate::{Error, Result};

pub(super) fn document(instance: &Instance) -> Result<Node<'_>> {
    let [scenario] = instance.scenarios() else {
        return Err(Error::Argument(
            "a file holds one scenario; write `Instance::new(scenario.clone())` for each".to_owned(),
        ));
    };
    let minutes = scenario.steps * scenario.step_minutes;
    let parameters = Node::object([
        (VERSION, text("0.4")),
        if minutes % 60 == 0 {
            (HORIZON_HOURS, Some(Node::of(minutes / 60)))
        } else {
            (HORIZON_MINUTES, Some(Node::of(minutes)))
        },
        (TIME_STEP, Some(Node::of(scenario.step_minutes))),
        (BALANCE_PENALTY, series(&scenario.power_balance_penalty)),
        (SCENARIO_NAME, text(&scenario.name)),
        (SCENARIO_WEIGHT, finite(scenario.weight)),
    ]);
    let mut generators = entries(&scenario.thermal_units, |unit| thermal(unit, scenario));
    generators.extend(entries(&scenario.profiled_units, profiled));
    let section = |entries: Vec<_>| (!entries.is_empty()).then_some(Node::Object(entries));
    Ok(Node::object([
        (SOURCE, scenario.source.as_deref().and_then(text)),
        (LICENSE, scenario.license.as_deref().and_then(text)),
        (PARAMETERS, Some(parameters)),
        (BUSES, section(entries(&scenario.buses, |bus| Node::object([(LOAD, series(&bus.load))])))),
        (GENERATORS, Some(Node::Object(generators))),
        (STORAGE_UNITS, section(entries(&scenario.storage_units, storage))),
        (PRICE_SENSITIVE_LOADS, section(entries(&scenario.price_sensitive_loads, price_sensitive_load))),
        (LINES, section(entries(&scenario.lines, line))),
        (RESERVES, section(entries(&scenario.reserves, reserve))),
        (CONTINGENCIES, section(entries(&scenario.contingencies, contingency))),
    ]))
}

fn entries<'a, T: Named>(components: &'a [T], node: impl Fn(&'a T) -> Node<'a>) -> Vec<(&'a str, Node<'a>)> {
    components.iter().map(|component| (component.name(), node(component))).collect()
}

fn text<'a>(text: &str) -> Option<Node<'a>> {
    Some(Node::of(text))
}

fn names(names: &[String]) -> Option<Node<'_>> {
    (!names.is_empty()).then(|| Node::List(names.iter().map(|name| Node::of(&**name)).collect()))
}

fn finite<'a>(value: f64) -> Option<Node<'a>> {
    value.is_finite().then(|| Node::of(value))
}

fn series(series: &Series) -> Option<Node<'_>> {
    if series.is_constant() { finite(series[0]) } else { Some(Node::Numbers(series.stored())) }
}

/// For a key whose absence would not mean "no limit".
fn spelt_out<'a>(value: f64) -> Node<'a> {
    finite(value).unwrap_or(Node::of("Infinity"))
}

fn flags(flags: &Series<bool>) -> Option<Node<'_>> {
    Some(if flags.is_constant() { Node::of(flags[0]) } else { Node::of(flags.stored()) })
}

fn thermal<'a>(unit: &'a ThermalUnit, scenario: &Scenario) -> Node<'a> {
    let hours = |steps: usize| steps as f64 * scenario.step_minutes as f64 / 60.0;
    let list = |nodes: &mut dyn Iterator<Item = Option<Node<'a>>>| Some(Node::List(nodes.flatten().collect()));
    let commitment = || Node::of((0..scenario.steps).map(|step| unit.commitment[step]).collect::<Vec<_>>());
    let status = |initial: InitialState| {
        let spell = if initial.steps > 0 { hours(initial.steps) } else { initial.brief_hours };
        if initial.is_on { spell } else { -spell }
    };
    Node::object([
        (TYPE, text("Thermal")),
        (BUS, text(&unit.bus)),
        (CURVE_POWER, list(&mut unit.cost_curve.iter().map(|point| series(&point.power)))),
        (CURVE_COST, list(&mut unit.cost_curve.iter().map(|point| series(&point.cost)))),
        (STARTUP_COSTS, list(&mut unit.startup.iter().map(|category| finite(category.cost)))),
        (STARTUP_DELAYS, list(&mut unit.startup.iter().map(|category| finite(hours(category.delay))))),
        (MIN_UPTIME, finite(hours(unit.min_uptime))),
        (MIN_DOWNTIME, finite(hours(unit.min_downtime))),
        (RAMP_UP, finite(unit.ramp_up)),
        (RAMP_DOWN, finite(unit.ramp_down)),
        (STARTUP_LIMIT, finite(unit.startup_limit)),
        (SHUTDOWN_LIMIT, finite(unit.shutdown_limit)),
        (INITIAL_STATUS, unit.initial.map(status).and_then(finite)),
        (INITIAL_POWER, unit.initial.and_then(|initial| finite(initial.power))),
        (MUST_RUN, flags(&unit.must_run).filter(|_| unit.must_run != false.into())),
        (COMMITMENT, (unit.commitment != None.into()).then(commitment)),
        (ELIGIBILITY, names(&unit.reserves)),
        (PROVIDES_SPINNING, flags(&unit.provides_spinning).filter(|_| unit.provides_spinning != true.into())),
    ])
}

fn profiled(unit: &ProfiledUnit) -> Node<'_> {
    Node::object([
        (TYPE, text("Profiled")),
        (BUS, text(&unit.bus)),
        (COST, series(&unit.cost)),
        (MIN_POWER, series(&unit.min_power)),
        (MAX_POWER, series(&unit.max_power)),
    ])
}

fn storage(unit: &StorageUnit) -> Node<'_> {
    let mut max_levels: Vec<_> = unit.max_level.stored().iter().copied().map(spelt_out).collect();
    let levels = [
        (BUS, text(&unit.bus)),
        (MIN_LEVEL, series(&unit.min_level)),
        (MAX_LEVEL, if unit.max_level.is_constant() { max_levels.pop() } else { Some(Node::List(max_levels)) }),
        (INITIAL_LEVEL, finite(unit.initial_level)),
        (FINAL_MIN_LEVEL, unit.final_min_level.map(spelt_out)),
        (FINAL_MAX_LEVEL, unit.final_max_level.map(spelt_out)),
        (LOSS_FACTOR, series(&unit.loss_factor)),
        (SIMULTANEOUS, flags(&unit.allows_simultaneous)),
    ];
    let ways = [(&unit.charge, CHARGE), (&unit.discharge, DISCHARGE)].map(|(way, keys)| {
        [
            (keys.cost, &way.cost),
            (keys.efficiency, &way.efficiency),
            (keys.min_rate, &way.min_rate),
            (keys.max_rate, &way.max_rate),
        ]
    });
    Node::object(levels.into_iter().chain(ways.into_iter().flatten().map(|(key, values)| (key, series(values)))))
}

fn price_sensitive_load(load: &PriceSensitiveLoad) -> Node<'_> {
    Node::object([(BUS, text(&load.bus)), (REVENUE, series(&load.revenue)), (DEMAND, series(&load.demand))])
}

fn line(line: &Line) -> Node<'_> {
    Node::object([
        (SOURCE_BUS, text(&line.source)),
        (TARGET_BUS, text(&line.target)),
        (SUSCEPTANCE, finite(line.susceptance)),
        (REACTANCE, line.reactance.and_then(finite)),
        (NORMAL_LIMIT, series(&line.normal_limit)),
        (EMERGENCY_LIMIT, series(&line.emergency_limit)),
        (FLOW_PENALTY, series(&line.penalty)),
    ])
}

fn reserve(reserve: &Reserve) -> Node<'_> {
    let kind = match reserve.kind {
        ReserveKind::Spinning => "spinning",
        ReserveKind::Flexiramp => "flexiramp",
    };
    Node::object([
        (TYPE, text(kind)),
        (AMOUNT, series(&reserve.amount)),
        (SHORTFALL_PENALTY, series(&reserve.shortfall_penalty)),
    ])
}

fn contingency(contingency: &Contingency) -> Node<'_> {
    Node::object([(AFFECTED_LINES, names(&contingency.lines)), (AFFECTED_GENERATORS, names(&contingency.generators))])
}
