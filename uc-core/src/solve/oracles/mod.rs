//! Dynamic programs for the blocks that are units. Each reads its rules from the block's rows and bounds, never from the
//! instance, and drops a rule that no row supports. So it is a relaxation of the block, however that was edited.

mod convex;
mod storage;
mod thermal;

pub(super) use storage::StorageColumns;
pub(super) use thermal::{OutputColumns, ThermalColumns};
