use super::tables::{IS_BUILT, OUTPUTS, PRODUCTION};
use crate::component::{Builder, numbered};
use crate::kinds::investment::rows::decide;
use crate::{Model, ProfiledUnit, Result, constraint, variable};

pub(super) fn build(all: &[ProfiledUnit], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let steps = builder.scenario.steps;
    let p = variable!(model, g.min_power[t] <= prod_profiled[g in numbered(all), t in 0..steps] <= g.max_power[t], cost = g.cost[t]);
    for (g, z) in decide!(model, builder, invest_profiled, all, &IS_BUILT, 1.0) {
        (0..steps).for_each(|t| model.set_bounds(p[(g, t)], g.min_power[t].min(0.0), g.max_power[t].max(0.0)));
        constraint!(model, eq_invest_min_power[g in [g], t in 0..steps if g.min_power[t] != 0.0], p[g, t] >= g.min_power[t] * z);
        constraint!(model, eq_invest_max_power[g in [g], t in 0..steps if g.max_power[t] != 0.0], p[g, t] <= g.max_power[t] * z);
    }
    for g in numbered(all) {
        builder.inject_unit(&g.name, &g.bus, |t| p[(g.id, t)].into(), |t| (-g.min_power[t]).max(0.0).into());
        if g.quadratic_cost != 0.0.into() {
            (0..steps).for_each(|t| builder.charge_square(p[(g.id, t)], g.quadratic_cost[t]));
        }
    }
    builder.table(&PRODUCTION, &p);
    builder.publish(OUTPUTS, &p);
    Ok(())
}
