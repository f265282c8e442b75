//! Fuel supplies and security constraints, which become constraints.

use std::collections::HashMap;

use indexmap::IndexMap;
use uc_data::text::quoted;
use uc_data::{Quantity, Series, Term};

use super::reader::Reader;
use crate::StepLimit;
use crate::json::Json;

impl<'a> Reader<'a> {
    /// `users` has the units that draw on each supply.
    pub(super) fn read_fuel_supplies(&mut self, mut users: HashMap<String, Vec<&'a str>>) {
        let clock = self.clock;
        self.each("fuel_supply", |this, entry| {
            let kind: String = entry.required("fuel_supply_type");
            let (available, units) = (clock.limit(entry, "fuel_available", f64::INFINITY), users.remove(entry.name()));
            if kind != "instantaneous" {
                entry.depart(
                    "fuel_supply_type",
                    format!("it is {}, not \"instantaneous\"", quoted(&kind)),
                    "the supply is left out",
                );
            } else if let Some(units) = units {
                let burnt = Term::of(Quantity::Fuel, units.into_iter().map(|unit| (unit, 1.0)));
                let supply = StepLimit {
                    name: entry.name().to_owned(),
                    terms: vec![burnt],
                    maximum: available.stored().to_vec(),
                    ..StepLimit::default()
                };
                this.scenario.limits.push(supply);
            }
        });
        if let Some(name) = users.keys().filter(|name| !self.dropped.contains(&("fuel_supply", name))).min() {
            self.elements.error(
                "fuel_supply",
                format!("a generator draws on {}, which is not here", quoted(name)),
                "add it",
            );
        }
    }

    pub(super) fn read_security_constraints(&mut self) {
        let clock = self.clock;
        self.each("security_constraint", |this, entry| {
            let kind: String = entry.required("security_constraint_type");
            if kind != "pg" {
                entry.depart(
                    "security_constraint_type",
                    format!("it is {}, not \"pg\"", quoted(&kind)),
                    "the constraint is left out",
                );
                return entry.ignore_rest();
            }
            let by_step = clock.each(entry, "coefs", |entry, value| {
                let of_type = |kind: &'static str| {
                    let members = value.get("values").and_then(|values| values.get(kind)).and_then(Json::members);
                    members
                        .unwrap_or_default()
                        .iter()
                        .filter(|member| !this.dropped.contains(&(kind, &*member.0)))
                        .collect::<Vec<_>>()
                };
                let members = ["generator", "storage"].into_iter().flat_map(of_type);
                members
                    .map(|(name, weight)| (name.to_string(), entry.convert::<f64>("coefs", weight)))
                    .collect::<Vec<_>>()
            });
            let Some(by_step) = by_step else { return entry.missing("coefs") };
            let mut weights: IndexMap<&String, Vec<f64>> = IndexMap::new();
            for (t, members) in by_step.iter().enumerate() {
                members.iter().for_each(|(name, weight)| {
                    weights.entry(name).or_insert_with(|| vec![0.0; by_step.len()])[t] += weight
                });
            }
            let term = |(name, weights): (&String, Vec<f64>)| Term {
                factor: Series::from_fn(weights.len(), |t| weights[t]),
                ..Term::of(Quantity::Output, [(name, 1.0)])
            };
            let mut row = StepLimit {
                name: entry.name().to_owned(),
                terms: weights.into_iter().map(term).collect(),
                ..StepLimit::default()
            };
            row.minimum = clock.limit(entry, "lower_bound", f64::NEG_INFINITY).stored().to_vec();
            row.maximum = clock.limit(entry, "upper_bound", f64::INFINITY).stored().to_vec();
            let penalty = clock.limit(entry, "violation_penalty", f64::INFINITY);
            if !penalty.is_constant() {
                entry.depart(
                    "violation_penalty",
                    "it varies by step, and here it is one value",
                    "its greatest is used",
                );
            }
            row.penalty = Some(clock.hours * penalty.stored().iter().copied().fold(0.0, f64::max))
                .filter(|price| price.is_finite());
            this.scenario.limits.push(row);
        });
    }
}
