//! Windows that follow each other, each from the state that those before it left.

use std::ops::Range;

use super::state::carry_over;
use crate::{Instance, Result, Schedule, Series, Solution, Status, Summary};

/// The steps of one solve, and the first of them that is not kept.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Window {
    pub steps: Range<usize>,
    pub kept_end: usize,
}

#[derive(Clone)]
pub(super) struct Chain<'a> {
    pub instance: &'a Instance,
    /// The steps that a window shares with what was kept before it.
    overlap: usize,
    /// Each with the summary of its solve.
    pub finished: Vec<(Window, Summary)>,
    pub joined: Solution,
}

impl<'a> Chain<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let scenarios = instance.scenarios();
        let overlaps = scenarios
            .iter()
            .flat_map(|scenario| scenario.kinds().into_iter().map(|kind| kind.behaviour().steps_looked_back(scenario)));
        let joined = Solution::of(instance, vec![Schedule::default(); scenarios.len()]);
        Self { instance, overlap: overlaps.max().unwrap_or(0), finished: Vec::new(), joined }
    }

    /// How many steps are settled.
    pub fn reached(&self) -> usize {
        self.finished.last().map_or(0, |(window, _)| window.kept_end)
    }

    pub fn is_complete(&self) -> bool {
        self.reached() == self.instance.steps()
    }

    /// The first step of the next window.
    pub fn next_start(&self) -> usize {
        self.reached().saturating_sub(self.overlap)
    }

    /// Gives up the last so many windows.
    pub fn go_back(&mut self, windows: usize) {
        self.finished.truncate(self.finished.len().saturating_sub(windows));
    }

    /// The part before the first window that ran out of time, if one did.
    pub fn before_first_timeout(&self) -> Option<Self> {
        let first = self.finished.iter().position(|(_, summary)| summary.status == Status::TimeLimit)?;
        let mut chain = self.clone();
        chain.finished.truncate(first);
        Some(chain)
    }

    /// The problem of the next window.
    pub fn instance_of(&self, window: &Window) -> Result<Instance> {
        let (Range { start, end }, whole) = (window.steps.clone(), self.instance);
        let slice = whole.slice(start..end)?;
        // After going back to the start, nothing that was decided holds.
        let carried = if self.finished.is_empty() { slice } else { carry_over(&slice, whole, &self.joined, start)? };
        carried.edit(|scenario| {
            for unit in scenario.thermal_units.iter_mut().filter(|_| start < self.reached()) {
                let kept = &self.joined.schedule().is_on[&unit.name][start..self.reached()];
                unit.settled = Series::from_fn(end - start, |t| kept.get(t).map(|&on| on > 0.5).or(unit.settled[t]));
            }
            let position = whole.scenarios().iter().position(|other| other.name == scenario.name).unwrap_or(0);
            let so_far = (!self.finished.is_empty()).then(|| &self.joined.schedules()[position]);
            for kind in scenario.kinds() {
                kind.behaviour().enter_window(scenario, &whole.scenarios()[position], &window.steps, so_far);
            }
        })
    }

    pub fn keep(&mut self, window: Window, solution: &Solution) {
        let Window { steps: Range { start, .. }, kept_end } = window;
        for (joined, next) in self.joined.schedules.iter_mut().zip(solution.schedules()) {
            joined.splice(start, next, kept_end - start);
        }
        self.finished.push((window, solution.summary.clone().unwrap_or(Summary::new(Status::Feasible))));
    }
}
