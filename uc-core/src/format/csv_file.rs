//! CSV files in which a user's text stays text.

use std::io::Write;
use std::path::Path;

use uc_model::__private::write_atomically;

use crate::{Error, Result};

/// A spreadsheet takes a cell that starts with one of these, perhaps after spaces, for a formula.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Puts an apostrophe before text that could be taken for a formula, or that starts with an apostrophe itself.
pub(crate) fn as_cell(text: &str) -> String {
    let needs_guard = text.trim_start().starts_with(FORMULA_STARTS) || text.starts_with(['\'', '\t', '\r']);
    if needs_guard { format!("'{text}") } else { text.to_owned() }
}

pub(crate) fn from_cell(cell: &str) -> String {
    cell.strip_prefix('\'').unwrap_or(cell).to_owned()
}

pub(crate) fn write_csv(
    path: &Path,
    header: &[&str],
    rows: impl FnOnce(&mut csv::Writer<&mut dyn Write>) -> csv::Result<()>,
) -> Result<()> {
    let write = |file: &mut dyn Write| {
        let mut writer = csv::WriterBuilder::new().has_headers(false).from_writer(file);
        writer.write_record(header)?;
        rows(&mut writer)?;
        writer.flush()
    };
    write_atomically(path, write).map_err(|cause| Error::io(path, cause))
}

/// Each row that is not blank, with its line number. The file may be in any encoding that an instance may.
pub(crate) fn read_csv(path: &Path) -> Result<Vec<(u64, csv::StringRecord)>> {
    let label = path.display().to_string();
    let text = super::decode::text(super::open(path)?, &label).map_err(|error| super::in_file(error, &label))?;
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(&text[..]);
    let rows: Vec<_> = reader.records().collect::<csv::Result<_>>().map_err(|cause| Error::io(path, cause.into()))?;
    let filled = rows.into_iter().filter(|row| row.iter().any(|cell| !cell.trim().is_empty()));
    Ok(filled.map(|row| (row.position().map_or(0, csv::Position::line), row)).collect())
}
