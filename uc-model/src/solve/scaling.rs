//! Scales up the rows whose coefficients a solver would drop, or whose whole activity is below its tolerance.

use super::backend::Problem;
use crate::{Error, Model, Result};

/// HiGHS drops coefficients up to this size.
const DROPPED: f64 = 1e-9;
/// A row with no larger coefficient is loose under an absolute tolerance.
const FAINT: f64 = 1e-4;
/// Scaling makes no coefficient larger than this.
const LARGEST: f64 = 1e9;
/// A term that cannot move its row by this much is below any solver's tolerance, and may go.
const NEGLIGIBLE: f64 = 1e-7;
/// The size assumed of a variable with no bound, so that what rounding leaves of a cancelled term is negligible.
const FARTHEST: f64 = 1e8;

/// Each row that needs scaling, with its factor: a power of two, so that no digit is lost.
pub(super) fn row_factors(model: &Model) -> Result<Vec<(usize, f64)>> {
    let problem = Problem::of(model);
    let reach = |column: usize| match problem.lower()[column].abs().max(problem.upper()[column].abs()) {
        f64::INFINITY => FARTHEST,
        bound => bound,
    };
    let mut factors = Vec::new();
    for row in (0..problem.row_count()).filter(|&row| problem.row_terms(row).any(|term| term.1.abs() < FAINT)) {
        let sizes = problem.row_terms(row).map(|(column, coefficient)| (column, coefficient.abs()));
        let largest = sizes.clone().fold(0.0, |most, term| term.1.max(most));
        let significant = sizes.filter(|&(column, size)| size * reach(column) > NEGLIGIBLE);
        let Some((column, smallest)) = significant.min_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
        let for_row = if largest < FAINT { 1.0 / largest } else { 1.0 };
        let for_term = if smallest * for_row <= DROPPED { 2.0 * DROPPED / smallest } else { 1.0 };
        let factor = for_row.max(for_term).log2().ceil().exp2();
        if factor == 1.0 || problem.row_bounds(row) == (f64::NEG_INFINITY, f64::INFINITY) {
            continue;
        }
        if factor * largest > LARGEST {
            return Err(Error::Solver(format!(
                "row {} has the coefficient {smallest:e} on {}, too small beside its {largest:e} for a solver to keep; \
                 change that variable's unit",
                model.row_label(row),
                model.variable_label(column)
            )));
        }
        factors.push((row, factor));
    }
    Ok(factors)
}

/// A copy with the same points and costs. A row's dual is the copy's times its factor.
pub(super) fn scaled(model: &Model, factors: &[(usize, f64)]) -> Model {
    let mut copy = model.clone();
    factors.iter().for_each(|&(row, factor)| copy.rows.scale(row, factor));
    copy
}
