use super::tables::{DEMAND_MET, SERVED};
use crate::component::{Builder, numbered};
use crate::{Model, PriceSensitiveLoad, Result, expression, variable};

pub(super) fn build(all: &[PriceSensitiveLoad], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let served = variable!(model, 0 <= loads[d in numbered(all), t in 0..builder.scenario.steps] <= d.demand[t],
        cost = -d.revenue[t]);
    numbered(all).for_each(|d| builder.inject(&d.bus, |t| expression!(-served[d, t])));
    builder.table(&SERVED, &served);
    builder.publish(DEMAND_MET, &served);
    Ok(())
}
