//! The shortfall, and the quantities that the lazy rows of [`Rebalancing`] run over.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::SHORTFALL;
use super::rebalancing::{Lost, Rebalancing, Response, Source, State};
use crate::component::{Builder, Output};
use crate::components::reserves::rows::held;
use crate::components::reserves::{Provider, providers};
use crate::components::{profiled, storage, thermal, trajectories};
use crate::formulation::Transmission;
use crate::formulation::results::HardLimit;
use crate::instance::positions;
use crate::solve::Extractor;
use crate::{Contingency, LinExpr, Model, Result, Schedule, UnitKind, Var, expression, variable};
use uc_model::Linear;

pub(super) fn build(model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps) = (builder.scenario, builder.scenario.steps);
    let network = builder.part::<Transmission>().network.clone();
    let outages = || (0..steps).flat_map(|t| &network.at(t).topology.rebalancing_outages);
    if outages().next().is_none() {
        return Ok(());
    }
    let splits = outages().any(|outage| outage.split.is_some());
    let (bus, mut grid) = (positions(&scenario.buses), builder.take::<Transmission>());
    let bounds = Arc::make_mut(&mut grid.bounds);
    let (mut sources, mut sources_of) = (Vec::new(), HashMap::<_, Vec<usize>>::new());
    let mut add_source = |unit: Option<Provider<'_>>, at: &str, kind: Response, room: Vec<LinExpr>| {
        unit.into_iter()
            .for_each(|unit| sources_of.entry((unit.kind as usize, unit.id)).or_default().push(sources.len()));
        sources.push(Source { bus: bus[at], kind, room: bounds.controlled.len() });
        bounds.controlled.push(room);
    };
    for unit in providers(scenario) {
        let upward =
            scenario.reserves.iter().filter(|product| product.is_upward() && unit.reserves.contains(&product.name));
        let products: Vec<Vec<LinExpr>> =
            upward.filter_map(|product| held(builder, &product.name, unit.name)).collect();
        if !products.is_empty() {
            let reserve = (0..steps).map(|t| expression!(sum(&product[t] for product in &products))).collect();
            add_source(Some(unit), unit.bus, Response::Reserve, reserve);
        }
        if splits {
            let (output, draw): (Vec<_>, Vec<_>) =
                (0..steps).map(|t| output_and_draw(builder, unit, t)).collect::<Result<_>>()?;
            add_source(
                Some(unit),
                unit.bus,
                Response::Fall,
                (0..steps).map(|t| expression!(&output[t] + &draw[t])).collect(),
            );
            if unit.kind == UnitKind::Storage && products.is_empty() {
                add_source(Some(unit), unit.bus, Response::StopCharging, draw);
            }
        }
    }
    for bus in scenario.buses.iter().filter(|bus| splits && bus.load.stored().iter().any(|&load| load < 0.0)) {
        add_source(None, &bus.name, Response::Fall, (0..steps).map(|t| (-bus.load[t]).max(0.0).into()).collect());
    }
    let (mut lost, mut largest) = (Vec::new(), if splits { f64::INFINITY } else { 0.0 });
    for contingency in &scenario.contingencies {
        let (mut units, mut capacity) = (Vec::new(), 0.0);
        for unit in contingency.lost_units(scenario) {
            let (output, draw): (Vec<_>, Vec<_>) =
                (0..steps).map(|t| output_and_draw(builder, unit, t)).collect::<Result<_>>()?;
            capacity += output.iter().map(|output| greatest(model, output)).fold(0.0, f64::max);
            units.push(Lost {
                bus: bus[unit.bus],
                sources: sources_of.get(&(unit.kind as usize, unit.id)).cloned().unwrap_or_default(),
                output: bounds.position_of(output),
                draw: bounds.position_of(draw),
            });
        }
        lost.push(units);
        largest = largest.max(capacity);
    }

    let is_hard = |t: usize| scenario.power_balance_penalty[t] < 0.0;
    let shortfall = variable!(model, 0 <= contingency_shortfall[t in 0..steps] <= if is_hard(t) { 0 } else { largest },
        cost = builder.probability * scenario.power_balance_penalty[t].max(0.0));
    let what = "the reserve that can be delivered falls short of what a contingency takes away";
    let hard = (0..steps).filter(|&t| is_hard(t)).map(|step| HardLimit {
        slack: shortfall[step],
        step,
        what: what.to_owned(),
        unit: " MW",
    });
    builder.results.hard_limits.extend(hard);
    builder.results.soft_limits.extend(shortfall.into_iter().copied().zip(0..));
    let shortfall = bounds.position_of((0..steps).map(|t| shortfall[t].into()).collect());
    grid.rebalancing = Some(Arc::new(Rebalancing { sources, lost, shortfall }));
    builder.keep(grid);
    Ok(())
}

/// What a unit injects, and the most that it may be taking.
fn output_and_draw(builder: &Builder<'_>, unit: Provider<'_>, t: usize) -> Result<(LinExpr, LinExpr)> {
    let of = |table: &Output| builder.quantity(table.key, unit.name, t);
    Ok(match unit.kind {
        UnitKind::Thermal => {
            (expression!(thermal::rows::output(builder, unit.id, t) + of(&trajectories::POWER).ok()), LinExpr::new())
        }
        UnitKind::Profiled => {
            (of(&profiled::PRODUCTION)?, (-builder.scenario.profiled_units[unit.id].min_power[t]).max(0.0).into())
        }
        _ => (expression!(of(&storage::DISCHARGE_RATE)? - of(&storage::CHARGE_RATE)?), of(&storage::CHARGE_RATE)?),
    })
}

fn greatest(model: &Model, sum: &LinExpr) -> f64 {
    let most = |(var, factor): (Var, f64)| {
        model.bounds(var).map_or(0.0, |(lower, upper)| (factor * lower).max(factor * upper))
    };
    sum.constant() + sum.terms().map(most).sum::<f64>()
}

/// Returns the cost of each step's greatest shortfall.
pub(super) fn extract(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let (scenario, grid) = (extractor.scenario, &extractor.dispatch.transmission);
    let Some(rebalancing) = &grid.rebalancing else { return Ok(0.0) };
    let (flows, overflow) = (grid.flows_at(extractor.point)?, grid.overflow_at(extractor.point));
    let controlled = grid.controlled_at(extractor.point);
    let state = State {
        flows: flows.view(),
        overflow: &overflow,
        controlled: &controlled,
        cover: grid.count() - 1,
        only: None,
    };
    let shortfalls = rebalancing.shortfalls(&grid.network, &state)?;
    let mut table = extractor.table(&scenario.contingencies, |c, t| shortfalls.get(&(c, t)).copied().unwrap_or(0.0));
    let outages = (0..scenario.steps).flat_map(|t| &grid.network.at(t).topology.rebalancing_outages);
    let rebalanced: HashSet<&String> = outages.map(|outage| &scenario.contingencies[outage.contingency].name).collect();
    table.retain(|name, _| rebalanced.contains(name));
    let cost = (0..scenario.steps)
        .map(|t| scenario.power_balance_penalty[t].max(0.0) * table.values().fold(0.0, |most, own| own[t].max(most)))
        .sum();
    schedule.set::<Contingency>(&SHORTFALL, table);
    Ok(cost)
}
