//! Whether a schedule's tables belong to the instance at all.

use std::collections::HashSet;

use crate::component::Audit;
use crate::{Rule, Schedule, Table, Violation};
use uc_data::text::quoted;

impl Audit<'_> {
    /// Returns whether the other checks can run.
    pub(super) fn check_shape(&mut self) -> bool {
        let found_before = self.validation.violations.len();
        for (kind, output) in self.schedule.outputs() {
            let (key, table) = self.keyed(output);
            if table.is_empty() && !output.is_required {
                continue;
            }
            let (noun, names) = kind.owners(output, self.scenario);
            if output.is_required {
                let needed = kind.holders(output, self.scenario);
                for name in needed.iter().filter(|name| !table.contains_key(**name)) {
                    self.misshapen(Rule::Shape, name, format!("{} lacks {noun} {}", quoted(key), quoted(name)));
                }
            }
            self.check_names(key, table.keys(), (noun, names));
            self.check_values(key, table);
        }
        for (kind, nested) in Schedule::nested_outputs() {
            let (key, products) = (nested.output.key, self.schedule.nested(nested));
            self.check_names(key, products.keys(), kind.owners(&nested.output, self.scenario));
            for table in products.values() {
                self.check_names(key, table.keys(), (nested.inner)(self.scenario));
                self.check_values(key, table);
            }
        }
        for unit in self.scenario.thermal_units.iter().filter(|unit| unit.initial.is_none()) {
            self.misshapen(
                Rule::Instance,
                &unit.name,
                format!("the instance gives unit {} no initial state", quoted(&unit.name)),
            );
        }
        self.validation.violations.len() == found_before
    }

    fn check_names<'n>(
        &mut self,
        key: &str,
        given: impl Iterator<Item = &'n String>,
        (noun, known): (&str, Vec<&str>),
    ) {
        let known: HashSet<&str> = known.into_iter().collect();
        for name in given.filter(|name| !known.contains(name.as_str())) {
            self.misshapen(
                Rule::Shape,
                name,
                format!("{} has {}, which is no {noun} of the instance", quoted(key), quoted(name)),
            );
        }
    }

    fn check_values(&mut self, key: &str, table: &Table) {
        let steps = self.scenario.steps;
        for (name, series) in table {
            let fault = match series.iter().position(|value| value.is_nan() || value.abs() >= 1e30) {
                _ if series.len() != steps => format!("{} values, but there are {steps} steps", series.len()),
                Some(step) => format!("no finite number at step {}", step + 1),
                None => continue,
            };
            self.misshapen(Rule::Shape, name, format!("{} > {} has {fault}", quoted(key), quoted(name)));
        }
    }

    fn misshapen(&mut self, rule: Rule, name: &str, message: String) {
        let (scenario, component) = (self.label(), Some(name.to_owned()));
        self.validation.violations.push(Violation {
            rule,
            scenario,
            component,
            step: None,
            time: None,
            amount: 0.0,
            message,
        });
    }
}
