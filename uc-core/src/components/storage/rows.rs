use super::{CHARGE_RATE, DISCHARGE_RATE, LEVEL};
use crate::component::{Builder, numbered};
use crate::{Conversion, Family, Model, Result, Row, StorageUnit, Var, constraint, expression, objective, variable};

pub(crate) struct Storage {
    pub level: Family<Var, 2>,
    pub charge_rate: Family<Var, 2>,
    pub discharge_rate: Family<Var, 2>,
    pub is_charging: Family<Var, 2>,
    pub is_discharging: Family<Var, 2>,
    pub transition: Family<Row, 2>,
}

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

    units().for_each(|s| builder.inject(&s.bus, |t| expression!(discharge[s, t] - charge[s, t])));
    builder.table(&LEVEL, &level);
    builder.table(&CHARGE_RATE, &charge);
    builder.table(&DISCHARGE_RATE, &discharge);
    builder.keep(Storage {
        level,
        charge_rate: charge,
        discharge_rate: discharge,
        is_charging,
        is_discharging,
        transition,
    });
    Ok(())
}
