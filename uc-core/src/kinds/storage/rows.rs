use super::tables::*;
use crate::component::{Builder, numbered};
use crate::kinds::investment::rows::decide;
use crate::{Conversion, Model, Result, StorageUnit, constraint, expression, objective, variable};

pub(super) fn build(all: &[StorageUnit], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (units, steps, hours) = (|| numbered(all), builder.scenario.steps, builder.scenario.step_hours());
    // Where nothing hangs on a direction's binary it is held at 1, which spares the search.
    let is_idle = |s: &StorageUnit, way: &Conversion, t: usize| s.allows_simultaneous[t] && way.min_rate[t] == 0.0;

    let level = variable!(model,
        s.level_limits(t, steps).0 <= storage_level[s in units(), t in 0..steps] <= s.level_limits(t, steps).1);
    let charge = variable!(model, 0 <= charge_rate[s in units(), t in 0..steps] <= s.charge.max_rate[t],
        cost = s.charge.cost[t]);
    let discharge = variable!(model, 0 <= discharge_rate[s in units(), t in 0..steps] <= s.discharge.max_rate[t],
        cost = s.discharge.cost[t]);
    let is_charging = variable!(model, is_charging[s in units(), t in 0..steps] >= is_idle(&s, &s.charge, t), Bin);
    let is_discharging =
        variable!(model, is_discharging[s in units(), t in 0..steps] >= is_idle(&s, &s.discharge, t), Bin);

    let transition = constraint!(model, eq_storage_transition[s in units(), t in 0..steps],
        level[s.id, t] == (1 - s.loss_factor[t]) * if t > 0 { level[s.id, t - 1] } else if s.is_cyclic { level[s.id, steps - 1] } else { s.initial_level }
            + hours * (charge[s.id, t] * s.charge.efficiency[t] - discharge[s.id, t] / s.discharge.efficiency[t]));
    // The level gains any part of the inflow, and the rest is spilled.
    for (s, t) in units().flat_map(|s| (0..steps).map(move |t| (s, t))).filter(|(s, t)| s.inflow[*t] > 0.0) {
        let (least, _) = model.row_bounds(transition[(s.id, t)])?;
        model.set_row_bounds(transition[(s.id, t)], least, least + hours * s.inflow[t]);
    }
    objective!(model, += sum(-s.end_value * level[s.id, steps - 1] for s in units()));
    // The value starts with its steepest slope, and each bend takes some off. At the planned level it is zero, so that a
    // relative gap is a share of the window's own cost.
    for value in &builder.scenario.water_values {
        let s = &numbered(all).nth(value.unit).expect("a water value is of one of the units");
        let (bends, drops): (Vec<f64>, Vec<f64>) = value.drops().unzip();
        let beyond = variable!(model, level_beyond_bend[s in [s], k in 0..bends.len()] >= 0, cost = drops[k]);
        constraint!(model, eq_level_beyond_bend[s in [s], k in 0..bends.len()], beyond[s.id, k] >= level[s.id, steps - 1] - bends[k]);
        let lost_at_plan: f64 = value.drops().map(|(bend, drop)| drop * (value.planned - bend).max(0.0)).sum();
        objective!(model, += -value.steepest * (level[s.id, steps - 1] - value.planned) - lost_at_plan);
    }
    constraint!(model, eq_min_charge_rate[s in units(), t in 0..steps],
        charge[s.id, t] >= s.charge.min_rate[t] * is_charging[s.id, t]);
    constraint!(model, eq_max_charge_rate[s in units(), t in 0..steps],
        charge[s.id, t] <= s.charge.max_rate[t] * is_charging[s.id, t]);
    constraint!(model, eq_min_discharge_rate[s in units(), t in 0..steps],
        discharge[s.id, t] >= s.discharge.min_rate[t] * is_discharging[s.id, t]);
    constraint!(model, eq_max_discharge_rate[s in units(), t in 0..steps],
        discharge[s.id, t] <= s.discharge.max_rate[t] * is_discharging[s.id, t]);
    constraint!(model, eq_simultaneous_charge_and_discharge[s in units(), t in 0..steps if !s.allows_simultaneous[t]],
        is_charging[s.id, t] + is_discharging[s.id, t] <= 1);

    let most_power = |s: &StorageUnit| (s.apparent_limit.powi(2) - s.least_reactive().powi(2)).sqrt();
    constraint!(model, eq_apparent_power[s in units() if s.apparent_limit.is_finite(), t in 0..steps],
        -most_power(&s) <= discharge[s.id, t] - charge[s.id, t] <= most_power(&s));

    for (s, z) in decide!(model, builder, invest_storage, all, &IS_BUILT, 1.0) {
        let (least, most) = (|t: usize| s.level_limits(t, steps).0, |t: usize| s.level_limits(t, steps).1);
        (0..steps).for_each(|t| model.set_bounds(level[(s, t)], 0.0, most(t)));
        constraint!(model, eq_invest_min_level[s in [s], t in 0..steps if least(t) > 0.0], level[s, t] >= least(t) * z);
        constraint!(model, eq_invest_max_level[s in [s], t in 0..steps if most(t).is_finite()], level[s, t] <= most(t) * z);
        let fullest = s.initial_level + hours * (0..steps).map(|t| s.inflow[t] + s.charge.max_rate[t]).sum::<f64>();
        constraint!(model, eq_invest_inflow[s in [s], t in 0..steps if most(t).is_infinite() && s.has_inflow()], level[s, t] <= fullest * z);
        constraint!(model, eq_invest_charge[s in [s], t in 0..steps], charge[s, t] <= s.charge.max_rate[t] * z);
        constraint!(model, eq_invest_discharge[s in [s], t in 0..steps], discharge[s, t] <= s.discharge.max_rate[t] * z);
        if s.initial_level > 0.0 && !s.is_cyclic {
            model.set_coefficient(transition[(s, 0)], z, -(1.0 - s.loss_factor[0]) * s.initial_level);
            model.set_row_bounds(transition[(s, 0)], 0.0, hours * s.inflow[0]);
        }
    }

    for s in units() {
        builder.inject_unit(
            &s.name,
            &s.bus,
            |t| expression!(discharge[s.id, t] - charge[s.id, t]),
            |t| charge[(s.id, t)].into(),
        );
    }
    builder.table(&LEVEL, &level);
    builder.table(&CHARGE_RATE, &charge);
    builder.table(&DISCHARGE_RATE, &discharge);
    builder.publish(LEVELS, &level);
    builder.publish(CHARGING, &charge);
    builder.publish(DISCHARGING, &discharge);
    builder.publish(MAY_CHARGE, &is_charging);
    builder.publish(MAY_DISCHARGE, &is_discharging);
    Ok(())
}
