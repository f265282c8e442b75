//! Where a scenario keeps each kind's entries. Nothing else can tell whether that is in a field.

use std::any::{Any, TypeId};

use super::lists::StoredList;
use super::{ComponentKind, Scenario};

/// The fields that hold entries, each borrowed in this way.
macro_rules! fields_of {
    ($scenario:ident, $($borrow:tt)+) => {
        [
            $($borrow)+ $scenario.buses as $($borrow)+ dyn Any,
            $($borrow)+ $scenario.thermal_units,
            $($borrow)+ $scenario.profiled_units,
            $($borrow)+ $scenario.storage_units,
            $($borrow)+ $scenario.price_sensitive_loads,
            $($borrow)+ $scenario.lines,
            $($borrow)+ $scenario.contingencies,
            $($borrow)+ $scenario.reserves,
        ]
    };
}

impl Scenario {
    /// Its list of this type, if it has one.
    pub(crate) fn stored(&self, list_type: TypeId) -> Option<&dyn Any> {
        let others = self.other_lists.0.iter().map(|(_, list)| &**list as &dyn Any);
        fields_of!(self, &).into_iter().chain(others).find(|list| (**list).type_id() == list_type)
    }

    /// Its list of this kind, which is made if need be.
    pub(crate) fn stored_mut(&mut self, kind: ComponentKind, new_list: fn() -> Box<dyn StoredList>) -> &mut dyn Any {
        if self.stored((kind.list_type)()).is_none() {
            self.other_lists.0.push((kind, new_list()));
        }
        let others = self.other_lists.0.iter_mut().map(|(_, list)| &mut **list as &mut dyn Any);
        let mut lists = fields_of!(self, &mut).into_iter().chain(others);
        lists.find(|list| (**list).type_id() == (kind.list_type)()).expect("the list was made above")
    }

    /// Its entries of this type.
    pub(crate) fn entries<C: 'static>(&self) -> &[C] {
        self.stored(TypeId::of::<Vec<C>>()).and_then(|list| list.downcast_ref::<Vec<C>>()).map_or(&[], Vec::as_slice)
    }

    /// The kinds that were added to it. With the built-in kinds, those are all that it can have entries of.
    pub(crate) fn added_kinds(&self) -> impl Iterator<Item = ComponentKind> {
        self.other_lists.filled().map(|(kind, _)| kind)
    }
}
