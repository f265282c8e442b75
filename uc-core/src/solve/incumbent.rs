//! What a search has found: a schedule, and a bound.

/// A point of the model. Its cost is in the minimising sense.
pub(super) struct Incumbent {
    pub point: Vec<f64>,
    pub cost: f64,
    /// By how much it may undercut the optimum, since it meets its rows only to a tolerance.
    pub tolerance: f64,
    /// Whether its dispatch is known to be the best for its integer decisions.
    pub is_dispatched: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Source {
    Decomposition,
    Solver,
}

#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub value: f64,
    pub source: Source,
}
