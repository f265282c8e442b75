use super::PRODUCTION;
use crate::component::{Builder, numbered};
use crate::{Family, Model, ProfiledUnit, Result, Var, expression, variable};

pub(crate) struct Outputs(pub Family<Var, 2>);

pub(super) fn build(all: &[ProfiledUnit], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let p = variable!(model,
        g.min_power[t] <= prod_profiled[g in numbered(all), t in 0..builder.scenario.steps] <= g.max_power[t],
        cost = g.cost[t]);
    numbered(all).for_each(|g| builder.inject(&g.bus, |t| expression!(p[g, t])));
    builder.table(&PRODUCTION, &p);
    builder.keep(Outputs(p));
    Ok(())
}
