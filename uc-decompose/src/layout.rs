//! What a model's author says of its structure. None of it has to be true for a bound to be valid.

use std::ops::Range;

use crate::Recogniser;

/// Columns and rows are numbered as in [`Problem`](uc_model::backend::Problem).
#[derive(Default)]
pub struct Layout {
    /// A column in none of them joins the only block that its rows touch, or else stands alone.
    pub blocks: Vec<BlockLayout>,
    /// The columns that [lazy rows](crate::LazyRows) may run over.
    pub groups: Vec<PortGroup>,
    /// Rows that are priced even if they touch only one block, each with a first guess of its price.
    pub linking_rows: Vec<(usize, f64)>,
    /// Rows to leave out, since the lazy rows will bring them back if they are needed.
    pub lazy_rows: Vec<usize>,
}

/// The columns of one subproblem.
pub struct BlockLayout {
    /// What it is, for reports: "machine".
    pub kind: &'static str,
    /// Which one it is.
    pub name: String,
    /// No other block has these.
    pub columns: Vec<Range<usize>>,
    /// The binary columns among them that a dive decides. Those at one position, in all blocks, are taken to belong
    /// together, as the periods of a plan do.
    pub decisions: Range<usize>,
    /// What may find a faster oracle for it than the solver.
    pub recogniser: Option<Box<dyn Recogniser>>,
}

/// Ports that dense rows run over together, such as the nodes of a network in one period.
pub struct PortGroup {
    /// Its members.
    pub ports: Vec<Port>,
    /// Further members, each of which is a sum of columns with their factors, and a constant. None of those is a port.
    pub forms: Vec<(Vec<(usize, f64)>, f64)>,
    /// About what one unit at a port is worth.
    pub price_scale: f64,
    /// About how many units pass through all its ports.
    pub quantity_scale: f64,
}

/// A column that blocks reach only through its price, however many rows it is in.
#[derive(Clone, Copy)]
pub struct Port {
    /// The column.
    pub column: usize,
    /// An equation that gives it in terms of others. The column is then replaced by those.
    pub definition: Option<usize>,
}
