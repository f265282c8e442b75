//! Adds interfaces that bind, links and virtual bids to any grid, from its own schedule and prices.

use std::collections::HashSet;

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use uc_core::prelude::*;
use uc_core::{Interface, Link, Schedule, VirtualKind, VirtualTransaction};

pub const INTERFACES: usize = 20;
const LINKS: usize = 5;
const VIRTUALS: usize = 500;
/// An interface is the border of a region with about this share of the buses.
const REGION: f64 = 0.04;
/// Or it is this many lines.
const CORRIDOR: usize = 3;
/// Its limit is this share of its peak flow in the schedule without it.
const LIMIT: f64 = 0.9;
/// Or this share of its peak flow beside the others.
const TIGHTER: f64 = 0.98;

/// `before` is a priced schedule of the scenario.
pub fn add_trade(scenario: &mut Scenario, before: &Schedule) {
    let (mut rng, buses) = (ChaCha8Rng::seed_from_u64(0), scenario.buses.clone());
    let size = scenario.total_load(0);
    let mut any_bus = || buses.choose(&mut rng).map_or(String::new(), |bus| bus.name.clone());
    for nth in 0..LINKS {
        scenario.add(Link::new(format!("link {nth}"), any_bus(), any_bus(), 0.005 * size));
    }
    let kinds = [VirtualKind::Inc, VirtualKind::Dec, VirtualKind::Utc].into_iter().cycle().take(VIRTUALS);
    let places: Vec<_> = kinds.map(|kind| (kind, any_bus(), any_bus())).collect();
    for (nth, (kind, bus, sink)) in places.into_iter().enumerate() {
        let mut price_near =
            |t: usize| before.price[&bus][t] * (rng.random_range(-0.2..0.2) + f64::from(kind != VirtualKind::Utc));
        let price = Series::from_fn(scenario.steps, &mut price_near);
        let mut bid =
            VirtualTransaction::new(format!("bid {nth}"), kind, bus, price, rng.random_range(0.0..0.0005 * size));
        bid.sink = if kind == VirtualKind::Utc { sink } else { String::new() };
        scenario.add(bid);
    }
    // Half are the borders of regions around the units that produce most. The others are a few busy lines each.
    let mut units = scenario.thermal_units.clone();
    units.sort_by_key(|unit| -before.production[&unit.name].iter().sum::<f64>() as i64);
    let mut centres = HashSet::new();
    let borders = units.iter().filter(|unit| centres.insert(&unit.bus)).map(|unit| border(scenario, &unit.bus));
    let mut busy: Vec<(&str, f64)> =
        before.line_flow.iter().map(|(line, flows)| (&**line, flows.iter().sum())).collect();
    busy.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let corridors =
        busy.chunks(CORRIDOR).map(|lines| lines.iter().map(|&(line, flow)| (line, flow.signum())).collect());
    let limited = |members: Vec<(&str, f64)>| {
        let flow = |t: usize| members.iter().map(|&(line, weight)| weight * before.line_flow[line][t]).sum::<f64>();
        let peak = (0..scenario.steps).map(flow).fold(0.0, f64::max);
        let mut interface = Interface::new("", &members);
        (interface.lower_limit, interface.upper_limit) = ((-LIMIT * peak).into(), (LIMIT * peak).into());
        (peak > 0.005 * size).then_some(interface)
    };
    let all = borders.filter_map(limited).take(INTERFACES / 2).chain(corridors.filter_map(limited));
    for (nth, mut interface) in all.take(INTERFACES).collect::<Vec<_>>().into_iter().enumerate() {
        interface.name = format!("interface {nth}");
        scenario.add(interface);
    }
}

/// One interface can relieve another. This tightens each that has room in this schedule.
pub fn tighten(scenario: &mut Scenario, schedule: &Schedule) {
    let Some(flows) = schedule.table("Interface: Flow (MW)") else { return };
    for interface in scenario.list_mut::<Interface>() {
        let peak = flows[&interface.name].iter().copied().fold(0.0, f64::max);
        if peak < interface.upper_limit[0] - 0.01 {
            interface.upper_limit = (TIGHTER * peak).into();
        }
    }
}

/// The lines that leave the buses nearest to this one, weighted so that exports are positive.
fn border<'a>(scenario: &'a Scenario, centre: &'a str) -> Vec<(&'a str, f64)> {
    let mut region = HashSet::from([centre]);
    loop {
        let leaves = |line: &&Line| region.contains(&*line.source) != region.contains(&*line.target);
        let lines: Vec<&Line> = scenario.lines.iter().filter(leaves).collect();
        if lines.is_empty() || region.len() as f64 >= REGION * scenario.buses.len() as f64 {
            return lines
                .into_iter()
                .map(|line| (&*line.name, if region.contains(&*line.source) { 1.0 } else { -1.0 }))
                .collect();
        }
        region.extend(lines.into_iter().flat_map(|line| [&*line.source, &*line.target]));
    }
}

/// How many interfaces reach their limit at some step.
pub fn binding_interfaces(scenario: &Scenario, schedule: &Schedule) -> usize {
    let flows = schedule.table("Interface: Flow (MW)");
    let binds = |interface: &&Interface| {
        flows.is_some_and(|flows| flows[&interface.name].iter().any(|&flow| flow > interface.upper_limit[0] - 0.01))
    };
    scenario.list::<Interface>().iter().filter(binds).count()
}
