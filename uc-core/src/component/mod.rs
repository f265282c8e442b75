//! What a kind of component implements, and what it is given. Nothing here names a built-in kind's rows.
//!
//! A [`Component`] states its keys, its rows and its rules once. From those it is read, checked, written, sliced,
//! solved, validated, priced and tabulated. `docs/how-to/component.md` works through an example.

mod audit;
mod builder;
mod checker;
mod description;
mod field;
mod handle;
mod kind;
mod lists;
mod output;
pub(crate) mod results;
mod solved;
mod switched;
mod windows;

pub use audit::{At, Audit};
pub(crate) use audit::{UnitLedger, add_to};
pub(crate) use builder::UnitPower;
pub use builder::{Builder, FlowSum};
pub use checker::Checker;
pub use description::Description;
pub use field::{Domain, Field, FileContext, Shape, Value};
pub(crate) use field::{LARGEST, Targets};
pub(crate) use handle::Families;
pub use handle::{Handle, Published};
pub use kind::Component;
pub(crate) use kind::List;
pub use lists::numbered;
pub(crate) use lists::{positions, table_of};
pub(crate) use output::{NestedOutput, Owners};
pub use output::{Output, Role, Subset};
pub(crate) use results::{HardLimit, Results, Source, SwitchedEntry};
pub use solved::Solved;
pub use switched::Switches;
pub use windows::{Ended, Window};

pub use crate::instance::{ComponentKind, Numbered};
pub use crate::solution::Account;
pub use uc_data::Findings;
pub use uc_formats::entry::Entry;
pub use uc_formats::output::Node;
