//! The lists of entries that have no field in a scenario.

use std::any::Any;
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use super::ComponentKind;

/// A `Vec` of entries, whatever their type.
pub(crate) trait StoredList: Any + Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn is_empty(&self) -> bool;
    fn copy(&self) -> Box<dyn StoredList>;
    fn equals(&self, other: &dyn Any) -> bool;
}

impl<C: Clone + Debug + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe + 'static> StoredList for Vec<C> {
    fn is_empty(&self) -> bool {
        Vec::is_empty(self)
    }

    fn copy(&self) -> Box<dyn StoredList> {
        Box::new(self.clone())
    }

    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }
}

/// An empty list is as good as none.
#[derive(Debug, Default)]
pub(super) struct OtherLists(pub Vec<(ComponentKind, Box<dyn StoredList>)>);

impl OtherLists {
    pub fn filled(&self) -> impl Iterator<Item = (ComponentKind, &dyn StoredList)> {
        self.0.iter().map(|(kind, list)| (*kind, &**list)).filter(|(_, list)| !list.is_empty())
    }
}

impl Clone for OtherLists {
    fn clone(&self) -> Self {
        Self(self.filled().map(|(kind, list)| (kind, list.copy())).collect())
    }
}

impl PartialEq for OtherLists {
    fn eq(&self, other: &Self) -> bool {
        self.filled().count() == other.filled().count()
            && self.filled().all(|(_, list)| other.filled().any(|(_, theirs)| list.equals(theirs)))
    }
}
