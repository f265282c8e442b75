use super::SwitchingFloor;
use crate::component::{Builder, numbered};
use crate::components::thermal::PRODUCTION;
use crate::components::thermal::papers::Status;
use crate::{LinExpr, Model, Result, ThermalUnit, constraint};

pub(super) fn build(all: &[SwitchingFloor], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps) = (builder.scenario, builder.scenario.steps);
    let outputs =
        |g: &SwitchingFloor| (0..steps).map(|t| Ok(builder.quantity(PRODUCTION.key, &g.unit, t)?.clone())).collect();
    let p: Vec<Vec<LinExpr>> = all.iter().map(outputs).collect::<Result<_>>()?;
    let Status { switch_on: v, switch_off: w, .. } = &builder.shared.status;
    let host = |g: &SwitchingFloor| scenario.named::<ThermalUnit>(&g.unit);
    let has_floor = |g: &SwitchingFloor, t: usize| g.shutdown > 0.0 && host(g).is_some_and(|unit| unit.is_available(t));
    let initial_power =
        |g: &SwitchingFloor| host(g)?.initial.filter(|state| state.has_power()).map(|state| state.power + 1e-6);

    constraint!(model, eq_startup_floor[g in numbered(all), t in 0..steps if g.startup > 0.0],
        &p[g.id][t] >= g.startup * v[&g.unit, t]);
    constraint!(model, eq_shutdown_floor[g in numbered(all), t in 1..steps if has_floor(&g, t)],
        &p[g.id][t - 1] >= g.shutdown * w[&g.unit, t]);
    constraint!(model,
        eq_first_shutdown_floor[g in numbered(all) if has_floor(&g, 0) && initial_power(&g).is_some_and(|p| p < g.shutdown)],
        w[&g.unit, 0] == 0);
    Ok(())
}
