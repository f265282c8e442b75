//! With z the decision, a candidate's limits are its own times z, so one that is not built does nothing at all.

use super::{Candidate, Investment};
use crate::component::{Builder, numbered};
use crate::components::profiled::rows::Outputs;
use crate::components::storage::rows::Storage;
use crate::instance::positions;
use crate::{Model, ProfiledUnit, Result, StorageUnit, ThermalUnit, Var, constraint, objective};

/// A family of decisions under this name.
macro_rules! decisions {
    ($model:expr, $name:ident, $all:expr) => {
        $crate::variable!($model, $name[g in $crate::component::numbered($all)], Bin,
            lower = g.is_built == Some(true), upper = g.is_built != Some(false))
    };
}
pub(super) use decisions;

pub(super) fn build<Unit: Candidate>(
    all: &[Investment<Unit>],
    model: &mut Model,
    builder: &mut Builder<'_>,
) -> Result<()> {
    let scenario = builder.scenario;
    let z = builder.decide(model, &Unit::IS_BUILT, |model| Unit::add_decisions(all, model));
    objective!(model, += sum(g.price(scenario) * z[g] for g in numbered(all)));
    let (units, position) = (scenario.list::<Unit>(), positions(scenario.list::<Unit>()));
    let candidates: Vec<_> = numbered(all).map(|g| (&units[position[&*g.unit]], z[g])).collect();
    Unit::add_rows(&candidates, model, builder);
    Ok(())
}

pub(super) fn thermal(units: &[(&ThermalUnit, Var)], model: &mut Model, builder: &Builder<'_>) {
    let u = &builder.shared.status.is_on;
    // The statuses are shared, so the first scenario's rows serve all.
    for &(g, z) in units.iter().filter(|_| builder.scenario.name == builder.instance.scenario().name) {
        constraint!(model, eq_invest_thermal[g in [g], t in 0..builder.scenario.steps], u[g, t] <= z);
    }
}

pub(super) fn profiled(units: &[(&ProfiledUnit, Var)], model: &mut Model, builder: &Builder<'_>) {
    let (Outputs(p), steps) = (builder.part(), builder.scenario.steps);
    for &(g, z) in units {
        (0..steps).for_each(|t| model.set_bounds(p[(g, t)], g.min_power[t].min(0.0), g.max_power[t].max(0.0)));
        constraint!(model, eq_invest_min_power[g in [g], t in 0..steps if g.min_power[t] != 0.0], p[g, t] >= g.min_power[t] * z);
        constraint!(model, eq_invest_max_power[g in [g], t in 0..steps if g.max_power[t] != 0.0], p[g, t] <= g.max_power[t] * z);
    }
}

pub(super) fn storage(units: &[(&StorageUnit, Var)], model: &mut Model, builder: &Builder<'_>) {
    let Storage { level, charge_rate: charge, discharge_rate: discharge, transition, .. } = builder.part();
    let steps = builder.scenario.steps;
    for &(s, z) in units {
        let (least, most) = (|t: usize| s.level_limits(t, steps).0, |t: usize| s.level_limits(t, steps).1);
        (0..steps).for_each(|t| model.set_bounds(level[(s, t)], 0.0, most(t)));
        constraint!(model, eq_invest_min_level[s in [s], t in 0..steps if least(t) > 0.0], level[s, t] >= least(t) * z);
        constraint!(model, eq_invest_max_level[s in [s], t in 0..steps if most(t).is_finite()], level[s, t] <= most(t) * z);
        let fullest = s.initial_level
            + builder.scenario.step_hours() * (0..steps).map(|t| s.inflow[t] + s.charge.max_rate[t]).sum::<f64>();
        constraint!(model, eq_invest_inflow[s in [s], t in 0..steps if most(t).is_infinite() && s.has_inflow()], level[s, t] <= fullest * z);
        constraint!(model, eq_invest_charge[s in [s], t in 0..steps], charge[s, t] <= s.charge.max_rate[t] * z);
        constraint!(model, eq_invest_discharge[s in [s], t in 0..steps], discharge[s, t] <= s.discharge.max_rate[t] * z);
        if s.initial_level > 0.0 && !s.is_cyclic {
            model.set_coefficient(transition[(s, 0)], z, -(1.0 - s.loss_factor[0]) * s.initial_level);
            model.set_row_bounds(transition[(s, 0)], 0.0, builder.scenario.step_hours() * s.inflow[0]);
        }
    }
}
