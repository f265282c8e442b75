//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{ErrorKind, Write};

use comfy_table::{CellAlignment, Table, presets};
use uc_core::{Error, Result};
use uc_report::Digest;

/// A reader that has stopped listening, as `head` does, is no error.
pub fn result(text: impl Display) -> Result<()> {
    match writeln!(std::io::stdout().lock(), "{text}") {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::Argument(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn line(text: impl Display) {
    let _ = writeln!(std::io::stderr().lock(), "{text}");
}

pub fn notes(label: &str, lines: impl IntoIterator<Item = impl Display>) {
    lines.into_iter().for_each(|text| line(format_args!("{label}: {text}")));
}

/// Labels and values in two columns.
pub fn table(rows: &[(&str, String)]) -> String {
    grid(&rows.iter().map(|(label, value)| vec![(*label).to_owned(), value.clone()]).collect::<Vec<_>>(), 2)
}

/// A table whose first row is its header. The first `text_columns` are set to the left, and the others to the right.
pub fn grid(rows: &[Vec<String>], text_columns: usize) -> String {
    let mut table = Table::new();
    table.load_preset(presets::NOTHING).add_rows(rows);
    for (nth, column) in table.column_iter_mut().enumerate() {
        let alignment = if nth < text_columns { CellAlignment::Left } else { CellAlignment::Right };
        column.set_padding((0, 2)).set_cell_alignment(alignment);
    }
    table.trim_fmt()
}

/// A dash for what is absent.
pub fn or_dash<T>(value: Option<T>, show: impl FnOnce(T) -> String) -> String {
    value.map_or("-".to_owned(), show)
}

/// With thousands set apart, or a dash if it is not known.
pub fn figure(value: f64, decimals: usize) -> String {
    if value.is_nan() { "-".to_owned() } else { uc_core::amount(value, decimals) }
}

/// Says what the schedule pays penalties for, or why it is invalid, and returns whether it is valid.
pub fn announce_verdict(digest: &Digest<'_>) -> bool {
    if digest.validation.is_valid() {
        notes("note", digest.validation.penalty_notes());
    } else {
        line(format_args!("error: the schedule is {}", digest.validation));
    }
    digest.validation.is_valid()
}
