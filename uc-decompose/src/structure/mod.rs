//! A model, read as blocks, lone columns, ports and linking rows.
//!
//! A port is a linear form that the blocks and the lone columns supply. Every linking row is a sum over ports: the
//! layout's, and one of its own for its other terms.

mod assemble;
mod draft;
mod identical;
mod lone;
mod partition;
pub(crate) mod parts;
mod scales;
mod subproblem;

pub(crate) use parts::{Definition, Dormant, Group, LinkingRow, Slot};

pub(crate) use subproblem::Subproblem;
pub use subproblem::{BlockReport, Method};

use parts::Interval;

/// Everything about a model that a search does not change. It does not borrow the model.
pub struct Structure {
    pub(crate) blocks: Vec<Subproblem>,
    /// The sets of blocks that could swap their points.
    pub(crate) identical: Vec<Vec<usize>>,
    pub(crate) intervals: Vec<Interval>,
    /// The lone columns' terms.
    pub(crate) terms: Vec<(Slot, f64)>,
    pub(crate) rows: Vec<LinkingRow>,
    /// Each port's rows, with its factor in them.
    links: Vec<(u32, f64)>,
    pub(crate) groups: Vec<Group>,
    /// Kept only for exact prices.
    pub(crate) definitions: Vec<Definition>,
    pub(crate) constant: f64,
    /// A row's deficit that is worth less than this cannot matter, whatever its price comes to.
    pub(crate) negligible_cost: f64,
}
