//! Dantzig–Wolfe decomposition of a sparse model. It knows nothing of what the model is about.
//!
//! A [`Layout`] says which columns form a block. A row within one block is local, and all others link:
//!
//! ```text
//! min Σₖ cₖxₖ   subject to   Σₖ Aₖxₖ ≥ d   and   xₖ ∈ Xₖ for each block k.
//! ```
//!
//! For any prices y ≥ 0 on the linking rows, the Lagrangian
//!
//! ```text
//! L(y) = yᵀd + Σₖ min { (cₖ − Aₖᵀy)ᵀx : x ∈ Xₖ }
//! ```
//!
//! is a lower bound (Geoffrion 1974, "Lagrangean relaxation for integer programming", *Mathematical Programming
//! Study* 2). Each minimum comes from an [`Oracle`], which may minimise over more than Xₖ, and sees only reduced costs.
//! So no edit of costs, bounds or rows needs a case of its own.
//!
//! [`Structure`] reads the model, [`Master`] raises the bound and mixes the oracles' points, and [`Dive`] turns that mix
//! into whole decisions. The example `lot_sizing` shows all three. If a gap is left, [`Separator`] adds cutting planes, and
//! [`Closing`] branches and dives in turn. This crate serves `uc-core`, and its API may change.

mod cutting;
mod deadline;
mod error;
mod layout;
mod lazy;
mod master;
mod oracle;
mod search;
mod settings;
mod structure;
mod tools;
#[cfg(test)]
mod toy;
mod workers;

pub use cutting::{Rounded, Separator, Summand, most_violated};
pub use deadline::Deadline;
pub use error::{Error, Result};
pub use layout::{BlockLayout, Layout, Port, PortGroup};
pub use lazy::{Cut, CutKey, Effort, LazyRows, Mix, NoLazyRows};
pub use master::{Goal, Master, Prices};
pub use oracle::{BlockView, Oracle, Point, Priced, Recognised, Recogniser, Sum};
pub use search::{Closing, Dive, Node, Turn, cutoff};
pub use structure::{BlockReport, Method, Structure};
pub use tools::Tools;
pub use workers::Workers;
