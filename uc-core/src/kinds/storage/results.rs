use crate::component::{Solved, table_of};
use crate::solution::cell;
use crate::{Result, Scenario, Schedule, StorageUnit, Table};

/// A smaller rate is a solver's rounding.
pub(crate) const IDLE: f64 = 1e-6;

pub(super) fn directions(solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
    let is_active = |rates: &Table| solved.table(&solved.scenario.storage_units, |s, t| (rates[s][t] > IDLE).into());
    (schedule.is_charging, schedule.is_discharging) =
        (is_active(&schedule.charge_rate), is_active(&schedule.discharge_rate));
    let (units, hours) = (&solved.scenario.storage_units, solved.scenario.step_hours());
    if units.iter().any(StorageUnit::has_inflow) {
        let spill = solved.table(units, |s, t| {
            let (unit, levels) = (&units[s], &schedule.storage_level[s]);
            let dry = unit.kept_level(t, levels)
                + unit.gain(t, hours, [schedule.charge_rate[s][t], schedule.discharge_rate[s][t]]);
            (unit.inflow[t] - (levels[t] - dry) / hours).clamp(0.0, unit.inflow[t])
        });
        schedule.set::<StorageUnit>(&super::tables::SPILL, spill);
    }
    Ok(0.0)
}

pub(super) fn costs(scenario: &Scenario, schedule: &mut Schedule) {
    let (units, steps) = (&scenario.storage_units, scenario.steps);
    schedule.charge_cost = table_of(units, steps, |_, s, t| s.charge.cost[t] * cell(&schedule.charge_rate, &s.name, t));
    schedule.discharge_cost =
        table_of(units, steps, |_, s, t| s.discharge.cost[t] * cell(&schedule.discharge_rate, &s.name, t));
}
