//! Finding entries and their tables, by type or by kind.

use std::collections::HashMap;

use super::audit::{Audit, Ledger};
use super::description::Description;
use super::field::Field;
use super::kind::{Component, List};
use super::output::Output;
use super::solved::Solved;
use crate::instance::{ComponentKind, Numbered};
use crate::solution::tidy;
use crate::{Scenario, Schedule, Table};

/// The entries, ready to index a family: `x[e in numbered(all), t in 0..steps]`.
pub fn numbered<C: Component>(all: &[C]) -> impl Iterator<Item = Numbered<'_, C>> + Clone {
    all.iter().enumerate().map(|(id, data)| Numbered { id, label: data.name(), data })
}

/// Each component's position, by name.
pub(crate) fn positions<T: Component>(components: &[T]) -> HashMap<&str, usize> {
    components.iter().enumerate().map(|(position, component)| (component.name(), position)).collect()
}

/// A value for each component and step.
pub(crate) fn table_of<C: Component>(all: &[C], steps: usize, value_at: impl Fn(usize, &C, usize) -> f64) -> Table {
    let series = |id: usize, component: &C| (0..steps).map(|t| tidy(value_at(id, component, t))).collect();
    all.iter().enumerate().map(|(id, component)| (component.name().to_owned(), series(id, component))).collect()
}

impl Scenario {
    /// Adds an entry of any kind.
    pub fn add<C: Component>(&mut self, entry: C) {
        self.list_mut().push(entry);
    }

    /// Its entry of a kind that has this name.
    pub fn named<C: Component>(&self, name: &str) -> Option<&C> {
        Some(&self.list()[self.position_of::<C>(name)?])
    }

    /// That entry, open to change.
    pub fn named_mut<C: Component>(&mut self, name: &str) -> Option<&mut C> {
        let position = self.position_of::<C>(name)?;
        Some(&mut self.list_mut()[position])
    }

    pub(crate) fn position_of<C: Component>(&self, name: &str) -> Option<usize> {
        self.name_hints.0.position(self.list(), C::name, name)
    }

    pub(crate) fn list_of(&self, kind: ComponentKind) -> &dyn List {
        kind.behaviour().list_in(self)
    }

    pub(crate) fn list_of_mut(&mut self, kind: ComponentKind) -> &mut dyn List {
        kind.behaviour().list_in_mut(self)
    }
}

impl Schedule {
    /// Fills one of a kind's tables, for [`Component::report`] and [`Component::derive`].
    pub fn set<C: Component>(&mut self, output: &Output, table: Table) {
        self.replace(ComponentKind::of::<C>(), output, table);
    }
}

impl Solved<'_> {
    /// A table with a value for each of these entries, by its position and the step.
    pub fn table<C: Component>(&self, all: &[C], value_at: impl Fn(usize, usize) -> f64) -> Table {
        table_of(all, self.scenario.steps, |id, _, t| value_at(id, t))
    }
}

impl Description {
    /// A kind whose keys stand in the entries of another, such as further keys of thermal units. Its entries have
    /// their hosts' names, and a host that gives none of its keys has none.
    pub const fn extending<Host: Component>(noun: &'static str) -> Self {
        Self { host: Some(ComponentKind::of::<Host>()), ..Self::new(Host::DESCRIPTION.section, noun) }
    }
}

impl ComponentKind {
    /// The names of the scenario's entries of this kind.
    pub fn names(self, scenario: &Scenario) -> Vec<&str> {
        let list = scenario.list_of(self);
        (0..list.len()).map(|nth| list.name(nth)).collect()
    }

    /// The names of the entries that have one of its tables.
    pub(crate) fn holders<'a>(self, output: &Output, scenario: &'a Scenario) -> Vec<&'a str> {
        self.names(scenario)
            .into_iter()
            .zip(0..)
            .filter(|&(_, nth)| output.is_held_by(scenario, nth))
            .map(|(name, _)| name)
            .collect()
    }

    /// What to call the owners of one of its tables, and the names that the table may hold.
    pub(crate) fn owners<'a>(self, output: &Output, scenario: &'a Scenario) -> (&'static str, Vec<&'a str>) {
        let owner = self.host.unwrap_or(self);
        output.owners.map_or_else(|| (owner.noun, owner.names(scenario)), |owners| owners(scenario))
    }

    /// Checks each of its entries, and passes on the entry's name and its ledger.
    pub(crate) fn audit_each<'a>(self, audit: &mut Audit<'a>, mut post: impl FnMut(&mut Audit<'a>, &'a str, Ledger)) {
        let list = audit.scenario.list_of(self);
        for nth in 0..list.len() {
            audit.entry = (self.host.unwrap_or(self).noun, list.name(nth));
            list.validate(nth, audit);
            let ledger = std::mem::take(&mut audit.ledger);
            post(audit, list.name(nth), ledger);
        }
    }

    /// Visits the fields of a blank entry; once for each option, which is passed too, if a choice changes the keys.
    pub(crate) fn visit_variants(self, mut visit: impl FnMut(Option<&'static str>, &[Field<'_>])) {
        let mut blank = self.behaviour().new_list();
        blank.push_blank("");
        let options = blank.fields(0).iter().find_map(|field| Some(field.options()?.to_vec())).unwrap_or_default();
        let mut keys_of = |option: usize| {
            blank.fields(0).iter_mut().for_each(|field| field.choose(option));
            blank.fields(0).iter().map(|field| field.key).collect::<Vec<_>>()
        };
        if (1..options.len()).all(|option| keys_of(option) == keys_of(0)) {
            return visit(None, &blank.fields(0));
        }
        for (option, name) in options.into_iter().enumerate() {
            blank.fields(0).iter_mut().for_each(|field| field.choose(option));
            visit(Some(name), &blank.fields(0));
        }
    }
}
