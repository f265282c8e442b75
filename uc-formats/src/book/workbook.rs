//! The sheets of an Excel workbook, as CSV. Row numbers are kept, so that messages give the sheet's own.

use std::fmt::Write;
use std::io::{BufReader, Read, Seek};
use std::path::Path;

use calamine::{DataRef, Reader, SheetType, Xlsx, XlsxError};
use chrono::{TimeDelta, Timelike};
use uc_data::Diagnostic;

use super::page::Page;
use crate::decode::open;
use crate::{Error, Result};

/// The most that a workbook may unpack to, and that its cells may come to as text.
const MOST_BYTES: u64 = 1 << 30;

fn too_large() -> Error {
    Diagnostic::new(&[], "the workbook unpacks to more than the limit of 1 GiB", "save its tables as CSV files").into()
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Diagnostic::new(&[], format!("this is not a sound workbook ({cause})"), "save it again as .xlsx, with no password")
        .into()
}

pub(super) fn read(path: &Path) -> Result<Vec<Page>> {
    let mut file = BufReader::new(open(path)?);
    check_size(&mut file)?;
    file.rewind().map_err(|cause| Error::io(path, cause))?;
    let mut workbook = Xlsx::new(file).map_err(damaged)?;
    let sheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
    let (names, mut room): (Vec<String>, _) = (sheets.map(|sheet| sheet.name.clone()).collect(), MOST_BYTES as usize);
    let page = |name: String| {
        let text = as_csv(&mut workbook, &name, room).map_err(damaged)?.ok_or_else(too_large)?;
        room -= text.len();
        Ok(Page::typed(name, text))
    };
    names.into_iter().map(page).collect()
}

/// The sizes that the archive states refuse most at once. They can lie, so the parts are then unpacked and counted.
fn check_size(file: impl Read + Seek) -> Result<()> {
    let mut archive = zip::ZipArchive::new(file).map_err(damaged)?;
    if archive.decompressed_size().is_some_and(|stated| stated > MOST_BYTES.into()) {
        return Err(too_large());
    }
    let mut room = MOST_BYTES;
    for nth in 0..archive.len() {
        let mut part = archive.by_index(nth).map_err(damaged)?.take(room + 1);
        room =
            room.checked_sub(std::io::copy(&mut part, &mut std::io::sink()).map_err(damaged)?).ok_or_else(too_large)?;
    }
    Ok(())
}

/// `None` if it is longer than `room`.
fn as_csv(
    workbook: &mut Xlsx<impl Read + Seek>,
    sheet: &str,
    room: usize,
) -> std::result::Result<Option<String>, XlsxError> {
    let (mut cells, mut text, mut at) = (workbook.worksheet_cells_reader(sheet)?, String::new(), (0, 0));
    while let Some(cell) = cells.next_cell_with_formula()? {
        if matches!(cell.value, DataRef::Empty) && cell.formula.is_none() {
            continue;
        }
        let (row, column) = (cell.pos.0 as usize, cell.pos.1 as usize);
        if (row, column) < at {
            return Err(XlsxError::Unexpected("its cells are out of order"));
        }
        let (rows, columns) = (row - at.0, if row > at.0 { column } else { column - at.1 });
        if text.len() + rows + columns > room {
            return Ok(None);
        }
        text.extend(std::iter::repeat_n('\n', rows).chain(std::iter::repeat_n(',', columns)));
        at = (row, column);
        _ = write_cell(&mut text, &cell.value);
    }
    Ok((text.len() <= room).then_some(text))
}

fn write_cell(text: &mut String, value: &DataRef<'_>) -> std::fmt::Result {
    let mut quoted = |cell: &str| write!(text, "\"{}\"", cell.replace('"', "\"\"").replace(['\n', '\r'], " "));
    match value {
        DataRef::String(cell) | DataRef::DateTimeIso(cell) | DataRef::DurationIso(cell) => quoted(cell),
        DataRef::SharedString(cell) => quoted(cell),
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Bool(flag) => write!(text, "{flag}"),
        DataRef::Error(error) => write!(text, "{error}"),
        // A program that writes formulas need not work them out, and such a cell must not pass for an empty one.
        DataRef::Empty => text.write_str("#UNCALCULATED!"),
        // Adding 1/24 row after row leaves times just short of the hour.
        DataRef::DateTime(serial) => {
            match serial.as_datetime().and_then(|time| time.checked_add_signed(TimeDelta::seconds(30))) {
                Some(time) if serial.as_f64() < 1.0 => write!(text, "{:02}:{:02}", time.hour(), time.minute()),
                Some(time) => write!(text, "{}", time.format("%Y-%m-%d %H:%M")),
                None => text.write_str("#VALUE!"),
            }
        }
    }
}
