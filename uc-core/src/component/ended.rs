use super::Output;
use crate::Schedule;

/// An entry's part in the solve that came before, for [`Component::carry_over`](super::Component::carry_over).
pub struct Ended<'a, C> {
    /// The entry of the same name in that solve.
    pub before: &'a C,
    /// How many of that solve's steps have passed. It is 0 if the two start together.
    pub steps: usize,
    /// The minutes in a step of that solve, and of the next.
    pub(crate) step_minutes: [usize; 2],
    pub(crate) schedule: &'a Schedule,
}

impl<'a, C: super::Component> Ended<'a, C> {
    /// Its results in that solve. Before the first window there are none.
    pub fn series(&self, output: &Output) -> &'a [f64] {
        self.schedule.get(output).get(self.before.name()).map_or(&[], Vec::as_slice)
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
