//! Why a unit does what it does.

use std::fmt;

use serde::Serialize;
use uc_data::text::{amount, number, quoted};

use super::marginal::{self, AT_LIMIT, is_at_ramp_limit};
use super::moment::{Moment, position_of};
use super::opposite::{self, OppositeStatus};
use crate::component::{ComponentKind, Role};
use crate::solution::cell;
use crate::{Options, ProfiledUnit, Result, StorageUnit, ThermalUnit, UcModel};

/// Why a unit does what it does at one step. It prints as its sentences.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct UnitExplanation {
    /// The unit's name.
    pub unit: String,
    /// The step, from 1.
    pub step: usize,
    /// When that starts, if the instance has dates.
    pub time: Option<String>,
    /// Whether it is on, if it is a thermal unit.
    pub is_on: Option<bool>,
    /// In MW. What it takes is negative.
    pub output: f64,
    /// At its bus, in $/MWh.
    pub price: f64,
    /// The rule that holds its status, if one does.
    pub rule: Option<String>,
    /// The limit that holds its output, if one does.
    pub limit: Option<String>,
    /// What the prices pay it for energy and reserves at this step, less its costs.
    pub profit: f64,
    /// Likewise over all steps.
    pub total_profit: f64,
    /// For a thermal unit.
    pub opposite_status: Option<OppositeStatus>,
    /// All that in plain words.
    pub sentences: Vec<String>,
}

impl fmt::Display for UnitExplanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentences.join("\n"))
    }
}

impl Moment<'_> {
    /// For a thermal, profiled or storage unit. `uc` is the instance's model, with any rows of yours. It is solved with each
    /// status of a thermal unit, from the options' gap down, until it is known which is cheaper or the time limit ends.
    pub fn explain_unit(&self, name: &str, uc: &UcModel, options: &Options) -> Result<UnitExplanation> {
        let (scenario, schedule, t) = (self.scenario(), self.schedule(), self.step);
        let thermal =
            scenario.thermal_units.iter().map(|unit| (&*unit.name, &unit.bus, ComponentKind::of::<ThermalUnit>()));
        let profiled =
            scenario.profiled_units.iter().map(|unit| (&*unit.name, &unit.bus, ComponentKind::of::<ProfiledUnit>()));
        let storage =
            scenario.storage_units.iter().map(|unit| (&*unit.name, &unit.bus, ComponentKind::of::<StorageUnit>()));
        let units: Vec<_> = thermal.chain(profiled).chain(storage).collect();
        let position = position_of("unit", name, units.iter().map(|unit| unit.0))?;
        let (_, bus, kind) = units[position];
        let money = |role: Role, t: usize| {
            schedule.money_tables(kind, role).iter().map(|table| cell(table, name, t)).sum::<f64>()
        };
        let profit = |t: usize| money(Role::Revenue, t) - money(Role::Cost, t);
        let mut found = UnitExplanation {
            unit: name.to_owned(),
            step: t + 1,
            time: self.time(),
            is_on: None,
            output: 0.0,
            price: self.price(bus),
            rule: None,
            limit: None,
            profit: profit(t),
            total_profit: (0..scenario.steps).map(profit).sum(),
            opposite_status: None,
            sentences: Vec::new(),
        };
        (found.output, found.limit) = self.output_and_limit(position);
        if let Some(unit) = scenario.thermal_units.get(position) {
            let is_on = cell(&schedule.is_on, name, t) > 0.5;
            (found.is_on, found.rule) = (Some(is_on), self.rule_on_status(unit, is_on));
            found.limit = found.limit.filter(|_| is_on);
            found.opposite_status = Some(opposite::cost(uc, self.solution, (uc.is_on[(position, t)], is_on), options)?);
        }
        found.sentences = self.sentences_on_unit(&found, scenario.thermal_units.get(position));
        Ok(found)
    }

    /// For the unit at this position among the thermal, the profiled and the storage units.
    fn output_and_limit(&self, position: usize) -> (f64, Option<String>) {
        let (scenario, schedule, t) = (self.scenario(), self.schedule(), self.step);
        let first = |limits: &[(bool, &str)]| limits.iter().find(|limit| limit.0).map(|limit| limit.1.to_owned());
        let held = |unit: &str| schedule.spinning_reserve.values().any(|held| cell(held, unit, t) > AT_LIMIT);
        if let Some(unit) = scenario.thermal_units.get(position) {
            let output = cell(&schedule.production, &unit.name, t);
            let limit = first(&[
                (output >= unit.max_power(t) - AT_LIMIT, "its maximum"),
                (output <= unit.min_power(t) + AT_LIMIT, "its minimum"),
                (is_at_ramp_limit(self, unit), "its ramp limit"),
                (held(&unit.name), "the reserve that it holds"),
            ]);
            return (output, limit);
        }
        let position = position - scenario.thermal_units.len();
        if let Some(unit) = scenario.profiled_units.get(position) {
            let output = cell(&schedule.profiled_production, &unit.name, t);
            let limits = [
                (output >= unit.max_power[t] - AT_LIMIT, "what is available"),
                (output <= unit.min_power[t] + AT_LIMIT, "its minimum"),
            ];
            return (output, first(&limits));
        }
        let unit = &scenario.storage_units[position - scenario.profiled_units.len()];
        let [level, charge, discharge] = [&schedule.storage_level, &schedule.charge_rate, &schedule.discharge_rate]
            .map(|table| cell(table, &unit.name, t));
        let (least, most) = unit.level_limits(t, scenario.steps);
        let limit = first(&[
            (
                discharge > AT_LIMIT && discharge >= unit.discharge.max_rate[t] - AT_LIMIT,
                "its greatest rate of discharge",
            ),
            (charge > AT_LIMIT && charge >= unit.charge.max_rate[t] - AT_LIMIT, "its greatest rate of charge"),
            (level <= least + AT_LIMIT, "its least level"),
            (level >= most - AT_LIMIT, "its greatest level"),
        ]);
        (discharge - charge, limit)
    }

    fn rule_on_status(&self, unit: &ThermalUnit, is_on: bool) -> Option<String> {
        let (scenario, t) = (self.scenario(), self.step);
        let statuses = &self.schedule().is_on[&unit.name];
        let switched = (0..=t).rev().find(|&step| match step.checked_sub(1) {
            Some(before) => (statuses[before] > 0.5) != is_on,
            None => unit.initial.is_some_and(|state| state.has_status() && state.is_on != is_on),
        });
        let age = switched.map_or(t + unit.initial.map_or(0, |state| state.steps), |step| t - step);
        let since =
            switched.map_or("before the first step".to_owned(), |step| format!("at {}", scenario.timing().when(step)));
        let (least, word, switch) =
            if is_on { (unit.min_uptime, "uptime", "started") } else { (unit.min_downtime, "downtime", "stopped") };
        let falls_to = |power: f64| power - (0..t).map(|step| unit.ramp_down_at(step)).sum::<f64>();
        let is_too_high = unit.initial.is_some_and(|state| {
            state.is_on && state.has_power() && falls_to(state.power) > unit.shutdown_limit_at(t) + AT_LIMIT
        });
        match () {
            () if !unit.in_service[t] => Some("it is out of service".to_owned()),
            () if unit.must_run[t] => Some("it must run".to_owned()),
            () if unit.commitment[t].is_some() => Some("its data fixes its status".to_owned()),
            () if is_on && switched.is_none() && is_too_high => {
                Some("it cannot ramp down from its initial output in time to stop".to_owned())
            }
            () if 0 < age && age < least => Some(format!(
                "it {switch} {since}, and its minimum {word} is {} h",
                number(least as f64 * scenario.step_hours())
            )),
            () => None,
        }
    }

    fn sentences_on_unit(&self, found: &UnitExplanation, thermal: Option<&ThermalUnit>) -> Vec<String> {
        let (name, price, output) = (quoted(&found.unit), amount(found.price, 2), amount(found.output.abs(), 1));
        let doing = match found.is_on {
            Some(false) => "is off".to_owned(),
            Some(true) => format!("is on, at {output} MW"),
            None => format!("{} {output} MW", if found.output < 0.0 { "takes" } else { "gives" }),
        };
        let mut sentences =
            vec![format!("At {}, unit {name} {doing}. The price at its bus is {price} $/MWh.", self.when())];
        sentences.extend(found.rule.iter().map(|rule| format!("A rule holds its status: {rule}.")));
        if marginal::units(self).iter().any(|unit| unit.unit == found.unit) {
            sentences.push("It is marginal: it would answer one more MW of load.".to_owned());
        } else {
            sentences.extend(found.limit.iter().map(|limit| format!("Its output is held by {limit}.")));
        }
        if let Some(unit) = thermal.filter(|unit| found.is_on == Some(false) && unit.max_power(self.step) > 0.0) {
            let (scenario, most) = (self.scenario(), unit.max_power(self.step));
            let (average, start) = (
                self.per_mwh(scenario.running_cost(unit, self.step, most) / most),
                scenario.start_cost(unit, self.step, 0),
            );
            sentences.push(format!(
                "At full output it would cost {} $/MWh, and a start at least ${}.",
                amount(average, 2),
                amount(start, 0)
            ));
        }
        let dollars = |value: f64| format!("${}", amount(value.abs(), if value.abs() < 100.0 { 2 } else { 0 }));
        let result = |profit: f64| format!("{} {}", if profit < 0.0 { "loses" } else { "earns" }, dollars(profit));
        sentences.push(format!(
            "At these prices it {} in this step, and {} over all steps.",
            result(found.profit),
            result(found.total_profit)
        ));
        let other = if found.is_on == Some(true) { "off" } else { "on" };
        let range = |low: f64, high: f64| {
            if dollars(low) == dollars(high) {
                dollars(low)
            } else {
                format!("between {} and {}", dollars(low), dollars(high))
            }
        };
        sentences.extend(found.opposite_status.map(|opposite| match opposite {
            OppositeStatus::Impossible => format!("No schedule has it {other} at this step."),
            OppositeStatus::Unknown => format!("The time ran out before it was known what having it {other} would cost."),
            OppositeStatus::Bounded { at_least, at_most } => match (at_least, at_most) {
                (0.0, 0.0) => format!("Having it {other} at this step would cost the same."),
                _ if at_least >= 0.0 => format!("Having it {other} at this step would cost {} more.", range(at_least, at_most)),
                _ if at_most <= 0.0 => format!("Having it {other} at this step would save {}, within this instance's own steps.", range(at_most, at_least)),
                _ => format!(
                    "Having it {other} at this step would save at most {}, or cost at most {} more; the time ran out before it was known which.",
                    dollars(at_least),
                    dollars(at_most)
                ),
            },
        }));
        sentences
    }
}
