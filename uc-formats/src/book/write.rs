//! Writes tables as a folder of CSV files, or as a workbook. A user's text is never taken for a formula.

use std::borrow::Cow;
use std::path::Path;

use rust_xlsxwriter::{Format, Note, Workbook, Worksheet, XlsxError};
use uc_data::Time;
use uc_model::atomic::write_atomically;

use super::entries::guarded;
use crate::csv_file::write_csv;
use crate::{Error, Result};

/// Excel's limits, less the header's row.
const MOST_ROWS: usize = 1_048_575;
const MOST_COLUMNS: usize = 16_384;
const LONGEST_SHEET_NAME: usize = 31;

/// What one cell holds.
#[derive(Clone, Debug, PartialEq)]
pub enum Cell<'a> {
    /// Nothing.
    Empty,
    /// A number, which may be infinite.
    Number(f64),
    /// True or false.
    Flag(bool),
    /// A name or a list that is read again, so it is guarded against being misread.
    Name(Cow<'a, str>),
    /// Any other text.
    Text(Cow<'a, str>),
    /// A date and time.
    Time(Time),
}

/// A table that is to be written.
pub struct Written<'a> {
    /// The name of its sheet, or the stem of its file.
    pub name: String,
    /// Each column's name, with the note that explains it in a workbook.
    pub header: Vec<(String, Option<String>)>,
    /// How many rows it has.
    pub rows: usize,
    /// Gives the cell of a row and a column, both from 0.
    pub cell: Box<dyn Fn(usize, usize) -> Cell<'a> + 'a>,
}

impl Written<'_> {
    fn write_to(&self, csv: &mut csv::Writer<impl std::io::Write>) -> csv::Result<()> {
        for row in 0..self.rows {
            for column in 0..self.header.len() {
                csv.write_field(match (self.cell)(row, column) {
                    Cell::Empty => String::new(),
                    Cell::Number(number) => (number + 0.0).to_string(),
                    Cell::Flag(flag) => flag.to_string(),
                    Cell::Name(text) | Cell::Text(text) => guarded(&text, true).into_owned(),
                    Cell::Time(time) => time.with_offset(),
                })?;
            }
            csv.write_record(None::<&[u8]>)?;
        }
        Ok(())
    }
}

/// A file for each table, in a folder that is made if need be.
pub fn write_folder(folder: &Path, tables: &[Written<'_>]) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
    tables.iter().try_for_each(|table| {
        let header: Vec<_> = table.header.iter().map(|column| guarded(&column.0, true)).collect();
        let header: Vec<&str> = header.iter().map(|name| &**name).collect();
        write_csv(&folder.join(format!("{}.csv", table.name)), &header, |csv| table.write_to(csv))
    })
}

/// A sheet for each table, atomically. If `may_continue`, rows past Excel's limit go on in further sheets.
pub fn write_workbook(path: &Path, tables: &[Written<'_>], may_continue: bool) -> Result<()> {
    let refuse = |cause: &dyn std::fmt::Display| {
        Error::Argument(format!("{}: {cause}; write CSV files instead", path.display()))
    };
    let mut workbook = Workbook::new();
    for table in tables {
        if table.header.len() > MOST_COLUMNS || table.rows > MOST_ROWS && !may_continue {
            return Err(refuse(&format!("the table {} has more rows or columns than a sheet holds", table.name)));
        }
        for first in (0..table.rows.max(1)).step_by(MOST_ROWS) {
            let part = if first == 0 { String::new() } else { format!(" {}", first / MOST_ROWS + 1) };
            let name: String = table.name.chars().take(LONGEST_SHEET_NAME - part.len()).chain(part.chars()).collect();
            let sheet = workbook.add_worksheet_with_constant_memory();
            sheet
                .and_then(|sheet| sheet.set_name(name))
                .and_then(|sheet| fill(sheet, table, first))
                .map_err(|cause| refuse(&cause))?;
        }
    }
    let bytes = workbook.save_to_buffer().map_err(|cause| refuse(&cause))?;
    write_atomically(path, |file| file.write_all(&bytes)).map_err(|cause| Error::io(path, cause))
}

fn fill(sheet: &mut Worksheet, table: &Written<'_>, first: usize) -> std::result::Result<(), XlsxError> {
    let (bold, date) = (Format::new().set_bold(), Format::new().set_num_format("yyyy-mm-dd hh:mm"));
    for (column, (name, note)) in (0..).zip(&table.header) {
        let widths = (first..table.rows).take(50).map(|row| match (table.cell)(row, column.into()) {
            Cell::Name(text) | Cell::Text(text) => text.chars().count(),
            Cell::Time(_) => 16,
            _ => 8,
        });
        sheet.set_column_width(column, widths.fold(name.chars().count(), usize::max).min(100) as f64 + 2.0)?;
        sheet.write_string_with_format(0, column, guarded(name, false), &bold)?;
        if let Some(note) = note {
            sheet.insert_note(0, column, &Note::new(note).add_author_prefix(false).set_width(320))?;
        }
    }
    sheet.set_freeze_panes(1, 1)?;
    for (row, nth) in (1..).zip((first..table.rows).take(MOST_ROWS)) {
        for column in 0..table.header.len() as u16 {
            match (table.cell)(nth, column.into()) {
                Cell::Empty => continue,
                Cell::Number(number) if number.is_finite() => sheet.write_number(row, column, number),
                Cell::Number(infinite) => sheet.write_string(row, column, infinite.to_string()),
                Cell::Flag(flag) => sheet.write_boolean(row, column, flag),
                Cell::Name(text) => sheet.write_string(row, column, guarded(&text, false)),
                Cell::Text(text) => sheet.write_string(row, column, text),
                // Excel's dates have no offset to tell the two passes through an hour apart.
                Cell::Time(time) if time.is_repeated() => sheet.write_string(row, column, time.with_offset()),
                Cell::Time(time) => sheet.write_datetime_with_format(row, column, time.shown(), &date),
            }?;
        }
    }
    Ok(())
}

/// A table of one row, from each column's name and cell.
pub fn csv_of_row(cells: &[(&str, &str)]) -> String {
    let line = |cells: Vec<Cow<'_, str>>| {
        cells.iter().map(|cell| format!("\"{}\"", cell.replace('"', "\"\""))).collect::<Vec<_>>().join(",")
    };
    let row = cells.iter().enumerate().map(|(nth, cell)| if nth == 0 { guarded(cell.1, false) } else { cell.1.into() });
    format!("{}\n{}\n", line(cells.iter().map(|cell| cell.0.into()).collect()), line(row.collect()))
}
