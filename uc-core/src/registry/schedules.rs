//! A schedule's tables, by kind of component.

use super::built_in::{NESTED, with_built_in};
use crate::component::{ComponentKind, NestedOutput, Output, Role};
use crate::{Schedule, Table};

impl Schedule {
    /// The table that has this key in a solution file, if it is by one name and is not empty.
    pub fn table(&self, key: &str) -> Option<&Table> {
        Some(self.get(self.output_called(key)?.1)).filter(|table| !table.is_empty())
    }

    /// That table, open to change.
    pub fn table_mut(&mut self, key: &str) -> Option<&mut Table> {
        let table = self.stored_mut(self.output_called(key)?.1.key)?;
        Some(table).filter(|table| !table.is_empty())
    }

    fn output_called(&self, key: &str) -> Option<(ComponentKind, &'static Output)> {
        self.outputs()
            .into_iter()
            .find(|(_, output)| [Some(output.key), output.key_03, output.key_05].contains(&Some(key)))
    }

    /// Every built-in kind, and those of the user's that it has tables of.
    pub(crate) fn kinds(&self) -> Vec<ComponentKind> {
        with_built_in(self.added_kinds())
    }

    pub(crate) fn outputs(&self) -> Vec<(ComponentKind, &'static Output)> {
        self.kinds().into_iter().flat_map(|kind| kind.tables.iter().map(move |output| (kind, output))).collect()
    }

    pub(crate) fn nested_outputs() -> impl Iterator<Item = (ComponentKind, &'static NestedOutput)> {
        NESTED.iter().flat_map(|&(kind, outputs)| outputs.iter().map(move |nested| (kind, nested)))
    }

    /// What all scenarios share: each status by unit and step, and then each decision for the whole horizon.
    pub(crate) fn first_stage(&self) -> Vec<bool> {
        let decisions = self.outputs().into_iter().filter(|(_, output)| output.role == Role::Decision);
        let decisions = decisions.flat_map(|(_, output)| self.get(output).values()).flat_map(|series| series.first());
        self.is_on.values().flatten().chain(decisions).map(|&value| value > 0.5).collect()
    }

    /// Whether every series has the scenario's steps.
    pub(crate) fn fits(&self, scenario: &crate::Scenario) -> bool {
        self.outputs()
            .into_iter()
            .flat_map(|(_, output)| self.get(output).values())
            .all(|series| series.len() == scenario.steps)
    }

    /// Empties every table that pricing fills.
    pub(crate) fn clear_prices(&mut self) {
        for (kind, output) in self.outputs().into_iter().filter(|(_, output)| output.is_priced()) {
            self.replace(kind, output, Table::new());
        }
        for (_, nested) in Self::nested_outputs().filter(|(_, nested)| nested.output.is_priced()) {
            self.nested_mut(nested).clear();
        }
    }
}
