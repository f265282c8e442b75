//! What the phases need of a relaxation. The decomposition is one, and the linear program is another.

use super::presolve::Narrowing;
use super::search::{Attempt, Search, Verdict};
use crate::Result;

/// Why a relaxation was left for the linear program.
pub(super) enum Unsuitable {
    /// It gave no bound or no schedule, for this cause.
    Fails(String),
    /// It would, but later.
    IsSlower,
}

#[derive(Clone)]
pub(super) struct LinearOptimum {
    /// By column.
    pub point: Vec<f64>,
    /// By row.
    pub duals: Vec<f64>,
}

impl LinearOptimum {
    pub fn of(attempt: &Attempt) -> Option<Self> {
        Some(Self { point: attempt.point.clone()?, duals: attempt.duals.clone()? })
    }
}

/// How the first bound turned out.
pub(super) enum Root {
    Bounded,
    /// There is nothing left to search.
    Ended(Verdict),
    Unsuitable(Unsuitable),
}

/// Statuses that every schedule has unless it costs at least the ceiling.
pub(super) struct Core {
    pub narrowings: Vec<Narrowing>,
    pub ceiling: f64,
}

impl Core {
    pub const WHOLE: Self = Self { narrowings: Vec::new(), ceiling: f64::INFINITY };
}

/// Each method offers its bounds and schedules to the search. One with a default is for a relaxation that gains from it.
#[allow(unused_variables, reason = "the defaults do nothing")]
pub(super) trait Relaxation {
    /// Whether to search neighbourhoods of a few whole units. Its own branching may have done that work.
    const FREES_UNITS: bool;

    /// Solves it, with the flow limits that it needs.
    fn solve_root(&mut self, search: &mut Search<'_>) -> Result<Root>;

    /// Finds a rough schedule, where the phases before the dive would be slow.
    fn round_early(&mut self, search: &mut Search<'_>) -> Result<()> {
        Ok(())
    }

    /// Finishes a bound that was left rough for that schedule's sake.
    fn finish_root(&mut self, search: &mut Search<'_>) -> Result<()> {
        Ok(())
    }

    /// Raises the bound with cutting planes, if it is time for those and they are not in yet.
    fn add_cutting_planes(&mut self, search: &mut Search<'_>) -> Result<()> {
        Ok(())
    }

    /// Rounds its solution to a commitment, and dispatches that.
    fn dive(&mut self, search: &mut Search<'_>) -> Result<()>;

    /// Branches and dives again, for as long as that closes the gap. If it pauses, the next call goes on.
    fn branch(&mut self, search: &mut Search<'_>) -> Result<()> {
        Ok(())
    }

    /// The linear relaxation's optimum, unless the time runs out.
    fn linear_optimum(&mut self, search: &mut Search<'_>) -> Result<Option<LinearOptimum>> {
        Ok(LinearOptimum::of(&search.solve_lp_with_duals()?))
    }

    /// The column of each status, with its value in the relaxation's solution.
    fn statuses(&self, search: &Search<'_>) -> Vec<(usize, f64)>;

    /// Further columns that a neighbourhood of the best schedule can do without.
    fn unneeded_columns(&self, search: &Search<'_>) -> Vec<Narrowing> {
        Vec::new()
    }

    /// What is left for the solver to search.
    fn core(&mut self, search: &mut Search<'_>) -> Result<std::result::Result<Core, Unsuitable>> {
        Ok(Ok(Core::WHOLE))
    }
}
