//! Scenarios and schedules as a whole: what needs the list of every kind.

mod built_in;
mod groups;
mod parameters;
mod scenarios;
mod schedules;
mod settlement;
mod splice;

pub(crate) use built_in::{BUILT_IN, in_file_order, with_built_in};
pub use groups::TableGroup;
pub use settlement::Settlement;
