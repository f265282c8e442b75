//! The shortfall, and the quantities that the lazy rows of [`Rebalancing`] run over.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use uc_model::Linear;

use super::tables::SHORTFALL;
use crate::component::{Builder, Solved, UnitPower, numbered};
use crate::instance::ComponentKind;
use crate::kinds::reserves::rows::held;
use crate::transmission::rebalancing::{Lost, Rebalancing, Response, Source, State};
use crate::{Contingency, Error, LinExpr, Model, Result, Schedule, StorageUnit, Var, expression, variable};
use uc_data::text::quoted;

pub(super) fn add_responses(all: &[Contingency], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps, network) = (builder.scenario, builder.scenario.steps, builder.network.clone());
    let Some(units) = builder.units.take() else { return Ok(()) };
    let splits =
        (0..steps).flat_map(|t| &network.at(t).topology.rebalancing_outages).any(|outage| outage.split.is_some());
    // A name that a generator and a storage unit share is the generator's.
    let by_name: HashMap<&str, usize> = units.iter().enumerate().rev().map(|(nth, unit)| (&*unit.name, nth)).collect();
    let mut bounds = Arc::unwrap_or_clone(std::mem::take(&mut builder.grid()?.bounds));
    let (mut sources, mut sources_of) = (Vec::new(), vec![Vec::new(); units.len()]);
    let mut add_source = |unit: Option<usize>, bus: usize, kind: Response, room: Vec<LinExpr>| {
        unit.into_iter().for_each(|nth| sources_of[nth].push(sources.len()));
        sources.push(Source { bus, kind, room: bounds.controlled.len() });
        bounds.controlled.push(room);
    };
    for (nth, unit) in units.iter().enumerate() {
        let upward = scenario.reserves.iter().filter(|product| product.is_upward() && by_name[&*unit.name] == nth);
        let products: Vec<Vec<LinExpr>> =
            upward.filter_map(|product| held(builder, &product.name, &unit.name)).collect();
        if !products.is_empty() {
            let reserve = (0..steps).map(|t| expression!(sum(&product[t] for product in &products))).collect();
            add_source(Some(nth), unit.bus, Response::Reserve, reserve);
        }
        if splits {
            add_source(
                Some(nth),
                unit.bus,
                Response::Fall,
                (0..steps).map(|t| expression!(&unit.output[t] + &unit.draw[t])).collect(),
            );
            if unit.kind == Some(ComponentKind::of::<StorageUnit>()) && products.is_empty() {
                add_source(Some(nth), unit.bus, Response::StopCharging, unit.draw.clone());
            }
        }
    }
    for bus in numbered(&scenario.buses).filter(|bus| splits && bus.load.stored().iter().any(|&load| load < 0.0)) {
        add_source(None, bus.id, Response::Fall, (0..steps).map(|t| (-bus.load[t]).max(0.0).into()).collect());
    }
    let (mut lost, mut largest) = (Vec::new(), if splits { f64::INFINITY } else { 0.0 });
    for contingency in all {
        let (mut lost_units, mut capacity) = (Vec::new(), 0.0);
        for name in scenario.lost_units(contingency) {
            let unknown =
                || Error::Argument(format!("{} cannot be lost: its kind does not call `inject_unit`", quoted(name)));
            let nth = *by_name.get(&**name).ok_or_else(unknown)?;
            let UnitPower { bus, output, draw, .. } = &units[nth];
            capacity += output.iter().map(|output| greatest(model, output)).fold(0.0, f64::max);
            let [output, draw] = [output, draw].map(|power| bounds.position_of(power.clone()));
            lost_units.push(Lost { bus: *bus, sources: sources_of[nth].clone(), output, draw });
        }
        lost.push(lost_units);
        largest = largest.max(capacity);
    }

    let is_hard = |t: usize| scenario.power_balance_penalty[t] < 0.0;
    let shortfall = variable!(model, 0 <= contingency_shortfall[t in 0..steps] <= if is_hard(t) { 0 } else { largest },
        cost = builder.probability * scenario.power_balance_penalty[t].max(0.0));
    let what = "the reserve that can be delivered falls short of what a contingency takes away";
    for t in 0..steps {
        builder.soft_limit(shortfall[t], t);
        if is_hard(t) {
            builder.hard_limit(shortfall[t], t, what.to_owned(), " MW");
        }
    }
    let (shortfall, grid) = (bounds.position_of((0..steps).map(|t| shortfall[t].into()).collect()), builder.grid()?);
    (grid.bounds, grid.rebalancing) = (Arc::new(bounds), Some(Arc::new(Rebalancing { sources, lost, shortfall })));
    Ok(())
}

fn greatest(model: &Model, sum: &LinExpr) -> f64 {
    let most = |(var, factor): (Var, f64)| {
        model.bounds(var).map_or(0.0, |(lower, upper)| (factor * lower).max(factor * upper))
    };
    sum.constant() + sum.terms().map(most).sum::<f64>()
}

/// Returns the cost of each step's greatest shortfall.
pub(super) fn report(solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
    let (scenario, grid) = (solved.scenario, solved.grid);
    let Some(rebalancing) = &grid.rebalancing else { return Ok(0.0) };
    let (flows, overflow) = (grid.flows_at(solved.point)?, grid.overflow_at(solved.point));
    let controlled = grid.controlled_at(solved.point);
    let state = State {
        flows: flows.view(),
        overflow: &overflow,
        controlled: &controlled,
        cover: grid.count() - 1,
        only: None,
    };
    let shortfalls = rebalancing.shortfalls(&grid.network, &state)?;
    let mut table = solved.table(&scenario.contingencies, |c, t| shortfalls.get(&(c, t)).copied().unwrap_or(0.0));
    let outages = (0..scenario.steps).flat_map(|t| &grid.network.at(t).topology.rebalancing_outages);
    let rebalanced: HashSet<&String> = outages.map(|outage| &scenario.contingencies[outage.contingency].name).collect();
    table.retain(|name, _| rebalanced.contains(name));
    let cost = (0..scenario.steps)
        .map(|t| {
            scenario.power_balance_penalty[t].max(0.0)
                * table.values().fold(0.0, |most, shortfalls| shortfalls[t].max(most))
        })
        .sum();
    schedule.set::<Contingency>(&SHORTFALL, table);
    Ok(cost)
}
