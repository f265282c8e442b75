use std::fmt;
use std::time::{Duration, Instant};

use super::backend::{Answer, Backend, Limits, Problem};
use super::tolerance::unrefuted;
use super::{Precautions, check, scaling};
use crate::model::{Results, Solved};
use crate::{Error, Model, Result, SolveOptions, SolveReport, Termination, objective};

/// The slack given to a row with no variables, as solvers give it to others.
const TOLERANCE: f64 = 1e-9;
/// Some proofs, such as that `2x − 2y = 1` has no whole solution, never end without presolve. So the first verdict
/// stands if this many nodes turn up no point.
const CONFIRMATION_NODES: u32 = 10_000;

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
    /// An infeasible model or a limit is a [`Termination`], not an error. A solver's point is checked against the
    /// model, its bound against that point, and "infeasible" by a second solve with no presolve. A row with
    /// coefficients that a solver would drop is scaled, or is an error if they are too far apart for that.
    pub fn solve(&mut self, model: &mut Model, options: &SolveOptions) -> Result<SolveReport> {
        model.check()?;
        options.check()?;
        let started = Instant::now();
        model.results = Results::Unsolved;
        let mut answer = match settle_without_solver(Problem::of(model), options) {
            Some(answer) => answer,
            None => self.solve_scaled(model, options, started)?,
        };

        let (problem, sign) = (Problem::of(model), model.sense.sign());
        let cost = answer.values.as_ref().map(|values| problem.objective_at(values));
        let is_solved_lp = answer.termination == Termination::Optimal && !problem.has_integers();
        let bound = if is_solved_lp { cost } else { answer.bound };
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

    fn solve_scaled(&mut self, model: &mut Model, options: &SolveOptions, started: Instant) -> Result<Answer> {
        let factors = scaling::row_factors(model)?;
        if factors.is_empty() {
            return self.solve_and_confirm(model, options, started);
        }
        let mut answer = self.solve_and_confirm(&mut scaling::scaled(model, &factors), options, started)?;
        if let Some((duals, _)) = &mut answer.duals {
            factors.into_iter().for_each(|(row, factor)| duals[row] *= factor);
        }
        Ok(answer)
    }

    fn solve_and_confirm(&mut self, model: &mut Model, options: &SolveOptions, started: Instant) -> Result<Answer> {
        let first = checked(self.call_backend(model, options)?, Problem::of(model));
        let iterations = first.iterations;
        let answer = match first.termination {
            Termination::NumericalTrouble => {
                let strict = options.clone().precautions(Precautions { skips_presolve: true, is_strict: true });
                // Strict tolerances can make a feasible model seem infeasible, so only a point counts.
                Some(self.solve_again(model, strict, started)?)
                    .filter(|second| second.values.is_some())
                    .unwrap_or(first)
            }
            Termination::Infeasible | Termination::InfeasibleOrUnbounded if !options.is_probe => {
                self.confirm_infeasibility(model, options, started)?
            }
            _ => return Ok(first),
        };
        Ok(Answer { iterations: iterations + answer.iterations, ..answer })
    }

    /// Looks for any point, with no costs and no presolve. If there is one, the first verdict was false.
    fn confirm_infeasibility(&mut self, model: &mut Model, options: &SolveOptions, started: Instant) -> Result<Answer> {
        let careful = options.clone().precautions(Precautions { skips_presolve: true, is_strict: false });
        let mut costless = model.clone();
        objective!(costless, Min, 0);
        let node_limit = Some(options.node_limit.unwrap_or(u32::MAX).min(CONFIRMATION_NODES));
        let for_any_point = SolveOptions { monitor: None, on_solution: None, node_limit, ..careful.clone() };
        let search = self.solve_again(&mut costless, for_any_point, started)?;
        if search.values.is_none() {
            let is_stopped = matches!(search.termination, Termination::TimeLimit | Termination::Interrupted);
            return Ok(Answer::new(if is_stopped { search.termination } else { Termination::Infeasible }));
        }
        let answer = self.solve_again(model, careful, started)?;
        Ok(match answer.termination {
            Termination::Unbounded | Termination::InfeasibleOrUnbounded => Answer::new(Termination::Unbounded),
            Termination::Infeasible => Answer { values: search.values, ..Answer::new(Termination::NumericalTrouble) },
            _ => Answer { values: answer.values.or(search.values), ..answer },
        })
    }

    /// From scratch, in the time that is left.
    fn solve_again(&mut self, model: &mut Model, mut options: SolveOptions, started: Instant) -> Result<Answer> {
        options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        *self = self.clone();
        match settle_without_solver(Problem::of(model), &options) {
            Some(answer) => Ok(answer),
            None => Ok(checked(self.call_backend(model, &options)?, Problem::of(model))),
        }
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

/// Drops a point that breaks the model, and a bound that the point refutes. Either voids the solver's proof.
fn checked(mut answer: Answer, problem: Problem<'_>) -> Answer {
    let mut is_sound = answer.values.is_some() || answer.termination != Termination::Optimal;
    answer.bound = answer.bound.filter(|bound| bound.is_finite());
    if answer.values.as_ref().is_some_and(|values| !check::is_feasible(problem, values, false)) {
        (answer.values, answer.duals, answer.bound, is_sound) = (None, None, None, false);
    }
    if let Some((values, bound)) = answer.values.as_ref().zip(answer.bound) {
        answer.bound = unrefuted(bound, problem.objective_at(values), check::cost_tolerance(problem, values));
        is_sound &= answer.bound.is_some();
    }
    if !is_sound && answer.termination == Termination::Optimal {
        answer.termination = Termination::NumericalTrouble;
    }
    answer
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
