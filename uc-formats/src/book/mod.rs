//! A set of named tables: a folder of CSV files, or a workbook. What the tables mean is left to `uc-core`.

mod entries;
pub mod measure;
mod page;
mod timed;
mod workbook;
mod write;

use std::path::{Path, PathBuf};

use uc_data::Diagnostic;

use crate::{Error, Result, in_file};

pub use crate::import::sheet::{is_total, is_typo};
pub use entries::{Entries, is_remark, name_in};
pub use page::Page;
pub use timed::Timed;
pub use write::{Cell, Written, csv_of_row, write_folder, write_workbook};

/// Tables that are yet to be parsed.
pub struct Book {
    /// What messages call it.
    pub label: String,
    /// Its tables.
    pub pages: Vec<Page>,
}

impl Book {
    /// A folder, a workbook, or one CSV file.
    pub fn open(path: &Path) -> Result<Self> {
        let label = path.display().to_string();
        if is_workbook(path) {
            return Ok(Self { pages: workbook::read(path).map_err(|error| in_file(error, &label))?, label });
        }
        let pages = match std::fs::metadata(path).map_err(|cause| Error::io(path, cause))?.is_dir() {
            true => files_in(path)?.into_iter().filter_map(Page::of_file).collect(),
            false => vec![Page::of_file(path.to_owned()).ok_or_else(|| {
                let repair = "give a folder of CSV files, a workbook (.xlsx), or one .csv file";
                in_file(Diagnostic::new(&[], "these are not tables", repair).into(), &label)
            })?],
        };
        Ok(Self { label, pages })
    }

    /// Tables in memory: each a name, and CSV with commas and decimal points.
    pub fn of_texts(label: &str, tables: impl IntoIterator<Item = (String, String)>) -> Self {
        Self {
            label: label.to_owned(),
            pages: tables.into_iter().map(|(name, text)| Page::typed(name, text)).collect(),
        }
    }
}

/// In order, and without the hidden ones and those that an open spreadsheet leaves.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = std::fs::read_dir(folder).map_err(|cause| Error::io(folder, cause))?.flatten();
    let shown = entries.filter(|entry| !entry.file_name().to_string_lossy().starts_with(['.', '~']));
    let mut files: Vec<PathBuf> = shown.map(|entry| entry.path()).filter(|file| file.is_file()).collect();
    files.sort();
    Ok(files)
}

/// Whether it is named as an Excel workbook.
pub fn is_workbook(path: &Path) -> bool {
    !path.is_dir()
        && path
            .extension()
            .is_some_and(|ending| ["xlsx", "xlsm"].iter().any(|known| ending.eq_ignore_ascii_case(known)))
}
