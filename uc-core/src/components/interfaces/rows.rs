//! Each interface is a bound on a sum of flows, whose rows are added as they are needed.

use super::{FLOW, Interface, OVERFLOW, SHADOW_PRICE};
use crate::component::{Builder, ComponentKind};
use crate::components::links;
use crate::formulation::FlowBound;
use crate::instance::positions;
use crate::solution::cell;
use crate::solve::Extractor;
use crate::{LinExpr, Result, Schedule};

pub(super) fn build(all: &[Interface], builder: &mut Builder<'_>) -> Result<()> {
    let scenario = builder.scenario;
    let position = positions(&scenario.lines);
    for interface in all {
        let [lines, links] = interface.split_members(scenario);
        let links = links.into_iter().map(|(link, weight)| Ok((flows_on(link, builder)?, weight)));
        let links = links.collect::<Result<Vec<_>>>()?;
        builder.bound_flows(|bounds| {
            let controlled = links.into_iter().map(|(flow, weight)| (bounds.position_of(flow), weight)).collect();
            bounds.all.push(FlowBound {
                kind: ComponentKind::of::<Interface>(),
                name: interface.name.clone(),
                lines: lines.into_iter().map(|(line, weight)| (position[line], weight)).collect(),
                controlled,
                lower: interface.lower_limit.clone(),
                upper: interface.upper_limit.clone(),
                penalty: interface.penalty.clone(),
                shadow_price: SHADOW_PRICE,
            });
        });
    }
    Ok(())
}

fn flows_on(link: &str, builder: &Builder<'_>) -> Result<Vec<LinExpr>> {
    (0..builder.scenario.steps).map(|t| builder.quantity(links::FLOW.key, link, t)).collect()
}

/// Returns the cost of the overflow. That is declared only where the model pays for it, and as much as is needed.
pub(super) fn extract(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let (all, grid) = (extractor.scenario.list::<Interface>(), &extractor.dispatch.transmission);
    let members: Vec<_> = all.iter().map(|interface| interface.split_members(extractor.scenario)).collect();
    let flows = extractor.table(all, |i, t| {
        let tables = members[i].iter().zip([&schedule.line_flow, schedule.get(&links::FLOW)]);
        tables.flat_map(|(own, flows)| own.iter().map(|(name, weight)| weight * cell(flows, name, t))).sum()
    });
    let is_interface =
        |line: &usize| grid.bound(*line).is_some_and(|bound| bound.kind == ComponentKind::of::<Interface>());
    let first = (0..grid.count()).find(is_interface).unwrap_or(0);
    let overflows = extractor.table(all, |i, t| {
        let paid_for = grid.overflow.get(&(first + i, t)).and_then(|var| extractor.point.get(var.index()));
        let needed = (flows[i][t] - all[i].upper_limit[t]).max(all[i].lower_limit[t] - flows[i][t]);
        needed.min(paid_for.copied().unwrap_or(0.0)).max(0.0)
    });
    let cost = |(interface, overflow): (&Interface, &Vec<f64>)| {
        overflow.iter().enumerate().map(|(t, amount)| amount * interface.penalty[t].max(0.0)).sum::<f64>()
    };
    let total = all.iter().zip(overflows.values()).map(cost).sum();
    schedule.set::<Interface>(&FLOW, flows);
    schedule.set::<Interface>(&OVERFLOW, overflows);
    Ok(total)
}
