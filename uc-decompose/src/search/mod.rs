//! From the master problem's mix to whole decisions.

mod dive;
mod fixing;
mod revise;
mod rounding;

pub use dive::{Dive, Node};
