//! From the master problem's mix to whole decisions.

mod branching;
mod dive;
mod pseudocosts;
mod tree;
mod fixing;
mod revise;
mod rounding;

pub use dive::{Dive, Node};
pub use tree::Tree;
