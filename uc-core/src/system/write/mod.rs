//! Writes a system as tables.

mod entries;
mod import;
mod series;

use std::path::Path;
use std::sync::Arc;

use uc_formats::book::{self, Cell, Written};

use super::base::Base;
use super::layer::{Layer, Record, Row, Value};
use super::origin::Sheet;
use super::schema::*;
use super::stack::System;
use super::tables::Tables;
use crate::{Clock, Diagnostics, Error, Result, Span, Time};

/// A system's tables, ready to be written.
pub struct SystemTables {
    system: System,
    tables: Tables,
    /// The time whose rows are written, if not all are.
    range: Option<[Time; 2]>,
}

impl System {
    /// Its tables with all changes worked in. They hold all its series, or those of the `span` if that says when it
    /// starts or ends. Read back, they give the same optimum.
    pub fn tables(&self, span: Span) -> Result<SystemTables> {
        self.check()?;
        let range = span.is_chosen().then(|| self.range(span)).transpose()?;
        let (base, mut settings) = (import::base_layer(self, range)?, self.implicit_settings(span, range)?);
        let layers = self.layers.iter().map(|layer| &**layer);
        settings.cells.retain(|title, _| {
            range.is_some() || span.step_minutes.is_some() || self.setting(|given| given.value(title)).is_none()
        });
        let last = Layer {
            rows: vec![Row { table: SETTINGS.to_owned(), name: String::new(), record: settings }],
            ..Layer::default()
        };
        let tables = Tables::of(base.iter().chain(layers).chain([&last]), &self.schema);
        match tables.errors.is_empty() {
            true => Ok(SystemTables { system: self.clone(), tables, range }),
            false => Err(Error::Input(Diagnostics(tables.errors))),
        }
    }

    /// Writes all its [tables](Self::tables): as a workbook if the name ends in `.xlsx`, and else as a folder of CSV files.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        self.tables(Span::default())?.write(path)
    }

    /// What the base or the span says, and tables must say in their settings.
    fn implicit_settings(&self, span: Span, range: Option<[Time; 2]>) -> Result<Record> {
        let mut settings = Record::new(Arc::new(Sheet::default()).header());
        let [start, end] = range.map_or_else(|| self.range(Span::default()), Ok)?;
        if self.clock() != Clock::Plain {
            settings.set(TIME_ZONE, Value::Text(self.clock().to_string()));
        }
        let cover = self.cover(false)?;
        let has_own_series = self.layers.iter().any(|layer| !layer.profiles.is_empty());
        let is_instance = matches!(self.base, Base::Instance(..));
        if range.is_some() || is_instance && self.calendar.is_dated() {
            settings.set(START, Value::Time(start));
        }
        if end != start.days_later(1) && (range.is_some() || is_instance) || is_instance && !has_own_series {
            settings.set(SPAN, Value::Number(end.since(start) as f64 / 60.0));
        }
        let step_minutes = span.step_minutes.unwrap_or(cover.step_minutes);
        if span.step_minutes.is_some() || step_minutes != 60 {
            settings.set(TIME_STEP, Value::Number(step_minutes as f64));
        }
        Ok(settings)
    }
}

impl SystemTables {
    /// What was assumed or left out when the system was read.
    pub fn warnings(&self) -> Diagnostics {
        Diagnostics(self.tables.warnings.clone())
    }

    /// Each table that has rows. With `usual`, the tables and the columns that most systems fill are there even if empty.
    pub fn written(&self, usual: bool) -> Vec<Written<'_>> {
        let entries = self.system.schema.tables.iter().filter_map(|table| entries::written(table, &self.tables, usual));
        entries.chain(series::written(&self.tables, self.range)).collect()
    }

    /// As a workbook if the name ends in `.xlsx`, and else as a folder of CSV files.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        if book::is_workbook(path) {
            return Ok(book::write_workbook(
                path,
                &self.written(true).into_iter().chain([self.guide()]).collect::<Vec<_>>(),
                false,
            )?);
        }
        let tables = self.written(false);
        // A table that is left from another system would be read as a part of this one.
        let present = if path.is_dir() { book::Book::open(path)?.pages } else { Vec::new() };
        if let Some(stale) =
            present.iter().find(|page| tables.iter().all(|table| format!("{}.csv", table.name) != page.label))
        {
            return Err(Error::Argument(format!(
                "{}: it holds {}, which is not of this system; choose another folder",
                path.display(),
                stale.label
            )));
        }
        Ok(book::write_folder(path, &tables)?)
    }

    /// Every table and column that a workbook may have.
    fn guide(&self) -> Written<'_> {
        let mut rows: Vec<[String; 5]> = Vec::new();
        for table in &self.system.schema.tables {
            rows.push([table.name.clone(), String::new(), String::new(), String::new(), table.meaning.clone()]);
            let describe = |column: &Column| {
                [
                    table.name.clone(),
                    column.title.clone(),
                    column.shape_in_words().to_owned(),
                    column.default_in_words(),
                    column.meaning.to_owned(),
                ]
            };
            rows.extend(table.columns.iter().map(describe));
        }
        for (table, unit, meaning) in Source::ALL.map(Source::describe) {
            rows.push(
                [
                    table,
                    "Time, and one for each name",
                    unit,
                    "",
                    &format!("{meaning} `{table}-actual` has what real time sees."),
                ]
                .map(str::to_owned),
            );
        }
        let header = ["Sheet", "Column", "Holds", "Default", "Meaning"].map(|title| (title.to_owned(), None)).into();
        let (count, cell) =
            (rows.len(), move |row: usize, column: usize| Cell::Text(rows[row][column].replace('`', "\"").into()));
        Written { name: "guide".to_owned(), header, rows: count, cell: Box::new(cell) }
    }
}
