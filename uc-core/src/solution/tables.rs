//! A schedule's tables, by kind of component.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use indexmap::IndexMap;

use super::{Schedule, Table};
use crate::component::{Component, ComponentKind, NestedOutput, Output, Role};
use crate::components::BUILT_IN;
use crate::instance::with_built_in;

/// By key, the tables that have no field of their own. None is empty.
pub(crate) type OtherTables = BTreeMap<&'static str, (ComponentKind, Table)>;

static EMPTY: LazyLock<Table> = LazyLock::new(Table::new);

impl Schedule {
    /// The table that has this key in a solution file, if it is by one name and is not empty.
    pub fn table(&self, key: &str) -> Option<&Table> {
        Some(self.get(self.output_called(key)?.1)).filter(|table| !table.is_empty())
    }

    /// That table, open to change.
    pub fn table_mut(&mut self, key: &str) -> Option<&mut Table> {
        let output = self.output_called(key)?.1;
        let table = match output.slot {
            Some(slot) => (slot.get_mut)(self),
            None => &mut self.other_tables.get_mut(output.key)?.1,
        };
        Some(table).filter(|table| !table.is_empty())
    }

    fn output_called(&self, key: &str) -> Option<(ComponentKind, &'static Output)> {
        self.outputs()
            .into_iter()
            .find(|(_, output)| [Some(output.key), output.key_03, output.key_05].contains(&Some(key)))
    }

    /// Every built-in kind, and those of the user's that it has tables of.
    pub(crate) fn kinds(&self) -> Vec<ComponentKind> {
        with_built_in(self.other_tables.values().map(|(kind, _)| *kind))
    }

    pub(crate) fn outputs(&self) -> Vec<(ComponentKind, &'static Output)> {
        self.kinds().into_iter().flat_map(|kind| kind.tables.iter().map(move |output| (kind, output))).collect()
    }

    pub(crate) fn nested_outputs() -> impl Iterator<Item = (ComponentKind, &'static NestedOutput)> {
        BUILT_IN.iter().flat_map(|&kind| kind.hooks.nested_tables.iter().map(move |nested| (kind, nested)))
    }

    pub(crate) fn get(&self, output: &Output) -> &Table {
        match output.slot {
            Some(slot) => (slot.get)(self),
            None => self.other_tables.get(output.key).map_or(&EMPTY, |(_, table)| table),
        }
    }

    pub(crate) fn nested(&self, nested: &NestedOutput) -> &IndexMap<String, Table> {
        (nested.slot.get)(self)
    }

    /// Returns the table that it had.
    pub(crate) fn replace(&mut self, kind: ComponentKind, output: &Output, table: Table) -> Table {
        let old = match output.slot {
            Some(slot) => return std::mem::replace((slot.get_mut)(self), table),
            None if table.is_empty() => self.other_tables.remove(output.key),
            None => self.other_tables.insert(output.key, (kind, table)),
        };
        old.map(|(_, table)| table).unwrap_or_default()
    }

    pub(crate) fn set<C: Component>(&mut self, output: &Output, table: Table) {
        self.replace(ComponentKind::of::<C>(), output, table);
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
            (nested.slot.get_mut)(self).clear();
        }
    }
}

/// Rounds off what a solver leaves in the last digits.
pub(crate) fn tidy(value: f64) -> f64 {
    if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

/// A value for each component and step.
pub(crate) fn table_of<C: Component>(all: &[C], steps: usize, value_at: impl Fn(usize, &C, usize) -> f64) -> Table {
    let series = |id: usize, component: &C| (0..steps).map(|t| tidy(value_at(id, component, t))).collect();
    all.iter().enumerate().map(|(id, component)| (component.name().to_owned(), series(id, component))).collect()
}

/// Zero for a name that the table lacks.
pub(crate) fn cell(table: &Table, name: &str, step: usize) -> f64 {
    table.get(name).map_or(0.0, |series| series[step])
}
