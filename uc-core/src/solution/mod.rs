//! Schedules as plain tables of numbers, with no tie to a model.

mod schedule;
mod store;
mod summary;
pub(crate) mod validation;

pub use schedule::Schedule;
pub(crate) use schedule::{cell, tidy};
pub use summary::{BlockMethod, Blocks, Milestone, PriceRule, Seconds, Status, Summary};
pub use validation::{Account, Costs, Penalty, PenaltyKind, Rule, Validation, Violation};

use crate::instance::{Incidental, Spelling};
use crate::{Diagnostics, Instance};

/// A schedule for each scenario, and how it was found.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) schedules: Vec<Schedule>,
    pub(crate) spelling: Spelling,
    /// Format 0.5 has tables that follow from the schedule and the data together.
    pub(crate) data_05: Option<Incidental<Instance>>,
    pub(crate) warnings: Diagnostics,
    /// How the solve went. Other tools' files have none.
    pub summary: Option<Summary>,
}

impl Solution {
    /// A solution of one scenario.
    pub fn new(schedule: Schedule) -> Self {
        Self {
            schedules: vec![schedule],
            spelling: Spelling::default(),
            data_05: None,
            warnings: Diagnostics::default(),
            summary: None,
        }
    }

    pub(crate) fn of(instance: &Instance, schedules: Vec<Schedule>) -> Self {
        let data_05 = (instance.spelling == Spelling::In05).then(|| Incidental(instance.clone()));
        Self { schedules, spelling: instance.spelling, data_05, warnings: Diagnostics::default(), summary: None }
    }

    /// The schedule of the only scenario, or of the first.
    pub fn schedule(&self) -> &Schedule {
        &self.schedules[0]
    }

    /// Each scenario's schedule, in the instance's order.
    pub fn schedules(&self) -> &[Schedule] {
        &self.schedules
    }

    /// The schedules, open to change.
    pub fn schedules_mut(&mut self) -> &mut [Schedule] {
        &mut self.schedules
    }

    /// What was ignored in reading its file.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }
}
