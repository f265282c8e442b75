//! CSV files in which a user's text stays text.

use std::io::Write;
use std::path::Path;

use uc_model::atomic::write_atomically;

use crate::decode::read_text;
use crate::{Error, Result};

/// A spreadsheet takes a cell that starts with one of these, perhaps after spaces, for a formula.
const FORMULA_STARTS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

/// Where a spreadsheet may begin a new cell, whatever the quotes: in much of the world, `;` separates cells.
const OTHER_SEPARATORS: [char; 4] = [';', '\t', '\n', '\r'];

/// Puts an apostrophe before text that could be taken for a formula, or that starts with an apostrophe itself.
pub fn as_cell(text: &str) -> String {
    let needs_guard = text.trim_start().starts_with(FORMULA_STARTS) || text.starts_with(['\'', '\t', '\r']);
    let guarded = map_later_formulas(text, |part| format!("'{part}"));
    if needs_guard { format!("'{guarded}") } else { guarded }
}

/// Undoes [`as_cell`].
pub fn from_cell(cell: &str) -> String {
    let unguard = |part: &str| part.strip_prefix('\'').unwrap_or(part).to_owned();
    map_later_formulas(&unguard(cell), unguard)
}

/// Changes each part after another separator that is a formula, guarded or not.
fn map_later_formulas(text: &str, change: impl Fn(&str) -> String) -> String {
    let is_lead = |letter: char| letter.is_whitespace() || letter == '\'' || letter == '"';
    let parts = text.split_inclusive(OTHER_SEPARATORS).enumerate();
    let is_formula = |nth: usize, part: &str| nth > 0 && part.trim_start_matches(is_lead).starts_with(FORMULA_STARTS);
    parts.map(|(nth, part)| if is_formula(nth, part) { change(part) } else { part.to_owned() }).collect()
}

/// Writes the header and then the rows, atomically.
pub fn write_csv(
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
pub fn read_csv(path: &Path) -> Result<Vec<(u64, csv::StringRecord)>> {
    let text = without_padding(read_text(path)?.into_bytes());
    let mut reader = csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(&text[..]);
    let rows: Vec<_> = reader.records().collect::<csv::Result<_>>().map_err(|cause| Error::io(path, cause.into()))?;
    let filled = rows.into_iter().filter(|row| row.iter().any(|cell| !cell.trim().is_empty()));
    Ok(filled.map(|row| (row.position().map_or(0, csv::Position::line), row)).collect())
}

/// Removes the spaces around commas, outside quotes, if the header has any. Elsewhere they may be part of a name.
fn without_padding(text: Vec<u8>) -> Vec<u8> {
    let header = text.trim_ascii_start().split(|&byte| byte == b'\n').next().unwrap_or_default();
    if !header.windows(2).any(|pair| pair == b", " || pair == b" ,") {
        return text;
    }
    let (mut kept, mut is_quoted) = (Vec::with_capacity(text.len()), false);
    for byte in text {
        is_quoted ^= byte == b'"';
        match byte {
            b' ' if !is_quoted && matches!(kept.last(), None | Some(b',' | b'\n')) => continue,
            b',' | b'\r' | b'\n' if !is_quoted => while kept.pop_if(|last| *last == b' ').is_some() {},
            _ => {}
        }
        kept.push(byte);
    }
    kept
}
