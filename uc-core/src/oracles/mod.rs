//! The dynamic programs that price one unit's block. Each reads its rules from the block's rows, so it holds for an edited model too.

mod commitment;
mod convex;
mod spare_room;
mod storage;

pub(crate) use commitment::ThermalColumns;
use uc_decompose::BlockLayout;

use crate::UcModel;

/// The blocks that have a dynamic program.
pub(crate) fn blocks(uc: &UcModel) -> Vec<BlockLayout> {
    commitment::blocks(uc).into_iter().chain(storage::blocks(uc)).collect()
}
