//! Gives a case's loads a series, from a CSV file or from a table of changes.

use std::path::Path;

use super::tables::Case;
use super::{load_changes, load_table, script};
use crate::diagnostic::Findings;
use crate::format::import::timetable::Timetable;
use crate::format::{ReadOptions, as_text, in_file, read_text};
use crate::{Result, Scenario};

pub fn apply(
    path: &Path,
    case: &Case,
    options: ReadOptions,
    scenario: &mut Scenario,
    findings: &mut Findings,
) -> Result<()> {
    let (text, label) = (read_text(path)?, path.display().to_string());
    let applied = match script::recognises(as_text(&text)) {
        true => load_changes::apply(as_text(&text), case, options, scenario, findings),
        false => load_table::apply(Timetable::parse(&text, &label, None)?, case, options, scenario, findings),
    };
    applied.map_err(|error| in_file(error, &label))
}
