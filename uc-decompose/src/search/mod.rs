//! From the master problem's mix to whole decisions.

mod branching;
mod closing;
mod dive;
mod fixing;
mod pseudocosts;
mod revise;
mod rounding;
mod tree;

pub use closing::{Closing, Turn, cutoff};
pub use dive::{Dive, Node};
