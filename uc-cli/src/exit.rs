//! The exit codes.

use uc_core::Status;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Exit {
    Success = 0,
    NoValidSchedule = 1,
    BadInput = 2,
    StoppedEarly = 3,
}

impl Exit {
    pub fn after(status: Status, has_valid_schedule: bool) -> Self {
        match status {
            _ if !has_valid_schedule => Self::NoValidSchedule,
            Status::Optimal | Status::Feasible => Self::Success,
            _ => Self::StoppedEarly,
        }
    }
}
