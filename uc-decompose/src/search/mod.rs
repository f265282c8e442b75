//! From the master problem's mix to whole decisions.

mod branching;
mod closing;
mod dive;
mod pseudocosts;
mod tree;
mod fixing;
mod revise;
mod rounding;

pub use dive::{Dive, Node};
pub use closing::{Closing, Turn};
