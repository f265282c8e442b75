//! Where a value stands in the user's tables, so that a message can say so in the user's own words.

use std::collections::HashMap;
use std::sync::Arc;

use crate::Diagnostic;

/// How a table came about.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Made {
    #[default]
    ByUser,
    /// From an instance, which knows no capacity behind a series.
    FromInstance,
    FromGrid,
}

/// A table as its author knows it.
#[derive(Debug, Default)]
pub(super) struct Sheet {
    pub book: String,
    pub name: String,
    pub header_row: usize,
    /// By our title, the author's.
    pub titles: HashMap<String, String>,
    pub made: Made,
}

impl Sheet {
    /// A row of it, with the name that the row has.
    pub fn row(self: &Arc<Self>, row: usize, name: &str) -> Origin {
        let row = if name.is_empty() { format!("row {row}") } else { format!("row {row} ({name})") };
        Origin { sheet: self.clone(), row: row.into() }
    }

    pub fn is_users(&self) -> bool {
        self.made == Made::ByUser
    }

    pub fn header(self: &Arc<Self>) -> Origin {
        self.row(self.header_row, "")
    }
}

/// A row of a table.
#[derive(Clone, Debug)]
pub(super) struct Origin {
    pub sheet: Arc<Sheet>,
    pub row: Arc<str>,
}

impl Origin {
    /// A finding about its cell under this title, or about the whole row if the title is empty.
    pub fn note(&self, title: &str, message: impl Into<String>, repair: impl Into<String>) -> Diagnostic {
        let title = self.sheet.titles.get(title).map_or(title, String::as_str);
        let place: Vec<&str> =
            [&*self.sheet.name, &self.row, title].into_iter().filter(|part| !part.is_empty()).collect();
        Diagnostic::new(&place, message, repair).in_file(&self.sheet.book)
    }
}
