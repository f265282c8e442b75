//! Looks for a response to each loss of units and each split of the grid, and computes its flows.

use std::collections::HashMap;

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use ndarray::Array2;
use uc_data::text::{number, quoted};
use uc_grid::Outage;

use super::tables::SHORTFALL;
use crate::component::{At, Audit, UnitLedger};
use crate::instance::ComponentKind;
use crate::network::{Grid, load_shares};
use crate::solution::cell;
use crate::solution::validation::TOLERANCE;
use crate::{Error, Line, PenaltyKind, Reserve, Result, Rule, StorageUnit, ThermalUnit};

/// Something that can help: its buses with their shares, and the least and the most MW that it adds.
struct Helper {
    buses: Vec<(usize, f64)>,
    range: (f64, f64),
}

pub(super) fn validate(audit: &mut Audit<'_>) {
    let Some(network) = audit.network.take() else { return };
    let (scenario, stated) = (audit.scenario, audit.schedule.get(&SHORTFALL));
    if (0..scenario.steps).all(|t| network.at(t).topology.rebalancing_outages.is_empty()) {
        return;
    }
    let units = std::mem::take(&mut audit.units);
    let is_upward = |product: &String| scenario.named::<Reserve>(product).is_some_and(Reserve::is_upward);
    let upward_reserves = |unit: &'_ UnitLedger<'_>| -> Vec<Vec<f64>> {
        // The reserve of thermal units is checked with the products, so their ledgers lack it.
        let tables = audit.schedule.spinning_reserve.iter().filter(|_| unit.kind == ComponentKind::of::<ThermalUnit>());
        let tabled = tables.filter_map(|(product, table)| Some((product, table.get(unit.name)?)));
        let all = tabled.chain(unit.reserves.iter().map(|(product, held)| (product, held)));
        all.filter(|(product, _)| is_upward(product)).map(|(_, held)| held.clone()).collect()
    };
    let reserves: Vec<_> = units.iter().map(upward_reserves).collect();
    for t in 0..scenario.steps {
        let (grid, price) = (network.at(t), scenario.power_balance_penalty[t]);
        let held = reserves.iter().map(|products| products.iter().map(|held| held[t]).sum::<f64>());
        let holders: Vec<_> = held.enumerate().filter(|(_, held)| *held > 0.0).collect();
        let overflow =
            |line: &Line| if line.is_hard(t) { 0.0 } else { cell(&audit.schedule.line_overflow, &line.name, t) };
        let limits: Vec<f64> = scenario.lines.iter().map(|line| line.emergency_limit[t] + overflow(line)).collect();
        let mut check = Check { grid, t, units: &units, holders: &holders, limits: &limits, factors: HashMap::new() };
        let mut worst = ("", 0.0);
        for outage in &grid.topology.rebalancing_outages {
            let name = &*scenario.contingencies[outage.contingency].name;
            let (at, shortfall) = (At("contingency", name, t), cell(stated, name, t));
            audit.within(
                Rule::GeneratorOutage,
                at,
                "the shortfall",
                shortfall,
                (0.0, if price < 0.0 { 0.0 } else { f64::INFINITY }),
            );
            worst = if shortfall > worst.1 { (name, shortfall) } else { worst };
            match check.fault(audit, outage, shortfall.max(0.0)) {
                Ok(None) => {}
                Ok(Some((amount, message))) => audit.violate(Rule::GeneratorOutage, at, amount, message),
                Err(error) => audit.violate(Rule::GeneratorOutage, at, 0.0, error.to_string()),
            }
        }
        audit.costs.penalties += audit.penalise(PenaltyKind::ContingencyShortfall, worst.0, t, worst.1, price.max(0.0));
    }
}

/// One step.
struct Check<'a> {
    grid: &'a Grid,
    t: usize,
    units: &'a [UnitLedger<'a>],
    /// The positions of the units that hold upward reserve, each with how much.
    holders: &'a [(usize, f64)],
    limits: &'a [f64],
    /// By the lines that are lost and a line, its shift factors.
    factors: HashMap<(Vec<usize>, usize), Vec<f64>>,
}

impl Check<'_> {
    fn fault(&mut self, audit: &Audit<'_>, outage: &Outage, shortfall: f64) -> Result<Option<(f64, String)>> {
        let (scenario, topology) = (audit.scenario, &self.grid.topology);
        let (units, t) = (self.units, self.t);
        // A name that a generator and a storage unit share is the generator's.
        let names = scenario.lost_units(&scenario.contingencies[outage.contingency]);
        let positions = names.iter().map(|name| units.iter().position(|unit| unit.name == name).ok_or(name));
        let lost = positions.collect::<std::result::Result<Vec<usize>, _>>().map_err(|name| {
            Error::Argument(format!("{} cannot be lost: its kind does not call `inject_unit`", quoted(name)))
        })?;
        for (buses, is_part) in topology.areas(outage, lost.iter().map(|&nth| units[nth].bus)) {
            let mut is_inside = vec![false; scenario.buses.len()];
            buses.iter().for_each(|&bus| is_inside[bus] = true);
            let inside = audit.injections.column(self.t).into_iter().zip(&is_inside);
            let mut injections: Vec<f64> =
                inside.map(|(&power, &is_inside)| if is_inside { power } else { 0.0 }).collect();
            let (mut need, mut drawn) = (if is_part { -injections.iter().sum::<f64>() } else { 0.0 }, 0.0);
            for unit in lost.iter().map(|&nth| &units[nth]).filter(|unit| is_inside[unit.bus]) {
                injections[unit.bus] -= unit.output[t];
                (need, drawn) = (need + unit.output[t], drawn + unit.draw[t]);
            }
            let is_left = |nth: &usize| is_inside[units[*nth].bus] && !lost.contains(nth);
            let at_bus = |bus: usize, range: (f64, f64)| Helper { buses: vec![(bus, 1.0)], range };
            let holders = self.holders.iter().filter(|(nth, _)| is_left(nth));
            let mut helpers: Vec<_> = holders.map(|&(nth, reserve)| at_bus(units[nth].bus, (0.0, reserve))).collect();
            if is_part {
                let is_upward = |name: &String| scenario.named::<Reserve>(name).is_some_and(Reserve::is_upward);
                for unit in (0..units.len()).filter(is_left).map(|nth| &units[nth]) {
                    let store = scenario
                        .named::<StorageUnit>(unit.name)
                        .filter(|_| unit.kind == ComponentKind::of::<StorageUnit>());
                    let stops_charging = store.is_some_and(|store| !store.reserves.iter().any(is_upward));
                    let (output, draw) = (unit.output[t], unit.draw[t]);
                    helpers
                        .push(at_bus(unit.bus, (-(output + draw).max(0.0), if stops_charging { draw } else { 0.0 })));
                }
                helpers.extend(buses.iter().map(|&bus| at_bus(bus, (scenario.buses[bus].load[self.t].min(0.0), 0.0))));
                helpers.retain(|helper| helper.range.0 < helper.range.1);
                drawn += shortfall;
            }
            helpers.push(Helper { buses: load_shares(scenario, buses, self.t), range: (-drawn, shortfall) });
            let least: f64 = helpers.iter().map(|helper| helper.range.0).sum();
            if is_part && need < least - TOLERANCE {
                let [surplus, relief] = [-need, -least].map(number);
                let message = format!(
                    "it leaves a part with {surplus} MW too much, but its units and the stated shortfall take off only {relief}"
                );
                return Ok(Some((least - need, message)));
            }
            let most: f64 = helpers.iter().map(|helper| helper.range.1).sum();
            if need > most + TOLERANCE {
                let message = format!(
                    "it loses {} MW, but reserve and the stated shortfall make up only {}",
                    number(need),
                    number(most)
                );
                return Ok(Some((need - most, message)));
            }
            if let Some((line, excess)) =
                self.overload(outage, &is_inside, &injections, &helpers, need.min(most).max(least))?
            {
                let (line, amount) = (quoted(&scenario.lines[line].name), number(excess));
                return Ok(Some((
                    excess,
                    format!("the reserve cannot be delivered: at best, line {line} is {amount} MW beyond its limit"),
                )));
            }
        }
        Ok(None)
    }

    /// The worst line of the best response, if that overloads any. The first try shares the need in proportion.
    fn overload(
        &mut self,
        outage: &Outage,
        is_inside: &[bool],
        injections: &[f64],
        helpers: &[Helper],
        need: f64,
    ) -> Result<Option<(usize, f64)>> {
        let end = |helper: &Helper| if need > 0.0 { helper.range.1 } else { helper.range.0 };
        let room: f64 = helpers.iter().map(end).sum();
        let mut given: Vec<f64> =
            helpers.iter().map(|helper| if room != 0.0 { end(helper) * need / room } else { 0.0 }).collect();
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let amounts: Vec<_> = helpers.iter().map(|helper| problem.add_var(0.0, helper.range)).collect();
        let worst = problem.add_var(1.0, (f64::NEG_INFINITY, f64::INFINITY));
        problem.add_constraint(amounts.iter().map(|&amount| (amount, 1.0)), ComparisonOp::Eq, need);
        let (topology, mut watched) = (&self.grid.topology, Vec::new());
        loop {
            let mut column = Array2::from_shape_fn((injections.len(), 1), |(bus, _)| injections[bus]);
            for (helper, given) in helpers.iter().zip(&given) {
                helper.buses.iter().for_each(|&(bus, share)| column[(bus, 0)] += share * given);
            }
            let mut flows = self.grid.injection_flows(column.view());
            self.grid.move_flows(outage, &mut flows)?;
            let excesses = flows.iter().zip(self.limits).map(|(flow, limit)| flow.abs() - limit).enumerate();
            let overloads = excesses.filter(|&(line, excess)| {
                excess > TOLERANCE && is_inside[topology.ends[line].0] && is_inside[topology.ends[line].1]
            });
            let Some((line, excess)) = overloads.max_by(|a, b| a.1.total_cmp(&b.1)) else { return Ok(None) };
            let sign = flows[(line, 0)].signum();
            if watched.contains(&(line, sign)) {
                return Ok(Some((line, excess)));
            }
            watched.push((line, sign));

            let key = (outage.lines.clone(), line);
            if !self.factors.contains_key(&key) {
                self.factors.insert(key.clone(), self.grid.isf_after(line, outage)?);
            }
            let effect = |helper: &Helper| {
                sign * helper.buses.iter().map(|&(bus, share)| share * self.factors[&key][bus]).sum::<f64>()
            };
            let effects: Vec<f64> = helpers.iter().map(effect).collect();
            let now: f64 = effects.iter().zip(&given).map(|(effect, given)| effect * given).sum();
            problem.add_constraint(
                amounts.iter().copied().zip(effects).chain([(worst, -1.0)]),
                ComparisonOp::Le,
                now - excess,
            );
            let solution = problem.solve().ok().and_then(|outcome| outcome.into_solution().ok());
            let solution = solution.ok_or_else(|| {
                Error::Argument("whether the reserve can be delivered could not be decided".to_owned())
            })?;
            given = amounts.iter().map(|&amount| solution.var_value(amount)).collect();
        }
    }
}
