//! A scenario's entries of every kind.

use super::built_in::{BUILT_IN, in_file_order, with_built_in};
use crate::component::{Field, List};
use crate::instance::ComponentKind;
use crate::{Instance, Scenario};
use uc_data::keys::SECTION_ORDER;

impl Scenario {
    /// The kinds of which it has entries, apart from those of format 0.4.
    pub fn other_kinds(&self) -> Vec<ComponentKind> {
        let is_in_04 = |kind: &ComponentKind| BUILT_IN.contains(kind) && SECTION_ORDER.contains(&kind.section);
        self.lists().into_iter().filter(|list| list.len() > 0).map(List::kind).filter(|kind| !is_in_04(kind)).collect()
    }

    /// Every built-in kind, and then those of the user's that it has entries of, by their nouns.
    pub(crate) fn kinds(&self) -> Vec<ComponentKind> {
        with_built_in(self.added_kinds())
    }

    pub(crate) fn kinds_in_file_order(&self) -> Vec<ComponentKind> {
        in_file_order(self.kinds())
    }

    /// The list of each of those kinds.
    pub(crate) fn lists(&self) -> Vec<&dyn List> {
        self.kinds().into_iter().map(|kind| self.list_of(kind)).collect()
    }

    /// The number of things that have a value at each step.
    pub(crate) fn component_count(&self) -> usize {
        self.lists().into_iter().filter(|list| !list.kind().tables.is_empty()).map(|list| list.len()).sum()
    }
}

impl Instance {
    /// By bus of the scenario at this position, whether it may throw a surplus away: it needs a unit that could produce one.
    pub(crate) fn surplus_buses(&self, position: usize) -> Vec<bool> {
        let scenario = &self.scenarios()[position];
        let mut may_spill = vec![false; scenario.buses.len()];
        if self.allows_surplus() {
            let buses = scenario.bus_positions();
            for list in scenario.lists().into_iter().filter(|list| list.kind().may_produce) {
                for mut entry in (0..list.len()).map(|nth| list.copy_of(nth)) {
                    entry.fields(0).iter().filter_map(Field::bus_name).for_each(|bus| may_spill[buses[bus]] = true);
                }
            }
        }
        may_spill
    }
}
