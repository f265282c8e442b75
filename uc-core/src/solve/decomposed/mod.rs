//! Unit commitment for `uc-decompose`: which columns form blocks, the flow limits as lazy rows, and the search that
//! uses its bound and its dives.

mod flow_cuts;
mod layout;
mod margins;
mod report;
mod route;

pub(super) use flow_cuts::FlowCuts;
pub(super) use layout::layout;
pub(super) use route::{Core, guess_dispatch, solve};

use crate::Error;

/// For the errors that are not the decomposition's own.
pub(super) fn unwrapped(error: uc_decompose::Error) -> Error {
    match error {
        uc_decompose::Error::Model(error) => error.into(),
        uc_decompose::Error::Lazy(error) => {
            error.downcast().map_or_else(|other| Error::NoSchedule(other.to_string()), |own| *own)
        }
        other => Error::NoSchedule(other.to_string()),
    }
}
