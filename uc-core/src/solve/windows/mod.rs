//! A long horizon, a few steps at a time. The cost of whole decisions is local in time, so one search tree over a week
//! multiplies the work of its days, where windows add it up.

mod bound;
mod diving;
mod mending;
mod part;
mod pass;
mod sweep;
mod timeline;

use std::ops::Range;
use std::time::Instant;

use pass::Windows;
use sweep::Sweep;
use uc_decompose::cutoff;
use uc_model::backend::is_feasible;

use super::Phase;
use super::bounds::Source;
use super::relaxation::LinearOptimum;
use super::search::Search;
use super::settings::windows::*;
use crate::Result;

/// Windows of this length that cover each step once. The first ends at `first_end`, if that is not zero.
fn cover(steps: usize, length: usize, first_end: usize) -> Vec<Range<usize>> {
    let ends = (first_end..steps).step_by(length).filter(|&end| end > 0 && end + length / 2 <= steps).chain([steps]);
    ends.scan(0, |start, end| Some(std::mem::replace(start, end)..end)).collect()
}

/// Every so many windows, from this one on.
fn turn(windows: &[Range<usize>], nth: usize, turns: usize) -> Vec<Range<usize>> {
    windows.iter().skip(nth).step_by(turns).cloned().collect()
}

impl Search<'_> {
    /// Whether the horizon has several windows of this length, and the solver is quick on one.
    pub(super) fn has_windows_of(&self, length: usize) -> bool {
        let steps = self.uc.instance().steps();
        steps >= 2 * length && self.uc.built_variables / steps * length <= MOST_COLUMNS
    }

    /// Whether the linear relaxation can be rounded in windows.
    pub(super) fn can_round_in_windows(&self) -> bool {
        self.has_windows_of(FIRST.0 + FIRST.1)
    }

    /// Turns the linear relaxation's optimum into a schedule.
    pub(super) fn round_in_windows(&mut self, LinearOptimum { point, duals }: &LinearOptimum) -> Result<()> {
        self.enter(Phase::Rounding);
        let windows = Windows::new(self, self.problem().objective_at(point), 1.0)?;
        let (steps, threads) = (windows.timeline.steps(), windows.workers.count());
        let all = cover(steps, FIRST.0, 0);
        let chains = threads.min(all.len() / CHAIN.0).max(all.len() / CHAIN.1).clamp(1, 4 * threads);
        let mut sweep = Sweep {
            windows: &windows,
            point: point.clone(),
            duals,
            held: &[],
            is_decided: vec![false; steps],
            haste: 1.0,
        };
        let turns = all.len().div_ceil(chains);
        for nth in 0..turns {
            let started = Instant::now();
            if !sweep.revise(turn(&all, nth, turns))? {
                return Ok(());
            }
            // A pass that is cut short leaves no schedule at all, so one that is behind time takes less care.
            let needed = started.elapsed().mul_f64(HASTE.0 * (turns - nth - 1) as f64);
            let is_late = windows.deadline.time_left().is_some_and(|left| left < needed);
            sweep.haste = (if is_late { sweep.haste * HASTE.1 } else { sweep.haste / HASTE.1 }).clamp(1.0, HASTE.2);
        }
        let point = sweep.point;
        if !is_feasible(self.problem(), &point, false) {
            return self.redispatch(&point);
        }
        self.adopt(point)?;
        self.polish()
    }

    /// Solves each window of the best schedule again, but for the `held` columns.
    pub(super) fn improve_in_windows(&mut self, length: usize, first_end: usize, held: &[usize]) -> Result<()> {
        let steps = self.uc.instance().steps();
        let all = cover(steps, length, first_end);
        for nth in 0..2 {
            let Some(cost) = self.bounds.best.as_ref().map(|best| best.cost).filter(|_| self.has_more_to_do()) else {
                break;
            };
            self.enter(Phase::Improving);
            let (windows, point) =
                (Windows::new(self, cost, 1.0)?, self.best_values().into_iter().map(|value| value.1).collect());
            let mut sweep =
                Sweep { windows: &windows, point, duals: &[], held, is_decided: vec![true; steps], haste: 1.0 };
            sweep.revise(turn(&all, nth, 2))?;
            let point = sweep.point;
            if is_feasible(self.problem(), &point, false) {
                self.adopt(point)?;
            }
        }
        self.polish()
    }

    /// Raises the linear relaxation's bound towards what would prove the best schedule.
    pub(super) fn bound_in_windows(&mut self, length: usize, linear: &LinearOptimum) -> Result<()> {
        self.enter(Phase::Branching);
        let mut point = linear.point.clone();
        point.resize(self.problem().column_count(), 0.0);
        let windows = Windows::new(self, self.problem().objective_at(&point), BOUND_TIME)?;
        let wanted = self.bounds.best.as_ref().map_or(f64::INFINITY, |best| cutoff(best.cost, self.options.gap));
        let all = cover(windows.timeline.steps(), length, 0);
        let bound = windows.bound(&all, &point, &linear.duals, wanted - windows.total)?;
        self.raise_bound(bound, Source::Solver);
        Ok(())
    }
}
