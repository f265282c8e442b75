//! Profiled units, price-sensitive loads and storage.

use super::{At, Audit, Rule, TOLERANCE};
use crate::StorageUnit;
use crate::solution::table_keys as keys;
use crate::text::number;

impl Audit<'_> {
    pub(super) fn check_other_components(&mut self) {
        let (scenario, schedule) = (self.scenario, self.schedule);
        for unit in &scenario.profiled_units {
            for (t, &output) in self.series(&schedule.profiled_production, &unit.name).iter().enumerate() {
                let at = At("unit", &unit.name, t);
                self.within(Rule::OutputLimits, at, "output", output, (unit.min_power[t], unit.max_power[t]));
                self.stated_cost(
                    at,
                    (keys::profiled_cost, &schedule.profiled_cost),
                    unit.cost[t] * output,
                    unit.cost[t],
                );
                self.costs.production += unit.cost[t] * output;
                self.inject(&unit.bus, t, output);
            }
        }
        for load in &scenario.price_sensitive_loads {
            for (t, &served) in self.series(&schedule.price_sensitive_load, &load.name).iter().enumerate() {
                self.within(
                    Rule::DemandLimits,
                    At("load", &load.name, t),
                    "the power served",
                    served,
                    (0.0, load.demand[t]),
                );
                self.costs.demand -= load.revenue[t] * served;
                self.inject(&load.bus, t, -served);
            }
        }
        for unit in &scenario.storage_units {
            (0..scenario.steps).for_each(|t| self.check_storage(unit, t));
        }
    }

    fn check_storage(&mut self, unit: &StorageUnit, t: usize) {
        let (at, s) = (At("storage unit", &unit.name, t), self.schedule);
        let (charge, discharge) =
            (self.series(&s.charge_rate, &unit.name)[t], self.series(&s.discharge_rate, &unit.name)[t]);
        for (what, rate, way, cost, (flag_key, flags)) in [
            (
                "the charge rate",
                charge,
                &unit.charge,
                (keys::charge_cost, &s.charge_cost),
                (keys::is_charging, &s.is_charging),
            ),
            (
                "the discharge rate",
                discharge,
                &unit.discharge,
                (keys::discharge_cost, &s.discharge_cost),
                (keys::is_discharging, &s.is_discharging),
            ),
        ] {
            self.check_flag(at, flag_key, self.series(flags, &unit.name)[t]);
            if rate.abs() > TOLERANCE {
                self.within(Rule::StorageRate, at, what, rate, (way.min_rate[t], way.max_rate[t]));
                // At a rate of zero the flag may be either.
                self.stated(Rule::Consistency, at, (flag_key, flags), 1.0, 0.5);
            }
            self.stated_cost(at, cost, way.cost[t] * rate, way.cost[t]);
            self.costs.storage += way.cost[t] * rate;
        }
        if !unit.allows_simultaneous[t] && charge.min(discharge) > TOLERANCE {
            let message = format!("it charges at {} and discharges at {} at once", number(charge), number(discharge));
            self.violate(Rule::StorageDirection, at, charge.min(discharge), message);
        }

        let levels = self.series(&s.storage_level, &unit.name);
        let before = if t > 0 { levels[t - 1] } else { unit.initial_level };
        let gain = self.scenario.step_hours()
            * (charge * unit.charge.efficiency[t] - discharge / unit.discharge.efficiency[t]);
        self.stated(
            Rule::StorageBalance,
            at,
            (keys::storage_level, &s.storage_level),
            (1.0 - unit.loss_factor[t]) * before + gain,
            TOLERANCE,
        );
        self.within(Rule::StorageLevel, at, "the level", levels[t], (unit.min_level[t], unit.max_level[t]));
        if t + 1 == self.scenario.steps {
            let limits =
                (unit.final_min_level.unwrap_or(f64::NEG_INFINITY), unit.final_max_level.unwrap_or(f64::INFINITY));
            self.within(Rule::StorageLevel, at, "the last level", levels[t], limits);
        }
        self.inject(&unit.bus, t, discharge - charge);
    }
}
