//! Finds files whatever their letter case, as the published pointers need.

use std::path::{Path, PathBuf};

use uc_data::Diagnostic;

use crate::decode::read_text;
use crate::import::sheet::Sheet;
use crate::{Result, in_file};

/// Where the tables may lie, from the folder that a user names.
const PLACES: [&str; 3] = ["", "SourceData", "RTS_Data/SourceData"];

/// The folder with the tables.
pub fn of_tables(given: &Path) -> Result<PathBuf> {
    let places = PLACES.iter().filter_map(|place| find(given, place));
    places.into_iter().find(|place| find(place, "gen.csv").is_some()).ok_or_else(|| {
        let (message, repair) = match is_pypsa(given) {
            true => ("this is a PyPSA network", "load it in Python, and pass it to `Instance.from_pypsa`"),
            false => ("this folder has no gen.csv", "give a file, or a folder of tables in RTS-GMLC's format"),
        };
        in_file(Diagnostic::new(&[], message, repair).into(), &given.display().to_string())
    })
}

pub fn is_pypsa(given: &Path) -> bool {
    find(given, "generators.csv").is_some() && find(given, "units.csv").is_none() && find(given, "load.csv").is_none()
}

/// The path may have either kind of slash, and its file may have been gzipped.
pub fn find(folder: &Path, path: &str) -> Option<PathBuf> {
    let step = |folder: PathBuf, part: &str| {
        let entries = || std::fs::read_dir(&folder).into_iter().flatten().flatten();
        let named = |name: &str| {
            entries().filter(|entry| entry.file_name().eq_ignore_ascii_case(name)).map(|entry| entry.path()).min()
        };
        Some(folder.join(part))
            .filter(|exact| exact.exists())
            .or_else(|| named(part))
            .or_else(|| named(&format!("{part}.gz")))
    };
    path.split(['/', '\\']).filter(|part| !part.is_empty()).try_fold(folder.to_owned(), step)
}

pub(super) fn sheet(tables: &Path, file: &str, column: &str) -> Result<Sheet> {
    let absent =
        || in_file(Diagnostic::new(&[], format!("there is no {file}"), "add it").into(), &tables.display().to_string());
    Sheet::with_column(&find(tables, file).ok_or_else(absent)?, column)
}

pub(super) fn optional_sheet(tables: &Path, file: &str, column: &str) -> Result<Option<Sheet>> {
    optional_text(tables, file)?.map(|(text, label)| Sheet::parse_with_column(&text, &label, column)).transpose()
}

/// A file's text and its label, unless it is absent or blank.
pub(super) fn optional_text(tables: &Path, file: &str) -> Result<Option<(String, String)>> {
    let Some(path) = find(tables, file) else { return Ok(None) };
    let text = read_text(&path)?;
    Ok(text.contains(char::is_alphanumeric).then(|| (text, path.display().to_string())))
}
