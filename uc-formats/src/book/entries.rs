//! A table with a row for each thing.

use std::borrow::Cow;

use csv::StringRecord;
use uc_data::text::{key, quoted};

use super::page::Page;
use crate::Result;
use crate::csv_file::{as_cell, from_cell};
use crate::import::numbers::number;
use crate::import::sheet::{Sheet, is_total, without_zero_decimals, words};

/// Its cells as text, without title, blank rows and totals.
#[derive(Default)]
pub struct Entries {
    /// The columns' names.
    pub header: Vec<String>,
    /// The header's row, from 1.
    pub header_row: usize,
    /// Each row's number, and its cell in each column.
    pub rows: Vec<(usize, Vec<String>)>,
    /// The rows that have values but are left out, each with what it is.
    pub skipped: Vec<(usize, String)>,
    decimal_marks: Vec<Option<char>>,
}

impl Entries {
    /// The header is the first row that has one of these columns.
    pub fn parse(page: &Page, name_columns: &[&str]) -> Result<Self> {
        let Some(text) = page.text()? else { return Ok(Self::default()) };
        let is_header = |cells: &StringRecord, _: Option<&StringRecord>| {
            cells.iter().any(|cell| name_columns.iter().any(|name| key(cell) == key(name)))
        };
        let sheet = Sheet::parse(&text, &page.label, &format!("the column {}", quoted(name_columns[0])), is_header)?;
        let width = sheet.header.len();
        let cells =
            |cells: &StringRecord| (0..width).map(|nth| cells.get(nth).unwrap_or("").trim().to_owned()).collect();
        let rows = sheet.rows().map(|row| (row.line, cells(row.cells))).collect();
        let decimal_marks = if page.is_typed() { vec![Some('.'); width] } else { sheet.decimal_marks };
        Ok(Self { header: sheet.header, header_row: sheet.header_line, rows, skipped: sheet.skipped, decimal_marks })
    }

    /// A number as this column writes them, or how the text fails to be one.
    pub fn number(&self, column: usize, text: &str) -> std::result::Result<f64, &'static str> {
        infinity(text).map_or_else(|| number(text, self.decimal_marks[column]), Ok)
    }

    /// `true`, `yes` or `1`, and their opposites.
    pub fn flag(text: &str) -> Option<bool> {
        let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(without_zero_decimals(text)));
        (is_among(&["true", "yes", "y", "1", "x"]).then_some(true))
            .or(is_among(&["false", "no", "n", "0"]).then_some(false))
    }
}

pub(super) fn infinity(text: &str) -> Option<f64> {
    text.parse::<f64>()
        .ok()
        .filter(|value| value.is_infinite() && !text.contains(|letter: char| letter.is_ascii_digit()))
}

/// Whether a column of this name is for people alone.
pub fn is_remark(title: &str) -> bool {
    ["note", "notes", "comment", "comments", "remark", "remarks", "description", "meaning"].contains(&&*key(title))
}

/// The name that a cell holds. A spreadsheet may have turned `101` into `101.0`, and the apostrophe that guards text is taken off.
pub fn name_in(cell: &str) -> String {
    let bare = from_cell(cell);
    if bare != cell && [true, false].iter().any(|&in_csv| guarded(&bare, in_csv) == cell) {
        return bare;
    }
    without_zero_decimals(cell).to_owned()
}

/// With an apostrophe before text that would be read as a comment, a total or a number, or `in_csv` as a formula.
pub(super) fn guarded(text: &str, in_csv: bool) -> Cow<'_, str> {
    let is_misread = text.starts_with(['#', ' '])
        || is_total(text)
        || words(text).any(|word| word == "total")
        || without_zero_decimals(text) != text;
    match if in_csv { as_cell(text).into() } else { Cow::Borrowed(text) } {
        cell if is_misread && !cell.starts_with('\'') => format!("'{cell}").into(),
        cell => cell,
    }
}
