//! Gives a case's loads a series, from a CSV file or from a table of changes.

use std::path::Path;

use uc_data::Findings;

use super::tables::Case;
use super::{load_changes, load_table, script};
use crate::decode::read_text;
use crate::import::timetable::Timetable;
use crate::{Draft, ImportOptions, Result, in_file};

pub fn apply(
    path: &Path,
    case: &Case,
    options: ImportOptions,
    scenario: &mut Draft,
    findings: &mut Findings,
) -> Result<()> {
    let (text, label) = (read_text(path)?, path.display().to_string());
    let applied = match script::recognises(&text) {
        true => load_changes::apply(&text, case, options, scenario, findings),
        false => load_table::apply(Timetable::parse(&text, &label, None)?, case, options, scenario, findings),
    };
    applied.map_err(|error| in_file(error, &label))
}
