//! Each interface is a bound on a sum of flows, whose rows are added as they are needed.

use super::members::lines_and_links;
use super::tables::{FLOW, OVERFLOW, SHADOW_PRICE};
use crate::component::{Builder, FlowSum, Solved};
use crate::kinds::links::tables as links;
use crate::solution::cell;
use crate::{Interface, LinExpr, Result, Schedule, Series};

const NOUN: &str = "interface";

pub(super) fn build(all: &[Interface], builder: &mut Builder<'_>) -> Result<()> {
    for interface in all {
        let [lines, links] = lines_and_links(interface, builder.scenario);
        let others =
            links.into_iter().map(|(link, weight)| Ok((flows_on(link, builder)?, weight))).collect::<Result<_>>()?;
        let [lower, upper, penalty] =
            [&interface.lower_limit, &interface.upper_limit, &interface.penalty].map(Series::clone);
        builder.limit_flows(
            &SHADOW_PRICE,
            FlowSum { noun: NOUN, name: &interface.name, lines, others, lower, upper, penalty },
        )?;
    }
    Ok(())
}

fn flows_on(link: &str, builder: &Builder<'_>) -> Result<Vec<LinExpr>> {
    (0..builder.scenario.steps).map(|t| builder.quantity(links::FLOW.key, link, t)).collect()
}

/// Returns the cost of the overflow. That is declared only where the model pays for it, and as much as is needed.
pub(super) fn report(all: &[Interface], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
    let members: Vec<_> = all.iter().map(|interface| lines_and_links(interface, solved.scenario)).collect();
    let flows = solved.table(all, |i, t| {
        let tables = members[i].iter().zip([&schedule.line_flow, schedule.get(&links::FLOW)]);
        tables.flat_map(|(weights, flows)| weights.iter().map(|(name, weight)| weight * cell(flows, name, t))).sum()
    });
    let paid_for: Vec<_> = all.iter().map(|interface| solved.overflow(NOUN, &interface.name)).collect();
    let overflows = solved.table(all, |i, t| {
        let needed = (flows[i][t] - all[i].upper_limit[t]).max(all[i].lower_limit[t] - flows[i][t]);
        needed.min(paid_for[i][t]).max(0.0)
    });
    let cost = |(interface, overflow): (&Interface, &Vec<f64>)| {
        overflow.iter().enumerate().map(|(t, amount)| amount * interface.penalty[t].max(0.0)).sum::<f64>()
    };
    let total = all.iter().zip(overflows.values()).map(cost).sum();
    schedule.set::<Interface>(&FLOW, flows);
    schedule.set::<Interface>(&OVERFLOW, overflows);
    Ok(total)
}
