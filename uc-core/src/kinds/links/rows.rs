use super::tables::FLOW;
use crate::component::{Builder, numbered};
use crate::{Link, Model, Result, expression, variable};

pub(super) fn build(all: &[Link], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let flow = variable!(model,
        l.least_flow(t) <= link_flow[l in numbered(all), t in 0..builder.scenario.steps] <= l.max_flow[t],
        cost = l.cost[t]);
    for l in numbered(all) {
        builder.inject(&l.source, |t| expression!(-flow[l, t]));
        builder.inject(&l.target, |t| expression!(l.efficiency[t] * flow[l, t]));
    }
    for l in numbered(all).filter(|l| l.quadratic_cost != 0.0.into()) {
        (0..builder.scenario.steps).for_each(|t| builder.charge_square(flow[(l.id, t)], l.quadratic_cost[t]));
    }
    builder.table(&FLOW, &flow);
    Ok(())
}
