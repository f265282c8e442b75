//! A scenario's entries, by kind.

use std::any::Any;

use super::Scenario;
use super::keys::SECTION_ORDER;
use crate::component::{Component, ComponentKind, List};
use crate::components::BUILT_IN;

impl Scenario {
    /// Its entries of any kind: `scenario.list::<Link>()`.
    pub fn list<C: Component>(&self) -> &[C] {
        let list = self.list_of(ComponentKind::of::<C>());
        list.and_then(|list| (list as &dyn Any).downcast_ref::<Vec<C>>()).map_or(&[], Vec::as_slice)
    }

    /// Those entries, open to change.
    pub fn list_mut<C: Component>(&mut self) -> &mut Vec<C> {
        let list: &mut dyn Any = self.list_of_mut(ComponentKind::of::<C>());
        list.downcast_mut().expect("a kind's list holds its own type")
    }

    /// Adds an entry of any kind.
    pub fn add<C: Component>(&mut self, entry: C) {
        self.list_mut().push(entry);
    }

    /// The kinds of which it has entries, apart from those that have a field here.
    pub fn other_kinds(&self) -> Vec<ComponentKind> {
        let has_entries = |kind: &ComponentKind| self.other_lists.filled().any(|list| list.kind() == *kind);
        self.kinds().into_iter().filter(has_entries).collect()
    }

    pub(crate) fn position_of<C: Component>(&self, name: &str) -> Option<usize> {
        self.name_hints.0.position(self.list::<C>(), name)
    }

    pub(crate) fn named<C: Component>(&self, name: &str) -> Option<&C> {
        Some(&self.list()[self.position_of::<C>(name)?])
    }

    pub(crate) fn named_mut<C: Component>(&mut self, name: &str) -> Option<&mut C> {
        let position = self.position_of::<C>(name)?;
        Some(&mut self.list_mut()[position])
    }

    /// Every built-in kind, and then those of the user's that it has entries of, by their nouns.
    pub(crate) fn kinds(&self) -> Vec<ComponentKind> {
        with_built_in(self.other_lists.filled().map(List::kind))
    }

    pub(crate) fn kinds_in_file_order(&self) -> Vec<ComponentKind> {
        in_file_order(self.kinds())
    }

    /// The lists that have a field here, even if empty, and the others that have entries.
    pub(crate) fn lists(&self) -> Vec<&dyn List> {
        self.kinds().into_iter().filter_map(|kind| self.list_of(kind)).collect()
    }

    pub(crate) fn list_of(&self, kind: ComponentKind) -> Option<&dyn List> {
        match kind.hooks.list {
            Some(slot) => Some((slot.get)(self)),
            None => self.other_lists.filled().find(|list| list.kind() == kind),
        }
    }

    pub(crate) fn list_of_mut(&mut self, kind: ComponentKind) -> &mut dyn List {
        if let Some(slot) = kind.hooks.list {
            return (slot.get_mut)(self);
        }
        let lists = &mut self.other_lists.0;
        let position = lists.iter().position(|list| list.kind() == kind).unwrap_or_else(|| {
            lists.push(kind.new_list());
            lists.len() - 1
        });
        &mut *lists[position]
    }

    /// Replaces its entries of a kind that has no field with another scenario's.
    pub(crate) fn copy_list(&mut self, kind: ComponentKind, from: &Self) {
        self.other_lists.0.retain(|list| list.kind() != kind);
        self.other_lists.0.extend(from.list_of(kind).map(List::copy));
    }

    /// The buses that the entries of these kinds name, with repeats.
    pub(crate) fn buses_of(&self, is_wanted: impl Fn(ComponentKind) -> bool) -> Vec<String> {
        let mut buses = Vec::new();
        for list in self.lists().into_iter().filter(|list| is_wanted(list.kind())) {
            for nth in 0..list.len() {
                buses
                    .extend(list.copy_of(nth).fields(0).iter().filter_map(|field| field.bus_name().map(str::to_owned)));
            }
        }
        buses
    }
}

/// The built-in kinds, and then the others among these, once each and by their nouns.
pub(crate) fn with_built_in(kinds: impl IntoIterator<Item = ComponentKind>) -> Vec<ComponentKind> {
    let mut own: Vec<_> = kinds.into_iter().filter(|kind| !BUILT_IN.contains(kind)).collect();
    own.sort_by_key(|kind| kind.noun);
    own.dedup();
    [BUILT_IN, &own].concat()
}

pub(crate) fn in_file_order(mut kinds: Vec<ComponentKind>) -> Vec<ComponentKind> {
    kinds.sort_by_key(|kind| SECTION_ORDER.iter().position(|section| *section == kind.section).unwrap_or(usize::MAX));
    kinds
}
