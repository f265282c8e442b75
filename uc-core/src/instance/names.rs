//! Finds an entry by its name. Many kinds name another's entry, so a search through the list would be quadratic.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

/// By kind, where each name stood when it was first asked for. The lists are open to change, so these are only hints,
/// and a clone starts without them.
#[derive(Default)]
pub(crate) struct NameHints(Mutex<HashMap<TypeId, HashMap<String, usize>>>);

impl Clone for NameHints {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl NameHints {
    /// Where the entry with this name is in its kind's list.
    pub fn position<C: 'static>(&self, list: &[C], name_of: fn(&C) -> &str, name: &str) -> Option<usize> {
        let index = || list.iter().enumerate().rev().map(|(nth, entry)| (name_of(entry).to_owned(), nth)).collect();
        let mut hints = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let hint = hints.entry(TypeId::of::<C>()).or_insert_with(index).get(name).copied();
        let has_name = |nth: &usize| list.get(*nth).is_some_and(|entry| name_of(entry) == name);
        hint.filter(has_name).or_else(|| (0..list.len()).find(has_name))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Instance, ThermalUnit};

    #[test]
    fn a_list_that_changes_is_searched_as_it_now_is() {
        let mut scenario = Instance::example("tiny").unwrap().scenario().clone();
        assert_eq!(scenario.position_of::<ThermalUnit>("gas"), Some(1));
        scenario.thermal_units.remove(0);
        assert_eq!(["coal", "gas"].map(|name| scenario.position_of::<ThermalUnit>(name)), [None, Some(0)]);
    }
}
