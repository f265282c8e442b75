//! One set of tables, parsed. A system is a stack of these, and every value remembers the cell that it came from.

use std::sync::Arc;

use indexmap::IndexMap;

use super::origin::Origin;
use super::schema::{SETTINGS, Source};
use super::timeline::Timeline;
use crate::{Diagnostic, Time};

/// What a cell holds, in its column's unit. A flag is 0 or 1, and a cell that has had its error is NaN.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value {
    Number(f64),
    Text(String),
    Time(Time),
    /// A factor times the series of this name.
    Series(f64, String),
    List(Vec<Value>),
    ByName(Vec<(String, Value)>),
}

impl Value {
    pub fn scale(&mut self, factor: f64) {
        match self {
            Self::Number(number) | Self::Series(number, _) => *number *= factor,
            Self::List(items) => items.iter_mut().for_each(|item| item.scale(factor)),
            Self::ByName(items) => items.iter_mut().for_each(|item| item.1.scale(factor)),
            Self::Text(_) | Self::Time(_) => {}
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Cell {
    pub value: Value,
    pub origin: Origin,
}

/// The filled cells of one entry, by title.
#[derive(Clone, Debug)]
pub(super) struct Record {
    pub origin: Origin,
    pub cells: IndexMap<String, Cell>,
}

impl Record {
    pub fn new(origin: Origin) -> Self {
        Self { origin, cells: IndexMap::new() }
    }

    pub fn value(&self, title: &str) -> Option<&Value> {
        self.cells.get(title).map(|cell| &cell.value)
    }

    pub fn has(&self, title: &str) -> bool {
        self.cells.contains_key(title)
    }

    pub fn number(&self, title: &str) -> Option<f64> {
        if let Value::Number(number) = self.value(title)? { Some(*number) } else { None }
    }

    pub fn text(&self, title: &str) -> Option<&str> {
        if let Value::Text(text) = self.value(title)? { Some(text) } else { None }
    }

    pub fn time(&self, title: &str) -> Option<Time> {
        if let Value::Time(time) = self.value(title)? { Some(*time) } else { None }
    }

    pub fn set(&mut self, title: &str, value: Value) {
        self.cells.insert(title.to_owned(), Cell { value, origin: self.origin.clone() });
    }

    pub fn remove(&mut self, titles: &[&str]) {
        titles.iter().for_each(|title| _ = self.cells.shift_remove(*title));
    }

    /// A finding about the cell under this title, wherever that was last filled.
    pub fn note(&self, title: &str, message: impl Into<String>, repair: impl Into<String>) -> Diagnostic {
        self.cells.get(title).map_or(&self.origin, |cell| &cell.origin).note(title, message, repair)
    }
}

/// A row of the table of this name. The settings are one row with no name.
#[derive(Clone)]
pub(super) struct Row {
    pub table: String,
    pub name: String,
    pub record: Record,
}

/// One column of a table of series.
#[derive(Clone)]
pub(super) struct Profile {
    pub source: Source,
    /// Whether it is what real time sees.
    pub is_actual: bool,
    /// Its column's name, which may end in a unit.
    pub title: String,
    pub timeline: Arc<Timeline>,
    pub values: Arc<Vec<f64>>,
}

impl Profile {
    /// A finding about the whole column.
    pub fn note(&self, message: impl Into<String>, repair: impl Into<String>) -> Diagnostic {
        self.timeline.sheet.header().note(&self.title, message, repair)
    }
}

#[derive(Clone, Default)]
pub(super) struct Layer {
    pub rows: Vec<Row>,
    pub profiles: Vec<Profile>,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Whether a whole table could not be read, so that its absence would cause false errors elsewhere.
    pub lacks_a_table: bool,
}

impl Layer {
    pub fn settings(&self) -> Option<&Record> {
        self.rows_of(SETTINGS).next().map(|row| &row.record)
    }

    pub fn rows_of(&self, table: &str) -> impl Iterator<Item = &Row> {
        self.rows.iter().filter(move |row| row.table == table)
    }
}
