//! The built-in kinds of component, one to a folder. Power is in MW, and prices are per MW and step.
//!
//! In each folder, `mod.rs` implements the trait, `tables.rs` declares the results, `rows.rs` has the model, and
//! `validate.rs` has the rules again, with nothing of the model.

pub(crate) mod buses;
pub(crate) mod constraints;
pub(crate) mod contingencies;
mod forced_outages;
pub(crate) mod fuels;
pub(crate) mod interfaces;
pub(crate) mod investment;
pub(crate) mod lines;
pub(crate) mod links;
pub(crate) mod loads;
pub(crate) mod profiled;
pub(crate) mod reserves;
pub(crate) mod shunts;
pub(crate) mod storage;
pub(crate) mod thermal;
pub(crate) mod variables;
pub(crate) mod virtuals;

pub use constraints::{Constraint, Period};
pub use variables::UserVariable;
pub use virtuals::{VirtualKind, VirtualTransaction};
