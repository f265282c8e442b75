//! Kinds of component, built in or your own.
//!
//! A [`Component`] states its keys, its rows and its rules once. From those it is read, checked, written, sliced,
//! solved, validated, priced and tabulated. `docs/how-to/component.md` works through an example.

mod checker;
pub(crate) mod convex;
mod description;
mod ended;
mod field;
mod hooks;
mod list;
mod output;
mod slot;

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

pub use checker::Checker;
pub(crate) use description::Account;
pub use description::{ComponentKind, Description};
pub use ended::Ended;
pub use field::{Domain, Field};
pub(crate) use field::{LARGEST, Shape, Targets, Value};
pub(crate) use hooks::{Hooks, Window, list_in};
pub(crate) use list::List;
pub use output::Output;
pub(crate) use output::{NestedOutput, Owners, Role, table_in};
pub(crate) use slot::Slot;

pub use crate::formulation::builder::Builder;
pub use crate::formulation::switched::Switches;
pub use crate::validate::audit::Audit;
use crate::{AsKey, Key, Model, Result};

/// One entry of a kind of component, such as one battery.
///
/// Put entries in a scenario with [`Scenario::add`](crate::Scenario::add), or have them read from files with
/// [`ReadOptions::component`](crate::ReadOptions::component).
pub trait Component: Clone + Debug + PartialEq + Send + Sync + UnwindSafe + RefUnwindSafe + 'static {
    /// Its section, its noun and its tables of results.
    const DESCRIPTION: Description;

    /// An entry with the default of every key.
    fn blank(name: &str) -> Self;

    /// Its name, which is unique in its section.
    fn name(&self) -> &str;

    /// Each key, with the field that holds its value.
    fn fields(&mut self) -> Vec<Field<'_>>;

    /// Reports what is wrong between its keys. Each value's own length, domain and reference are already checked.
    fn check(&self, _checker: &mut Checker<'_>) {}

    /// Adds the variables, rows and costs of one scenario's entries, as if there were no other scenario.
    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()>;

    /// Checks its results against its rules, and says what they inject and cost. Revenues follow from the same.
    fn validate(&self, audit: &mut Audit<'_>);

    /// Starts from the state in which an earlier window or market left it.
    fn carry_over(&mut self, _ended: &Ended<'_, Self>) {}
}

/// An entry with its position. It indexes a family, which then finds it by either.
pub struct Numbered<'a, C> {
    /// Its position among its kind.
    pub id: usize,
    pub(crate) data: &'a C,
}

/// The entries, ready to index a family: `x[e in numbered(all), t in 0..steps]`.
pub fn numbered<C: Component>(all: &[C]) -> impl Iterator<Item = Numbered<'_, C>> {
    all.iter().enumerate().map(|(id, data)| Numbered { id, data })
}

impl<C> Clone for Numbered<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for Numbered<'_, C> {}

impl<C: Component> AsKey for Numbered<'_, C> {
    fn key(&self) -> Key<'_> {
        Key::Id(self.id, self.data.name())
    }
}

impl<C> std::ops::Deref for Numbered<'_, C> {
    type Target = C;

    fn deref(&self) -> &C {
        self.data
    }
}

/// Lets a family be indexed by an entry of this type, through its name.
macro_rules! indexes_by_name {
    ($component:ty) => {
        impl $crate::AsKey for $component {
            fn key(&self) -> $crate::Key<'_> {
                $crate::Key::Name(&self.name)
            }
        }
    };
}
pub(crate) use indexes_by_name;
