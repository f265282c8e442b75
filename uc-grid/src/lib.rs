//! The numerics of a power grid: its islands, its DC flows, and its overloads before and after contingencies.
//!
//! Buses, lines and contingencies are numbered by their position in the [`GridData`], and steps from 0. Arrays go in and
//! come out: this crate knows nothing of what injects the power.

mod data;
pub mod dc;
mod error;
mod topology;

pub use data::{Branch, Contingency, GridData, Limit};
pub use error::{Error, Result};
pub use topology::{Outage, Split, Topology};
