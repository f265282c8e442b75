//! What an entry is told when a study solves its horizon in parts.

use std::ops::Range;

use super::Output;
use crate::{Scenario, Schedule};

/// An entry's part in the solve that came before, for [`Component::carry_over`](super::Component::carry_over).
pub struct Ended<'a, C> {
    /// The entry of the same name in that solve.
    pub before: &'a C,
    /// How many of that solve's steps have passed. It is 0 if the two start together.
    pub steps: usize,
    /// The minutes in a step of that solve, and of the next.
    pub(crate) step_minutes: [usize; 2],
    pub(crate) name: &'a str,
    pub(crate) schedule: &'a Schedule,
}

impl<'a, C> Ended<'a, C> {
    /// Its results in that solve. Before the first window there are none.
    pub fn series(&self, output: &Output) -> &'a [f64] {
        self.schedule.get(output).get(self.name).map_or(&[], Vec::as_slice)
    }

    /// The length of a step of that solve, which need not be that of the next.
    pub fn step_hours(&self) -> f64 {
        self.step_minutes[0] as f64 / 60.0
    }

    /// Its result at the last step that has passed, if one has.
    pub fn last(&self, output: &Output) -> Option<f64> {
        self.series(output).get(self.steps.checked_sub(1)?).copied()
    }
}

/// Where a window lies in a rolling horizon, for [`Component::enter_window`](super::Component::enter_window).
pub struct Window<'a, C> {
    /// The entry of the same name over the whole horizon.
    pub uncut: &'a C,
    /// The scenario over the whole horizon.
    pub whole: &'a Scenario,
    /// The window's steps in that.
    pub steps: Range<usize>,
    pub(crate) name: &'a str,
    pub(crate) so_far: Option<&'a Schedule>,
}

impl<'a, C> Window<'a, C> {
    /// The entry's results as far as earlier windows have settled them. That may reach into this window.
    pub fn settled(&self, output: &Output) -> &'a [f64] {
        self.so_far.and_then(|schedule| schedule.get(output).get(self.name)).map_or(&[], Vec::as_slice)
    }

    /// The sum of its results over the steps before the window.
    pub fn sum_before(&self, output: &Output) -> f64 {
        self.settled(output).iter().take(self.steps.start).sum()
    }

    /// The window's share of the steps that are left. It is 1 for a window that reaches the end.
    pub fn share_of_rest(&self) -> f64 {
        self.steps.len() as f64 / (self.whole.steps - self.steps.start) as f64
    }
}
