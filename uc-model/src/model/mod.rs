//! The model: its storage, and one file for each thing that can be done with it.

mod build;
mod columns;
mod edit;
mod fault;
mod feasibility;
mod indicator;
mod indicator_sides;
mod names;
mod naming;
mod print;
mod results;
mod rows;

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use indicator_sides::Indicators;

use crate::handle::{Lineage, stranger};
use crate::runtime::{RowStage, VariableStage};
use crate::solve::ChangeLog;
use crate::{Error, LinExpr, Result, Row, Termination, Var};

pub(crate) use columns::Columns;
pub use columns::Kind;
pub use edit::Relaxation;
pub(crate) use fault::Fault;
pub use feasibility::Infeasibility;
pub(crate) use print::show_number;
pub(crate) use rows::{RowBlock, Rows};

/// Whether the objective is minimised or maximised.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sense {
    /// Smaller is better.
    Minimize,
    /// Larger is better.
    Maximize,
}

impl Sense {
    /// The factor that turns the objective into one to minimise.
    pub fn sign(self) -> f64 {
        if self == Self::Minimize { 1.0 } else { -1.0 }
    }
}

/// A mixed-integer linear program, and the result of its last solve.
///
/// A clone is independent of the original, and accepts the handles that existed when it was made.
pub struct Model {
    pub(crate) columns: Columns,
    pub(crate) rows: Rows,
    pub(crate) sense: Sense,
    pub(crate) objective_constant: f64,
    /// By variable; NaN, or past the end, where there is none.
    pub(crate) starts: Vec<f64>,
    pub(crate) results: Results,
    pub(crate) changes: ChangeLog,
    /// The bounds that each fixed variable returns to.
    unfixed_bounds: HashMap<u32, (f64, f64)>,
    indicators: Indicators,
    variable_names: names::Names,
    row_names: names::Names,
    name_prefix: Option<Arc<str>>,
    variable_lineage: Lineage,
    row_lineage: Lineage,
    revision: u64,
    error: Option<Error>,
    spare_rows: Option<RowStage>,
    spare_variables: Option<VariableStage>,
}

impl Default for Model {
    fn default() -> Self {
        Self::new()
    }
}

impl Clone for Model {
    fn clone(&self) -> Self {
        Self {
            columns: self.columns.clone(),
            rows: self.rows.clone(),
            starts: self.starts.clone(),
            results: self.results.clone(),
            changes: ChangeLog::default(),
            unfixed_bounds: self.unfixed_bounds.clone(),
            indicators: self.indicators.clone(),
            variable_names: self.variable_names.clone(),
            row_names: self.row_names.clone(),
            name_prefix: self.name_prefix.clone(),
            variable_lineage: self.variable_lineage.fork(self.columns.len()),
            row_lineage: self.row_lineage.fork(self.rows.len()),
            error: self.error.clone(),
            spare_rows: None,
            spare_variables: None,
            ..*self
        }
    }
}

impl Model {
    /// An empty model that minimises zero.
    pub fn new() -> Self {
        Self {
            columns: Columns::default(),
            rows: Rows::default(),
            sense: Sense::Minimize,
            objective_constant: 0.0,
            starts: Vec::new(),
            results: Results::Unsolved,
            changes: ChangeLog::default(),
            unfixed_bounds: HashMap::new(),
            indicators: Indicators::default(),
            variable_names: names::Names::default(),
            row_names: names::Names::default(),
            name_prefix: None,
            variable_lineage: Lineage::new(),
            row_lineage: Lineage::new(),
            revision: 0,
            error: None,
            spare_rows: None,
            spare_variables: None,
        }
    }

    /// Fails with the first macro call or edit that was refused, if any.
    pub fn check(&self) -> Result<()> {
        self.error.clone().map_or(Ok(()), Err)
    }

    /// Removes and returns the error that [`check`](Self::check) would give, so that the model can be used again.
    pub fn take_error(&mut self) -> Option<Error> {
        self.error.take()
    }

    /// A number that grows with every change to the problem. Starts and results are not part of the problem.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    /// The number of variables.
    pub fn variable_count(&self) -> usize {
        self.columns.len()
    }

    /// The number of rows that are not deleted.
    pub fn row_count(&self) -> usize {
        self.rows.len() - self.rows.deleted_count()
    }

    /// Every variable, in order of creation.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> {
        (0..self.columns.len()).map(|index| self.var_at(index))
    }

    /// Every row that is not deleted, in order of creation.
    pub fn rows(&self) -> impl Iterator<Item = Row> {
        (0..self.rows.len()).filter(|&index| !self.rows.is_deleted(index)).map(|index| self.row_at(index))
    }

    /// Whether the objective is minimised or maximised.
    pub fn sense(&self) -> Sense {
        self.sense
    }

    /// The objective.
    pub fn objective(&self) -> LinExpr {
        let costs = self.variables().zip(self.columns.cost.iter().copied());
        LinExpr { constant: self.objective_constant, ..costs.filter(|&(_, cost)| cost != 0.0).collect() }
    }

    /// A variable's objective coefficient.
    pub fn objective_coefficient(&self, var: Var) -> Result<f64> {
        Ok(self.columns.cost[self.column_of(var).map_err(Error::Query)?])
    }

    /// A variable's lower and upper bound, which are equal while it is fixed.
    pub fn bounds(&self, var: Var) -> Result<(f64, f64)> {
        Ok(self.columns.bounds(self.column_of(var).map_err(Error::Query)?))
    }

    /// Whether a variable is continuous, integer or binary.
    pub fn kind(&self, var: Var) -> Result<Kind> {
        Ok(self.columns.kind[self.column_of(var).map_err(Error::Query)?])
    }

    /// The value that a variable starts from, if it has one.
    pub fn start(&self, var: Var) -> Result<Option<f64>> {
        let column = self.column_of(var).map_err(Error::Query)?;
        Ok(self.starts.get(column).copied().filter(|start| !start.is_nan()))
    }

    /// A row's lower and upper limit, with its variables moved to the left and its constants to the right.
    pub fn row_bounds(&self, row: Row) -> Result<(f64, f64)> {
        Ok(self.rows.bounds(self.position_of(row).map_err(Error::Query)?))
    }

    /// A row's terms, with all variables moved to the left.
    pub fn row_terms(&self, row: Row) -> Result<LinExpr> {
        let terms = self.rows.terms(self.position_of(row).map_err(Error::Query)?);
        Ok(terms.map(|(column, coefficient)| (self.var_at(column), coefficient)).collect())
    }

    pub(crate) fn var_at(&self, column: usize) -> Var {
        Var { index: column as u32, tag: self.variable_lineage.tag_of(column as u32) }
    }

    pub(crate) fn row_at(&self, position: usize) -> Row {
        Row { index: position as u32, tag: self.row_lineage.tag_of(position as u32) }
    }

    pub(crate) fn column_of(&self, var: Var) -> std::result::Result<usize, String> {
        if self.variable_lineage.owns(var.tag, var.index) {
            Ok(var.index())
        } else {
            Err(format!("variable number {} {}", var.index, stranger(var.tag)))
        }
    }

    pub(crate) fn position_of(&self, row: Row) -> std::result::Result<usize, String> {
        if !self.row_lineage.owns(row.tag, row.index) {
            Err(format!("row number {} {}", row.index, stranger(row.tag)))
        } else if self.rows.is_deleted(row.index()) {
            Err(format!("row {} was deleted", self.row_label(row.index())))
        } else {
            Ok(row.index())
        }
    }

    #[track_caller]
    fn refuse(&mut self, message: String) {
        self.error.get_or_insert(Error::Refused { message, location: std::panic::Location::caller() });
    }

    /// Notes that the problem changed. `describe` runs only if that makes a result stale.
    fn touch(&mut self, describe: impl FnOnce(&Self) -> String) {
        // Shared by all models, so that two clones with different edits never have the same revision.
        static NEXT_REVISION: AtomicU64 = AtomicU64::new(1);
        self.revision = NEXT_REVISION.fetch_add(1, Ordering::Relaxed);
        if matches!(self.results, Results::Solved(_) | Results::NoSolution(_)) {
            self.results = Results::Stale(describe(self));
        }
    }
}

#[derive(Clone)]
pub(crate) enum Results {
    Unsolved,
    NoSolution(Termination),
    Solved(Solved),
    /// Says what changed after the solve.
    Stale(String),
}

#[derive(Clone)]
pub(crate) struct Solved {
    pub values: Vec<f64>,
    /// By row, and by variable.
    pub duals: Option<(Vec<f64>, Vec<f64>)>,
}
