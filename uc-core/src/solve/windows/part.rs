//! Some columns of a model as a model of their own, with every other column held where a point has it.

use uc_model::Kind;
use uc_model::backend::Problem;

use crate::{Family, Model, Var, constraint, objective, variable};

/// A row of the whole model, with the limits that it has in a part.
#[derive(Clone, Copy)]
pub(super) struct Limited {
    pub row: usize,
    pub lower: f64,
    pub upper: f64,
}

impl Limited {
    pub fn as_it_is(problem: Problem<'_>, row: usize) -> Self {
        let (lower, upper) = problem.row_bounds(row);
        Self { row, lower, upper }
    }
}

pub(super) struct Part {
    /// It always minimises.
    pub model: Model,
    pub variables: Family<Var, 1>,
    /// The whole model's column for each variable, in rising order.
    pub columns: Vec<usize>,
}

impl Part {
    /// Its objective is `total` at the point, so that a relative gap means the same in the part as in the whole.
    pub fn new(
        problem: Problem<'_>,
        columns: Vec<usize>,
        rows: &[Limited],
        cost: impl Fn(usize) -> f64,
        point: &[f64],
        total: f64,
    ) -> Self {
        let mut model = Model::new();
        let (lower, upper) = (problem.lower(), problem.upper());
        let x = variable!(model, lower[columns[j]] <= [j in 0..columns.len()] <= upper[columns[j]],
            kind = problem.kinds()[columns[j]], cost = cost(columns[j]));
        let free = |column: usize| columns.binary_search(&column).ok().map(|j| x[j]);
        let image = |column: usize| free(column).map_or((None, point[column]), |var| (Some(var), 0.0));
        let terms = |row: usize| problem.row_terms(row).map(move |(column, factor)| (image(column), factor));
        constraint!(model, [i in 0..rows.len()],
            rows[i].lower <= sum(a * var + a * held for ((var, held), a) in terms(rows[i].row)) <= rows[i].upper);
        objective!(model, += total - columns.iter().map(|&column| cost(column) * point[column]).sum::<f64>());
        Self { model, variables: x, columns }
    }

    /// Makes continuous the variables whose columns pass the test.
    pub fn relax(&mut self, is_relaxed: impl Fn(usize) -> bool) {
        let relaxed = self.variables.into_iter().zip(&self.columns).filter(|(_, column)| is_relaxed(**column));
        relaxed.for_each(|(&var, _)| self.model.set_kind(var, Kind::Continuous));
    }

    /// Its linear relaxation.
    pub fn relaxed(&self) -> Model {
        let mut model = self.model.clone();
        self.variables.into_iter().for_each(|&var| model.set_kind(var, Kind::Continuous));
        model
    }

    pub fn start_from(&mut self, point: &[f64]) {
        self.variables
            .into_iter()
            .zip(&self.columns)
            .for_each(|(&var, &column)| self.model.set_start(var, point[column]));
    }
}
