//! The identity of a kind of component.

use std::any::{Any, TypeId};
use std::fmt;
use std::panic::RefUnwindSafe;

/// A kind of component, whatever its type. Its [`Description`](crate::component::Description) is reached through `Deref`.
#[derive(Clone, Copy)]
pub struct ComponentKind {
    /// The type of a list of its entries.
    pub(crate) list_type: fn() -> TypeId,
    /// What its [`Component`](crate::component::Component) does. That trait is given scenarios and schedules, so they cannot name it.
    pub(crate) behaviour: &'static (dyn Any + Send + Sync + RefUnwindSafe),
}

impl PartialEq for ComponentKind {
    fn eq(&self, other: &Self) -> bool {
        (self.list_type)() == (other.list_type)()
    }
}

impl fmt::Debug for ComponentKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("ComponentKind").field(&(self.list_type)()).finish()
    }
}
