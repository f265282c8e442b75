use super::PRODUCTION;
use crate::component::{Builder, numbered};
use crate::solve::Extractor;
use crate::{Family, Model, ProfiledUnit, Result, Schedule, Var, expression, variable};

pub(crate) struct Outputs(pub Family<Var, 2>);

pub(super) fn build(all: &[ProfiledUnit], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let p = variable!(model,
        g.min_power[t] <= prod_profiled[g in numbered(all), t in 0..builder.scenario.steps] <= g.max_power[t],
        cost = g.cost[t]);
    numbered(all).for_each(|g| builder.inject(&g.bus, |t| expression!(p[g, t])));
    for g in numbered(all).filter(|g| g.quadratic_cost != 0.0.into()) {
        (0..builder.scenario.steps).for_each(|t| builder.charge_square(p[(g.id, t)], g.quadratic_cost[t]));
    }
    builder.table(&PRODUCTION, &p);
    builder.keep(Outputs(p));
    Ok(())
}

/// Their exact value, which the model's tangents only approach.
pub(super) fn quadratic_costs(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let units = extractor.scenario.profiled_units.iter().zip(schedule.profiled_production.values());
    Ok(units.flat_map(|(unit, outputs)| (0..).zip(outputs).map(|(t, p)| unit.quadratic_cost[t] * p * p)).sum())
}
