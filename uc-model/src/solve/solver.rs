use std::fmt;
use std::time::{Duration, Instant};

use super::backend::{Answer, Backend, Limits, Problem};
use crate::model::{Results, Solved};
use crate::{Error, Model, Result, SolveOptions, SolveReport, Termination};

/// The slack given to a row with no variables, as solvers give it to others.
const TOLERANCE: f64 = 1e-9;

/// A solver session. Given the same model again, it passes on only what changed.
///
/// A clone is a new session of the same solver.
pub struct Solver {
    backend: Box<dyn Backend>,
    ticket: Option<u64>,
}

impl Solver {
    /// A session of this backend.
    pub fn new(backend: impl Backend + 'static) -> Self {
        Self { backend: Box::new(backend), ticket: None }
    }

    /// The solver's name, such as `highs`.
    pub fn name(&self) -> &'static str {
        self.backend.name()
    }

    /// Solves the model, and leaves the result in it for [`Model::value`] and the other queries.
    ///
    /// An infeasible model or a limit is a [`Termination`], not an error.
    pub fn solve(&mut self, model: &mut Model, options: &SolveOptions) -> Result<SolveReport> {
        model.check()?;
        options.check()?;
        let started = Instant::now();
        model.results = Results::Unsolved;
        let mut answer = match settle_without_solver(Problem::of(model), options) {
            Some(answer) => answer,
            None => self.call_backend(model, options)?,
        };

        let (problem, sign) = (Problem::of(model), model.sense.sign());
        let cost = answer.values.as_ref().map(|values| problem.objective_at(values));
        let bound = match answer.termination {
            Termination::Optimal if !problem.has_integers() => cost,
            _ => answer.bound.filter(|bound| bound.is_finite()).map(|bound| cost.map_or(bound, |cost| bound.min(cost))),
        };
        if let Some((rows, columns)) = &mut answer.duals {
            rows.iter_mut().chain(columns).for_each(|dual| *dual = sign * *dual + 0.0);
        }
        model.results = match answer.values {
            Some(values) => Results::Solved(Solved { values, duals: answer.duals }),
            None => Results::NoSolution(answer.termination),
        };
        Ok(SolveReport {
            termination: answer.termination,
            objective: cost.map(|cost| sign * cost),
            bound: bound.map(|bound| sign * bound),
            iterations: answer.iterations,
            time: started.elapsed(),
        })
    }

    fn call_backend(&mut self, model: &mut Model, options: &SolveOptions) -> Result<Answer> {
        // The ticket is withdrawn first, so that a call that fails half way is followed by a full load.
        let changes = model.changes.since(self.ticket.take(), &model.rows);
        let limits = Limits { options, sign: model.sense.sign() };
        let answer = self.backend.solve(Problem::of(model), changes.as_ref(), limits)?;
        let (columns, rows) = (model.columns.len(), model.rows.len());
        let is_whole = answer.values.as_ref().is_none_or(|values| values.len() == columns)
            && answer.duals.as_ref().is_none_or(|duals| (duals.0.len(), duals.1.len()) == (rows, columns));
        if !is_whole {
            return Err(Error::Solver(format!("{} returned a solution of the wrong size", self.name())));
        }
        self.ticket = model.changes.restart(columns, rows);
        Ok(answer)
    }
}

/// The cases on which solvers disagree or crash.
fn settle_without_solver(problem: Problem<'_>, options: &SolveOptions) -> Option<Answer> {
    let column_is_impossible = |column: usize| {
        let (lower, upper) = (problem.lower()[column], problem.upper()[column]);
        lower > upper || problem.kinds()[column].is_integer() && (lower - TOLERANCE).ceil() > upper + TOLERANCE
    };
    let row_is_impossible = |row| {
        let (lower, upper) = problem.row_bounds(row);
        lower > upper || (lower > TOLERANCE || upper < -TOLERANCE) && problem.row_terms(row).len() == 0
    };
    if (0..problem.column_count()).any(column_is_impossible) || (0..problem.row_count()).any(row_is_impossible) {
        Some(Answer::new(Termination::Infeasible))
    } else if problem.column_count() == 0 {
        let duals = Some((vec![0.0; problem.row_count()], Vec::new()));
        Some(Answer { values: Some(Vec::new()), duals, ..Answer::new(Termination::Optimal) })
    } else if options.interrupt.is_raised() {
        Some(Answer::new(Termination::Interrupted))
    } else {
        (options.time_limit == Some(Duration::ZERO)).then(|| Answer::new(Termination::TimeLimit))
    }
}

impl Clone for Solver {
    fn clone(&self) -> Self {
        Self { backend: self.backend.fresh(), ticket: None }
    }
}

impl fmt::Debug for Solver {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Solver").field(&self.name()).finish()
    }
}
