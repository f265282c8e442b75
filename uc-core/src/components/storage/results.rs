use crate::solution::{cell, table_of};
use crate::solve::Extractor;
use crate::{Result, Scenario, Schedule, StorageUnit, Table, UcModel, Var};

/// A smaller rate is a solver's rounding.
const IDLE: f64 = 1e-6;

pub(super) fn directions(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let is_active =
        |rates: &Table| extractor.table(&extractor.scenario.storage_units, |s, t| (rates[s][t] > IDLE).into());
    (schedule.is_charging, schedule.is_discharging) =
        (is_active(&schedule.charge_rate), is_active(&schedule.discharge_rate));
    let (units, hours) = (&extractor.scenario.storage_units, extractor.scenario.step_hours());
    if units.iter().any(StorageUnit::has_inflow) {
        let spill = extractor.table(units, |s, t| {
            let (unit, levels) = (&units[s], &schedule.storage_level[s]);
            let dry = unit.kept_level(t, levels)
                + unit.gain(t, hours, [schedule.charge_rate[s][t], schedule.discharge_rate[s][t]]);
            (unit.inflow[t] - (levels[t] - dry) / hours).clamp(0.0, unit.inflow[t])
        });
        schedule.set::<StorageUnit>(&super::SPILL, spill);
    }
    Ok(0.0)
}

pub(super) fn costs(scenario: &Scenario, schedule: &mut Schedule) {
    let (units, steps) = (&scenario.storage_units, scenario.steps);
    schedule.charge_cost = table_of(units, steps, |_, s, t| s.charge.cost[t] * cell(&schedule.charge_rate, &s.name, t));
    schedule.discharge_cost =
        table_of(units, steps, |_, s, t| s.discharge.cost[t] * cell(&schedule.discharge_rate, &s.name, t));
}

pub(super) fn held_directions(uc: &UcModel, position: usize, schedule: &Schedule) -> Vec<(Var, f64)> {
    let (scenario, dispatch, mut held) = (&uc.instance().scenarios()[position], &uc.dispatches()[position], Vec::new());
    for (s, unit) in scenario.storage_units.iter().enumerate() {
        for t in 0..scenario.steps {
            let is_active =
                [&schedule.charge_rate, &schedule.discharge_rate].map(|rates| cell(rates, &unit.name, t) > IDLE);
            let ways =
                [(dispatch.is_charging[(s, t)], &unit.charge), (dispatch.is_discharging[(s, t)], &unit.discharge)];
            for (way, (var, conversion)) in ways.into_iter().enumerate() {
                // Where nothing keeps an idle unit from the next MW, it may set the price.
                let is_barred = conversion.min_rate[t] > 0.0 || is_active[1 - way] && !unit.allows_simultaneous[t];
                held.extend((is_active[way] || is_barred).then_some((var, is_active[way].into())));
            }
        }
    }
    held
}
