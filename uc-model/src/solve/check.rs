//! What a solver's point and bound must satisfy before they are believed.

use super::backend::Problem;
use super::tolerance::SOLVER_TOLERANCE;

/// How far a point may break a row or a bound, as a share of its largest term, or of 1 if that is more.
const FEASIBILITY: f64 = 1e-5;
/// How much more a row may be broken once its integer variables are rounded. A big-M row can hide far more.
const INTEGRALITY_LEAK: f64 = 1e-2;
/// What rounding leaves of large terms that cancel.
const CANCELLATION: f64 = 1e-9;

/// Whether the point meets every bound and row, and integrality too unless it `is_relaxed`.
pub fn is_feasible(problem: Problem<'_>, values: &[f64], is_relaxed: bool) -> bool {
    let is_within =
        |value: f64, (lower, upper): (f64, f64), slack: f64| lower - slack <= value && value <= upper + slack;
    let rounding = |column: usize| match problem.kinds()[column].is_integer() && !is_relaxed {
        true => values[column].round() - values[column],
        false => 0.0,
    };
    let column_holds = |(column, &value): (usize, &f64)| {
        let bounds = (problem.lower()[column], problem.upper()[column]);
        value.is_finite()
            && is_within(value, bounds, FEASIBILITY * value.abs().max(1.0))
            && rounding(column).abs() <= FEASIBILITY
    };
    let is_whole = (0..values.len()).all(|column| rounding(column) == 0.0);
    let row_holds = |row: usize| {
        let terms = problem.row_terms(row).map(|(column, coefficient)| coefficient * values[column]);
        let (activity, largest) = terms.fold((0.0, 1.0), |(sum, most), term| (sum + term, term.abs().max(most)));
        let leak = || problem.row_terms(row).map(|(column, coefficient)| coefficient * rounding(column)).sum::<f64>();
        let (bounds, slack) = (problem.row_bounds(row), FEASIBILITY * largest);
        is_within(activity, bounds, slack)
            && (is_whole || is_within(activity + leak(), bounds, slack + INTEGRALITY_LEAK))
    };
    values.iter().enumerate().all(column_holds) && (0..problem.row_count()).all(row_holds)
}

/// By how much a point that is feasible only to a solver's tolerance can undercut the optimum.
pub fn cost_tolerance(problem: Problem<'_>, values: &[f64]) -> f64 {
    let costs = values.iter().enumerate().map(|(column, value)| (problem.cost(column).abs(), value.abs()));
    let (costliest, size) = costs.fold((1.0, 0.0), |(most, size), (cost, value)| (cost.max(most), size + cost * value));
    SOLVER_TOLERANCE * (problem.objective_at(values).abs() + costliest) + CANCELLATION * size
}
