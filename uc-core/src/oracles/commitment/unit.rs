//! What the dynamic program knows of a unit.

use super::changes::Changes;
use super::columns::ThermalColumns;
use super::rules::RuleBook;
use super::starts::Starts;
use super::status::Status;
use super::tangents::Tangents;

pub(super) struct ThermalProgram {
    pub columns: ThermalColumns,
    /// By scenario.
    pub segment_counts: Vec<usize>,
    pub status: Status,
    pub starts: Starts,
    pub rules: RuleBook,
    pub tangents: Tangents,
    pub changes: Changes,
}
