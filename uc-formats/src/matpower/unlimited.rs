//! An instance needs finite limits, and a case may have infinite ones. This finds a ceiling that provably cannot bind.
//!
//! A zone is a set of buses that unlimited branches and DC lines join. Whatever an unlimited generator gives is taken by
//! the loads, by limited generators, by the limited lines out of its zone, or by an unlimited intake within the zone. Only
//! the last has no bound by itself, and there the costs must put an end to the trade.

use std::collections::{BTreeMap, HashMap};

use super::costs::Cost;
use super::grid::{Buses, dc_efficiency, dc_ends, dc_flow_limits};
use super::tables::{Case, MOST_POWER, Row, dc_line, generator};
use crate::{Draft, Result};

/// A generator with an infinite limit.
struct Unlimited<'a> {
    row: Row<'a>,
    bus: usize,
    gives: bool,
    takes: bool,
}

/// Disjoint sets of buses.
#[derive(Clone)]
struct Zones(Vec<usize>);

impl Zones {
    fn of(&mut self, mut bus: usize) -> usize {
        while self.0[bus] != bus {
            self.0[bus] = self.0[self.0[bus]];
            bus = self.0[bus];
        }
        bus
    }

    /// Returns whether they were apart.
    fn join(&mut self, (one, other): (usize, usize)) -> bool {
        let (one, other) = (self.of(one), self.of(other));
        self.0[one] = other;
        one != other
    }
}

/// In MW, more than an optimal schedule needs of any generator or DC line that has no limit. The scenario must have its
/// loads and its branches.
pub fn ceiling(case: &Case, buses: &Buses, scenario: &Draft) -> Result<f64> {
    let position = scenario.bus_positions();
    let finite_size =
        |limits: [f64; 2]| limits.into_iter().filter(|mw| mw.is_finite()).fold(0.0, |most, mw| mw.abs().max(most));
    let (mut limited_power, mut generators, mut links) = (fixed_draw(scenario), Vec::new(), Vec::new());
    let mut limited_output = 0.0;
    for row in case.generators.rows() {
        let (bus, status) = (buses.at(row, generator::BUS)?, row.get(generator::STATUS)?);
        let Some(bus) = bus.filter(|_| status > 0.0) else { continue };
        let limits = row.output_limits()?;
        let [takes, gives] = limits.map(f64::is_infinite);
        limited_power += finite_size([limits[0], 0.0]);
        limited_output += finite_size([0.0, limits[1]]);
        generators.extend((gives || takes).then(|| Unlimited { row, bus: position[&*bus], gives, takes }));
    }
    for row in case.dc_lines.rows() {
        let Some((from, to)) = dc_ends(row, buses)? else { continue };
        let limits = dc_flow_limits(row)?;
        limited_power += finite_size(limits) + row.get(dc_line::FIXED_LOSS)?.abs();
        links.extend(limits.iter().any(|mw| mw.is_infinite()).then(|| (row, (position[&*from], position[&*to]))));
    }
    let Some(first) = generators.first().map(|unit| unit.row).or(links.first().map(|link| link.0)) else {
        return Ok(0.0);
    };

    // The limited generators' maxima count only if something can take their output without limit.
    if !links.is_empty() || generators.iter().any(|unit| unit.takes) {
        limited_power += limited_output;
    }
    let mut power = limited_power;
    if !links.is_empty() || trading_pair(&generators.iter().collect::<Vec<_>>()).is_some() {
        let (mut ac_zones, limited_lines) = ac_zones(scenario, &position);
        let is_unconstrained = limited_lines.is_empty() && scenario.interfaces.is_empty();
        let (mut zones, mut efficiency) = (ac_zones.clone(), 1.0);
        for &(row, ends) in &links {
            let is_free = dc_efficiency(row)? == 1.0 && case.dc_costs.row(row.number).is_none();
            if !(zones.join(ends) || is_free && is_unconstrained) {
                let message = "the flow has no limit, and could run round a loop that has none either";
                return Err(row.error(message, "give finite limits in columns 10 and 11"));
            }
            efficiency *= dc_efficiency(row)?;
        }
        let mut by_zone: BTreeMap<usize, Vec<&Unlimited<'_>>> = BTreeMap::new();
        generators.iter().for_each(|unit| by_zone.entry(zones.of(unit.bus)).or_default().push(unit));
        for units in by_zone.values() {
            let Some((source, sink)) = trading_pair(units) else { continue };
            let is_near =
                |bus: usize| bus == source.bus || is_unconstrained && ac_zones.of(bus) == ac_zones.of(source.bus);
            if !units.iter().map(|unit| unit.bus).all(is_near) {
                let message = format!(
                    "the output has no limit, nor has the intake of row {}, nor have the branches between them",
                    sink.row.number
                );
                return Err(source.row.error(message, "give one of these a finite limit"));
            }
            power += units.len() as f64 * end_of_trade(case, units, limited_power.max(1.0))?;
        }
        let leaves_zone = |(from, to): (usize, usize)| ac_zones.of(from) != ac_zones.of(to);
        let (ends, limits): (Vec<_>, Vec<f64>) = limited_lines.into_iter().unzip();
        power += ends.into_iter().map(leaves_zone).zip(limits).filter(|line| line.0).map(|line| line.1).sum::<f64>();
        power /= efficiency;
    }
    // Twice as much leaves room for reserve, and keeps the ceiling from setting a price.
    match (2.0 * power + 1.0).ceil() {
        ceiling if ceiling <= MOST_POWER => Ok(ceiling),
        _ => Err(first.error("a limit is infinite, and the power might pass 1e9 MW", "give a finite one")),
    }
}

/// The most MW that loads and shunts move in any step.
fn fixed_draw(scenario: &Draft) -> f64 {
    let load = |t: usize| scenario.buses.iter().map(|bus| bus.load[t].abs()).sum::<f64>();
    let shunts: f64 = scenario.shunts.iter().map(|shunt| shunt.draw(scenario.base_mva, 0).abs()).sum();
    (0..scenario.steps).map(load).fold(0.0, f64::max) + shunts
}

/// A line's buses, and the most MW that it can carry.
type LimitedLine = ((usize, usize), f64);

/// The zones that branches alone make, and the branches that have any limit.
fn ac_zones(scenario: &Draft, position: &HashMap<&str, usize>) -> (Zones, Vec<LimitedLine>) {
    let (mut zones, mut limited) = (Zones((0..scenario.buses.len()).collect()), Vec::new());
    for line in scenario.lines.iter().filter(|line| line.in_service[0]) {
        let ends = (position[&*line.source], position[&*line.target]);
        let angle = line.has_angle_limit().then(|| line.min_angle.abs().max(line.max_angle.abs()));
        let by_angle = angle.map_or(f64::INFINITY, |angle| line.susceptance.abs() * (angle + line.phase_shift.abs()));
        let most = line.normal_limit[0].min(by_angle);
        if most.is_infinite() {
            zones.join(ends);
        }
        limited.extend(
            (most.is_finite() || angle.is_some() || line.emergency_limit[0].is_finite()).then_some((ends, most)),
        );
    }
    (zones, limited)
}

/// A generator with no maximum, and another with no minimum.
fn trading_pair<'a, 'b>(units: &[&'a Unlimited<'b>]) -> Option<(&'a Unlimited<'b>, &'a Unlimited<'b>)> {
    let sinks: Vec<_> = units.iter().copied().filter(|unit| unit.takes).take(2).collect();
    let sources = units.iter().copied().filter(|unit| unit.gives);
    sources.flat_map(|source| sinks.iter().map(move |&sink| (source, sink))).find(|(a, b)| a.row.number != b.row.number)
}

/// The MW beyond which no further output of these generators costs less than further intake earns. Costs are convex, so
/// an optimal schedule need not have both an output and an intake past that.
fn end_of_trade(case: &Case, units: &[&Unlimited<'_>], mut power: f64) -> Result<f64> {
    loop {
        let slopes = |takes: bool| {
            let (from, to) = if takes { (-2.0 * power, -power) } else { (power, 2.0 * power) };
            let slope = |row| Ok((mean_slope(case, row, from, to)?, row));
            let rows = units.iter().filter(|unit| if takes { unit.takes } else { unit.gives }).map(|unit| unit.row);
            rows.map(slope).collect::<Result<Vec<(f64, Row<'_>)>>>()
        };
        let cheapest = slopes(false)?.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let keenest = slopes(true)?.into_iter().max_by(|a, b| a.0.total_cmp(&b.0));
        match cheapest.zip(keenest) {
            Some(((cost, source), (value, sink))) if cost < value - 1e-9 * value.abs() => {
                if power > MOST_POWER {
                    let message = format!(
                        "the output has no limit and costs less than the unlimited intake of row {} pays, so the problem is unbounded",
                        sink.number
                    );
                    return Err(source.error(message, "give one of the two a finite limit"));
                }
                power *= 2.0;
            }
            _ => return Ok(2.0 * power),
        }
    }
}

/// In $/MWh, a generator's mean marginal cost between two outputs.
fn mean_slope(case: &Case, generator: Row<'_>, from: f64, to: f64) -> Result<f64> {
    let cost = Cost::read(case.costs.row(generator.number), from, to)?;
    Ok((cost.at(to) - cost.at(from)) / (to - from))
}
