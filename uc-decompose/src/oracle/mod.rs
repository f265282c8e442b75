//! The pricing problem of one block: min { c̄ᵀx : x ∈ X }, for reduced costs c̄.

mod cases;
mod checked;
mod solver;

use std::ops::Range;

pub(crate) use cases::take_in_binaries;
pub(crate) use checked::Checked;
pub(crate) use solver::SolverOracle;
use uc_model::backend::Problem;

/// The columns of a block that are not zero, by their position in it, each at most once.
pub type Point = Vec<(u32, f64)>;

/// An oracle's answer.
pub struct Priced {
    /// No point of the block costs less, unless it costs the cutoff or more. It is infinite if there is no such point.
    pub lower_bound: f64,
    /// The best point that it found.
    pub point: Option<Point>,
}

impl Priced {
    /// The block has no point below the cutoff.
    pub const NONE: Self = Self { lower_bound: f64::INFINITY, point: None };
    /// Nothing is known.
    pub const UNKNOWN: Self = Self { lower_bound: f64::NEG_INFINITY, point: None };
}

/// Minimises over a superset of a block's points.
pub trait Oracle: Send + Sync {
    /// `costs` has one for each of the block's columns, and `holds` the value, if any, of each of its decisions.
    fn minimise(&self, costs: &[f64], holds: &[Option<bool>], cutoff: f64) -> Priced;

    /// Whether a point is known to be one of the block's own.
    fn admits(&self, _point: &[(u32, f64)]) -> bool {
        false
    }
}

/// Reads a block's rows, and makes an oracle of those that it understands.
pub trait Recogniser: Send + Sync {
    /// Fails with the reason, naming the row or the variable, if its oracle would not be a relaxation of the block.
    fn recognise(&self, block: &BlockView<'_>) -> Result<Recognised, String>;
}

/// An oracle, and what it leaves to the master problem. Whatever it neither enforces nor lists only weakens the bound.
pub struct Recognised {
    /// It solves the rest.
    pub oracle: Box<dyn Oracle>,
    /// The rows to put a price on.
    pub priced_rows: Vec<usize>,
    /// The columns, by position, whose bounds to put a price on.
    pub priced_bounds: Vec<usize>,
    /// The columns, by position, that it knows nothing of. They stand alone, and are never in its points.
    pub released: Vec<usize>,
    /// The columns that it solves for, but that no rule ties to the rest. Their parts are quicker to solve for alone.
    pub untied: Vec<Sum>,
}

/// A column that a local row sets equal to the sum of others, which may lie anywhere within their bounds.
pub struct Sum {
    /// Its position.
    pub total: usize,
    /// Theirs.
    pub parts: Range<usize>,
}

/// One block of a model.
pub struct BlockView<'a> {
    pub(crate) model: &'a uc_model::Model,
    /// The model's columns that it holds, in rising order.
    pub columns: &'a [u32],
    /// The model's rows that run over those alone, in rising order.
    pub rows: &'a [u32],
    pub(crate) positions: &'a [u32],
    pub(crate) is_linked: &'a [bool],
}

impl<'a> BlockView<'a> {
    /// The whole model.
    #[inline]
    pub fn problem(&self) -> Problem<'a> {
        Problem::of(self.model)
    }

    /// Where one of its columns is among [`columns`](Self::columns).
    #[inline]
    pub fn position(&self, column: usize) -> usize {
        self.positions[column] as usize
    }

    /// A local row's terms, by position.
    #[inline]
    pub fn terms(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + use<'a> {
        let positions = self.positions;
        self.problem().row_terms(row).map(move |(column, coefficient)| (positions[column] as usize, coefficient))
    }

    /// The bounds of the column at a position.
    #[inline]
    pub fn bounds(&self, position: usize) -> (f64, f64) {
        let column = self.columns[position] as usize;
        (self.problem().lower()[column], self.problem().upper()[column])
    }

    /// The cost of the column at a position.
    #[inline]
    pub fn cost(&self, position: usize) -> f64 {
        self.problem().cost(self.columns[position] as usize)
    }

    /// Whether the column at a position is in a linking row.
    pub fn is_linked(&self, position: usize) -> bool {
        self.is_linked[self.columns[position] as usize]
    }

    /// The name of the column at a position.
    pub fn column_name(&self, position: usize) -> String {
        self.problem().column_name(self.columns[position] as usize)
    }
}
