//! One pass over the windows: its tolerance, its time and its threads.

use std::ops::Range;

use rayon::prelude::*;
use uc_model::backend::Problem;
use uc_model::{SolveOptions, Solver};

use super::timeline::Timeline;
use crate::Result;
use crate::solve::search::Search;
use crate::solve::settings::windows::TOLERANCE;
use crate::solve::{Deadline, Workers};

/// What the windows of one pass share.
pub(super) struct Windows<'a> {
    pub problem: Problem<'a>,
    pub timeline: Timeline,
    /// The cost of the whole horizon, as far as it is known.
    pub total: f64,
    /// The relative gap that all windows together may leave.
    gap: f64,
    pub solver: Solver,
    options: SolveOptions,
    pub deadline: Deadline,
    pub workers: Workers,
}

impl<'a> Windows<'a> {
    pub fn new(search: &'a Search<'_>, total: f64, time_share: f64) -> Result<Self> {
        let open = search.bounds.open_gap() / total.abs();
        Ok(Self {
            problem: search.problem(),
            timeline: Timeline::of(search.uc),
            total,
            gap: (TOLERANCE.0 * search.options.gap).max(if open.is_finite() { TOLERANCE.1 * open } else { 0.0 }),
            solver: search.options.new_solver()?,
            options: search.options.for_solver().threads(1),
            deadline: search.budget.deadline(time_share),
            workers: Workers::new(search.options.threads),
        })
    }

    pub fn gap_of(&self, steps: &Range<usize>) -> f64 {
        self.gap * steps.len() as f64 / self.timeline.steps() as f64
    }

    pub fn options(&self) -> SolveOptions {
        self.options_within(1.0)
    }

    /// With this share of the time that is left.
    pub fn options_within(&self, share: f64) -> SolveOptions {
        self.deadline
            .time_left()
            .into_iter()
            .fold(self.options.clone(), |options, left| options.time_limit(left.mul_f64(share)))
    }

    /// The windows start in their order, and the results are in that order.
    pub fn side_by_side<T: Send>(
        &self,
        windows: &[Range<usize>],
        task: impl Fn(&Range<usize>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        if self.workers.count() == 1 {
            return windows.iter().map(task).collect();
        }
        let numbered = |(nth, steps)| (nth, task(steps));
        let mut results: Vec<_> = self.workers.run(|| windows.iter().enumerate().par_bridge().map(numbered).collect());
        results.sort_by_key(|result| result.0);
        results.into_iter().map(|result| result.1).collect()
    }
}
