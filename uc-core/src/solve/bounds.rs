//! The best secure schedule and the best bound of a search. Each is held against the other: a bound above a schedule's
//! cost is false, and is discarded with everything that rests on it.

use uc_model::backend::unrefuted;

#[derive(Default)]
pub(super) struct Bounds {
    pub best: Option<Incumbent>,
    /// The last schedule that broke a limit, if only just, for methods that return one for lack of better.
    pub insecure: Option<Incumbent>,
    pub lower: Option<Bound>,
    /// Each bound that a schedule refuted, with that schedule's cost, in the model's own sense.
    pub refuted: Vec<(f64, f64)>,
}

impl Bounds {
    /// The bound, which is the best schedule's cost if the two differ only by that cost's tolerance.
    pub fn bound(&self) -> Option<f64> {
        let bound = self.lower?.value;
        self.best.as_ref().map_or(Some(bound), |best| unrefuted(bound, best.cost, best.tolerance))
    }

    /// What lies between the best schedule's cost and the bound.
    pub fn open_gap(&self) -> f64 {
        self.best.as_ref().zip(self.bound()).map_or(f64::INFINITY, |(best, bound)| best.cost - bound)
    }

    /// Whether a bound turned out false. The rest of the search then relies on the solver alone, with no presolve.
    pub fn was_misled(&self) -> bool {
        !self.refuted.is_empty()
    }
}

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
