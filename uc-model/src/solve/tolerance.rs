//! How far a solver's costs and bounds may be off.

/// The tolerance to which solvers meet rows and gaps.
pub(super) const SOLVER_TOLERANCE: f64 = 1e-6;
/// The lower bound, unless it is no number or a feasible point's cost refutes it. The two are the same number if they
/// differ by no more than the tolerance of that cost.
pub fn unrefuted(bound: f64, cost: f64, tolerance: f64) -> Option<f64> {
    match bound - cost {
        _ if !bound.is_finite() => None,
        excess if excess > tolerance => None,
        excess if excess > 0.0 => Some(cost),
        _ => Some(bound),
    }
}
