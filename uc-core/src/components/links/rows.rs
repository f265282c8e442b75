use super::{FLOW, Link};
use crate::component::{Builder, numbered};
use crate::{Model, Result, expression, variable};

pub(super) fn build(all: &[Link], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let flow = variable!(model,
        l.least_flow(t) <= link_flow[l in numbered(all), t in 0..builder.scenario.steps] <= l.max_flow[t],
        cost = l.cost[t]);
    for l in numbered(all) {
        builder.inject(&l.source, |t| expression!(-flow[l, t]));
        builder.inject(&l.target, |t| expression!(l.efficiency[t] * flow[l, t]));
    }
    builder.table(&FLOW, &flow);
    Ok(())
}
