use super::SERVED;
use crate::component::{Builder, numbered};
use crate::{Family, Model, PriceSensitiveLoad, Result, Var, expression, variable};

pub(crate) struct Served(pub Family<Var, 2>);

pub(super) fn build(all: &[PriceSensitiveLoad], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let served = variable!(model, 0 <= loads[d in numbered(all), t in 0..builder.scenario.steps] <= d.demand[t],
        cost = -d.revenue[t]);
    numbered(all).for_each(|d| builder.inject(&d.bus, |t| expression!(-served[d, t])));
    builder.table(&SERVED, &served);
    builder.keep(Served(served));
    Ok(())
}
