//! Results as tidy tables (Wickham 2014, "Tidy data", *Journal of Statistical Software* 59(10)): a row for each
//! component and step, and a column for each quantity. They become CSV files here, and data frames in Python.

mod solution;

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;
use uc_formats::book::{self, Written};
use uc_formats::csv_file::{as_cell, write_csv};

use crate::{Error, Result, Time, Timing};

/// One table.
pub struct TidyTable<'a> {
    /// The stem of its file.
    pub name: String,
    /// The columns' names.
    pub header: Vec<String>,
    /// Its rows, in order.
    pub runs: Vec<Run<'a>>,
}

/// Rows that belong together, such as one unit's.
pub struct Run<'a> {
    /// How many they are.
    pub rows: usize,
    /// By column.
    pub cells: Vec<Cells<'a>>,
}

/// What one column holds in a run.
pub enum Cells<'a> {
    /// The same text in each row.
    Text(String),
    /// A text for each row.
    Texts(&'a [String]),
    /// The number of each row in the run.
    Steps,
    /// The time at which each row's step starts.
    Times(Timing),
    /// A number for each row. NaN is an empty cell.
    Numbers(Cow<'a, [f64]>),
    /// A quantity that this component lacks.
    Empty,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Cell<'a> {
    Text(Cow<'a, str>),
    Step(usize),
    Number(Option<f64>),
}

impl<'a> TidyTable<'a> {
    pub(crate) fn new(name: &str, header: &[&[&str]], runs: impl IntoIterator<Item = Run<'a>>) -> Self {
        let header = header.concat().into_iter().map(str::to_owned).collect();
        Self { name: name.to_owned(), header, runs: runs.into_iter().collect() }
    }

    fn file_in(&self, folder: &Path) -> PathBuf {
        folder.join(format!("{}.csv", self.name))
    }

    /// Tables have names such as `buses.csv`, as data often has, so only an earlier result may be replaced.
    fn check_replaceable(&self, folder: &Path) -> Result<()> {
        let (file, mut start) = (self.file_in(folder), Vec::new());
        if file.is_file() {
            let read = File::open(&file).and_then(|opened| opened.take(1024).read_to_end(&mut start));
            read.map_err(|cause| Error::io(&file, cause))?;
        }
        let start = String::from_utf8_lossy(&start);
        let columns = start.split([',', ';', '\t', '\n']).map(|cell| cell.trim_matches(['\u{feff}', '"', ' ', '\r']));
        if start.is_empty() || columns.take(2).eq(self.header.iter().take(2)) {
            return Ok(());
        }
        Err(Error::Argument(format!(
            "{}: this is not a table of results, so it is not replaced; choose another folder",
            file.display()
        )))
    }

    fn write(&self, folder: &Path) -> Result<()> {
        let header: Vec<&str> = self.header.iter().map(String::as_str).collect();
        write_csv(&self.file_in(folder), &header, |csv| {
            self.runs.iter().try_for_each(|run| {
                let guard =
                    |cells: &Cells<'_>| if let Cells::Text(text) = cells { as_cell(text) } else { String::new() };
                let guarded: Vec<String> = run.cells.iter().map(guard).collect();
                (0..run.rows).try_for_each(|row| {
                    let cells = run.cells.iter().zip(&guarded).map(|(cells, guarded)| match cells {
                        Cells::Text(_) => Cell::Text(guarded.into()),
                        Cells::Texts(texts) => Cell::Text(as_cell(&texts[row]).into()),
                        Cells::Steps => Cell::Step(row + 1),
                        Cells::Times(timing) => {
                            Cell::Text(timing.time_of(row).map(Time::with_offset).unwrap_or_default().into())
                        }
                        Cells::Numbers(numbers) => {
                            Cell::Number(Some(numbers[row] + 0.0).filter(|number| !number.is_nan()))
                        }
                        Cells::Empty => Cell::Number(None),
                    });
                    csv.serialize(cells.collect::<Vec<_>>())
                })
            })
        })?;
        Ok(())
    }
}

impl TidyTable<'_> {
    fn as_sheet(&self) -> Written<'_> {
        let ends: Vec<usize> =
            self.runs.iter().scan(0, |end, run| Some(*end + run.rows).inspect(|next| *end = *next)).collect();
        let (header, rows) =
            (self.header.iter().map(|name| (name.clone(), None)).collect(), ends.last().copied().unwrap_or(0));
        let cell = move |row: usize, column: usize| {
            let nth = ends.partition_point(|&end| end <= row);
            let (run, row) = (&self.runs[nth], row + self.runs[nth].rows - ends[nth]);
            match &run.cells[column] {
                Cells::Text(text) => book::Cell::Text(text.into()),
                Cells::Texts(texts) => book::Cell::Text(texts[row].as_str().into()),
                Cells::Steps => book::Cell::Number((row + 1) as f64),
                Cells::Times(timing) => timing.time_of(row).map_or(book::Cell::Empty, book::Cell::Time),
                Cells::Numbers(numbers) if !numbers[row].is_nan() => book::Cell::Number(numbers[row]),
                Cells::Numbers(_) | Cells::Empty => book::Cell::Empty,
            }
        };
        Written { name: self.name.clone(), header, rows, cell: Box::new(cell) }
    }
}

/// A sheet for each table that has rows.
pub(crate) fn write_workbook(tables: &[TidyTable<'_>], path: &Path) -> Result<()> {
    let sheets: Vec<_> = tables.iter().map(TidyTable::as_sheet).filter(|sheet| sheet.rows > 0).collect();
    Ok(book::write_workbook(path, &sheets, true)?)
}

impl<'a> Run<'a> {
    /// A single row: texts, and then numbers.
    pub(crate) fn single(texts: &[&str], numbers: impl IntoIterator<Item = f64>) -> Self {
        let numbers = numbers.into_iter().map(|number| Cells::Numbers(vec![number].into()));
        Self { rows: 1, cells: texts.iter().map(|&text| Cells::Text(text.to_owned())).chain(numbers).collect() }
    }
}

/// A file for each table, in a folder that is made if need be. None is written if one would replace other data.
pub(crate) fn write_all(tables: &[TidyTable<'_>], folder: &Path) -> Result<()> {
    tables.iter().try_for_each(|table| table.check_replaceable(folder))?;
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
    tables.iter().try_for_each(|table| table.write(folder))
}

/// A sum over many steps, without the digits that only rounding made.
pub(crate) fn rounded(value: &f64) -> f64 {
    if value.is_finite() { (value * 1e6).round() / 1e6 } else { f64::NAN }
}
