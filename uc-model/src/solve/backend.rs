//! The contract between a model and a solver. Implement [`Backend`], and wrap it in a [`Solver`](crate::Solver).
//!
//! A backend always minimises, and never sees a problem with no variables, a NaN, a repeated column in a row or
//! crossed limits: the `Solver` settles those first. It also checks the answer, and may ask a fresh backend again.

pub use super::change_log::Changes;
pub use super::check::{cost_tolerance, is_feasible};
pub use super::options::Precautions;

pub use super::tolerance::unrefuted;

use std::ops::{ControlFlow, Range};
use std::time::Duration;

use super::tolerance::SOLVER_TOLERANCE;
use crate::{Kind, Model, Progress, Result, SolveOptions, Termination};

/// A solver for linear and mixed-integer programs.
pub trait Backend: Send + Sync {
    /// The solver's name, in lower case.
    fn name(&self) -> &'static str;

    /// Another instance that holds no problem.
    fn fresh(&self) -> Box<dyn Backend>;

    /// Solves the problem. `changes` is given if the last call was for the same model; a backend that kept that
    /// problem may apply them instead of loading it again.
    fn solve(&mut self, problem: Problem<'_>, changes: Option<&Changes>, limits: Limits<'_>) -> Result<Answer>;
}

/// A model as arrays, to be minimised. Columns and rows are numbered as by [`Var::index`](crate::Var::index) and
/// [`Row::index`](crate::Row::index); a deleted row is empty and has no limits.
#[derive(Clone, Copy)]
pub struct Problem<'a>(&'a Model);

/// Some rows in compressed sparse form, with the index type that solvers use.
#[derive(Default)]
#[non_exhaustive]
pub struct SparseRows {
    /// Each row's lower limit.
    pub lower: Vec<f64>,
    /// Each row's upper limit.
    pub upper: Vec<f64>,
    /// Where each row's terms start, then their total number.
    pub starts: Vec<i32>,
    /// Each term's column.
    pub columns: Vec<i32>,
    /// Each term's coefficient.
    pub coefficients: Vec<f64>,
}

impl<'a> Problem<'a> {
    /// A view of the model.
    #[inline]
    pub fn of(model: &'a Model) -> Self {
        Self(model)
    }

    /// The number of columns.
    pub fn column_count(self) -> usize {
        self.0.columns.len()
    }

    /// The number of rows, deleted ones included.
    pub fn row_count(self) -> usize {
        self.0.rows.len()
    }

    /// The columns' lower bounds.
    #[inline]
    pub fn lower(self) -> &'a [f64] {
        &self.0.columns.lower
    }

    /// The columns' upper bounds.
    #[inline]
    pub fn upper(self) -> &'a [f64] {
        &self.0.columns.upper
    }

    /// The columns' kinds.
    #[inline]
    pub fn kinds(self) -> &'a [Kind] {
        &self.0.columns.kind
    }

    /// Whether any column must be a whole number.
    pub fn has_integers(self) -> bool {
        self.kinds().iter().any(|kind| kind.is_integer())
    }

    /// A column's cost; negated if the model maximises.
    #[inline]
    pub fn cost(self, column: usize) -> f64 {
        self.0.sense.sign() * self.0.columns.cost[column]
    }

    /// The objective's constant; negated if the model maximises.
    pub fn offset(self) -> f64 {
        self.0.sense.sign() * self.0.objective_constant
    }

    /// The cost of a point.
    pub fn objective_at(self, values: &[f64]) -> f64 {
        self.0.sense.sign() * self.0.objective_at(values)
    }

    /// A row's lower and upper limit.
    #[inline]
    pub fn row_bounds(self, row: usize) -> (f64, f64) {
        self.0.rows.bounds(row)
    }

    /// A row's columns and coefficients.
    #[inline]
    pub fn row_terms(self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + use<'a> {
        self.0.rows.terms(row)
    }

    /// The name of a row, for messages.
    pub fn row_name(self, row: usize) -> String {
        self.0.row_label(row)
    }

    /// The name of a column, for messages.
    pub fn column_name(self, column: usize) -> String {
        self.0.variable_label(column)
    }

    /// A range of rows, copied.
    pub fn sparse_rows(self, rows: Range<usize>) -> Result<SparseRows> {
        let mut sparse = SparseRows { starts: vec![0], ..SparseRows::default() };
        for row in rows {
            let ((lower, upper), (columns, coefficients)) = (self.row_bounds(row), self.0.rows.slices(row));
            sparse.lower.push(lower);
            sparse.upper.push(upper);
            sparse.columns.extend(columns.iter().map(|&column| column as i32));
            sparse.coefficients.extend(coefficients);
            let too_many = |_| crate::Error::Solver("the model has more than 2^31 terms, a solver's limit".to_owned());
            sparse.starts.push(i32::try_from(sparse.columns.len()).map_err(too_many)?);
        }
        Ok(sparse)
    }

    /// The columns that have a start, with its value moved inside the bounds.
    pub fn starts(self) -> impl Iterator<Item = (usize, f64)> + use<'a> {
        let given = self.0.starts.iter().enumerate().filter(|(_, start)| !start.is_nan());
        given.map(move |(column, start)| (column, start.max(self.lower()[column]).min(self.upper()[column])))
    }
}

/// The caller's options, as a backend needs them.
#[derive(Clone, Copy)]
pub struct Limits<'a> {
    pub(crate) options: &'a SolveOptions,
    pub(crate) sign: f64,
}

impl<'a> Limits<'a> {
    /// The [relative gap](crate::relative_gap) at which a mixed-integer solve may stop.
    pub fn gap(self) -> f64 {
        self.options.gap
    }

    /// The wall time for this call.
    pub fn time_limit(self) -> Option<Duration> {
        self.options.time_limit
    }

    /// The most branch-and-bound nodes.
    pub fn node_limit(self) -> Option<u32> {
        self.options.node_limit
    }

    /// The most threads.
    pub fn threads(self) -> usize {
        self.options.threads
    }

    /// The seed of the solver's random choices, below 2³¹; 0 for its own default.
    pub fn seed(self) -> u32 {
        self.options.seed % (1 << 31)
    }

    /// Whether a [lean](SolveOptions::lean) search is wanted. It is only a hint.
    pub fn is_lean(self) -> bool {
        self.options.is_lean
    }

    /// Whether the solver's own log is wanted.
    pub fn is_verbose(self) -> bool {
        self.options.verbose
    }

    /// Options in the solver's own spelling, to be applied last. An unknown one is an error.
    pub fn raw(self) -> &'a [(String, String)] {
        &self.options.raw
    }

    /// Whether the caller wants the solve to stop.
    pub fn is_interrupted(self) -> bool {
        self.options.interrupt.is_raised()
    }

    /// The extra care that this solve asks for.
    pub fn precautions(self) -> Precautions {
        self.options.precautions
    }

    /// Passes on a better point of a mixed-integer solve, by column, as soon as the solver has it.
    pub fn report_solution(self, values: &[f64]) {
        self.options.on_solution.iter().for_each(|listener| listener(values));
    }

    /// A copy that another thread can keep.
    pub fn into_owned(self) -> OwnedLimits {
        OwnedLimits { options: self.options.clone(), sign: self.sign }
    }

    /// Passes on the best cost and bound so far, and says whether to go on. A bound above the cost is left out.
    pub fn report(self, objective: Option<f64>, bound: Option<f64>) -> ControlFlow<()> {
        let bound = match objective.zip(bound) {
            Some((cost, bound)) => unrefuted(bound, cost, SOLVER_TOLERANCE * (1.0 + cost.abs())),
            None => bound,
        };
        let in_model_sense =
            |value: Option<f64>| value.filter(|value| value.is_finite()).map(|value| self.sign * value);
        let progress = Progress { objective: in_model_sense(objective), bound: in_model_sense(bound) };
        self.options.monitor.as_ref().map_or(ControlFlow::Continue(()), |monitor| monitor(progress))
    }
}

/// [`Limits`] for a solver's own thread.
pub struct OwnedLimits {
    options: SolveOptions,
    sign: f64,
}

impl OwnedLimits {
    /// The limits.
    pub fn get(&self) -> Limits<'_> {
        Limits { options: &self.options, sign: self.sign }
    }
}

/// What a backend found. Why it stopped says nothing of whether there is a solution.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Why it stopped.
    pub termination: Termination,
    /// The best feasible point.
    pub values: Option<Vec<f64>>,
    /// A proven lower bound on the cost of a mixed-integer program.
    pub bound: Option<f64>,
    /// The rows' duals and the columns' reduced costs, if a linear program was solved to optimality.
    pub duals: Option<(Vec<f64>, Vec<f64>)>,
    /// The simplex iterations of this call.
    pub iterations: u64,
}

impl Answer {
    /// An answer with nothing found.
    pub fn new(termination: Termination) -> Self {
        Self { termination, values: None, bound: None, duals: None, iterations: 0 }
    }
}
