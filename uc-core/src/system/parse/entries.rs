//! The tables that have a row for each entry, and the settings.

use std::collections::HashMap;
use std::sync::Arc;

use uc_data::text::{key, quoted};
use uc_formats::book::{Entries, Page, is_remark, measure, name_in};
use uc_formats::calendar::Fault;

use super::cells::{CellReader, advice_on, column_for};
use super::parser::Parser;
use crate::system::layer::{Cell, Record, Row, Value};
use crate::system::origin::{Origin, Sheet};
use crate::system::schema::{Column, NAME, SETTINGS, Shape, TIME_ZONE, Table};

pub const SETTING: &str = "Setting";
pub const VALUE: &str = "Value";
/// Past this many errors, no one repairs a book by hand.
const MOST_ERRORS: usize = 1000;

impl Parser<'_> {
    fn sheet(&self, page: &Page, entries: &Entries, titles: HashMap<String, String>) -> Arc<Sheet> {
        let (book, name) = (self.book.label.clone(), page.label.clone());
        Arc::new(Sheet { book, name, header_row: entries.header_row, titles, ..Sheet::default() })
    }

    pub fn read_entries(&mut self, page: &Page, table: &Table) -> uc_formats::Result<()> {
        let entries = Entries::parse(page, &[NAME])?;
        let Some(names) = entries.header.iter().position(|title| key(title) == key(NAME)) else { return Ok(()) };
        let (header, mut titles, mut readers) =
            (self.sheet(page, &entries, HashMap::new()).header(), HashMap::new(), Vec::new());
        for (position, title) in entries.header.iter().enumerate().filter(|&(position, _)| position != names) {
            let mut cells = entries.rows.iter().map(|row| &row.1[position]).filter(|cell| !cell.is_empty());
            // A column with no name in front of the names is the index that pandas writes.
            if cells.clone().next().is_none() && column_for(title, table).ok().flatten().is_none()
                || title.is_empty() && position < names
            {
                continue;
            }
            let Some((column, mut factor)) = self.find_column(title, table, &header) else { continue };
            let is_small = |cell: &String| entries.number(position, cell).is_ok_and(|value| value <= 1.0);
            if page.is_typed()
                && measure::split(title).1 == Some("%")
                && cells.clone().any(|cell| cell != "0")
                && cells.all(is_small)
            {
                let repair = format!(
                    "if its cells are formatted as percentages, name it {}; else give shares there",
                    quoted(&column.title)
                );
                self.layer.errors.push(header.note(title, "its values may be shares as well as percentages", repair));
                factor = f64::NAN;
            }
            if let Some(other) = titles.insert(column.title.clone(), title.clone()) {
                self.layer.errors.push(header.note(
                    title,
                    format!("it is the same column as {}", quoted(&other)),
                    "remove one",
                ));
            }
            readers.push(CellReader { entries: &entries, position, column, factor });
        }
        for reader in &readers {
            let title = &entries.header[reader.position];
            reader.column.sets.iter().for_each(|long| _ = titles.entry((*long).to_owned()).or_insert(title.clone()));
        }
        // A column that is short for others comes first, so that those replace it.
        readers.sort_by_key(|reader| reader.column.sets.is_empty());
        let (sheet, mut rows_by_name) = (self.sheet(page, &entries, titles), HashMap::new());
        self.note_skipped(&entries, &sheet);
        for (row, cells) in &entries.rows {
            let name = name_in(&cells[names]);
            let mut record = Record::new(sheet.row(*row, &name));
            let earlier = rows_by_name.insert(name.clone(), row).filter(|_| !table.has_parts());
            if name.is_empty() || earlier.is_some() {
                let message = earlier
                    .filter(|_| !name.is_empty())
                    .map_or("it is empty".to_owned(), |row| format!("row {row} has this name too"));
                self.refuse(
                    &record.origin,
                    &entries.header[names],
                    (message, "give each row a name of its own".to_owned()),
                );
                continue;
            }
            readers.iter().for_each(|reader| {
                self.read_cell(reader, &cells[reader.position], &record.origin.clone(), &mut record)
            });
            self.layer.rows.push(Row { table: table.name.clone(), name, record });
        }
        Ok(())
    }

    pub fn read_settings(&mut self, page: &Page) -> uc_formats::Result<()> {
        let (mut entries, table) = (Entries::parse(page, &[SETTING])?, self.schema.table(SETTINGS));
        let position = |title: &str| entries.header.iter().position(|given| key(given) == key(title));
        let (names, values) = (position(SETTING), position(VALUE));
        let sheet = self.sheet(
            page,
            &entries,
            table.columns.iter().map(|column| (column.title.clone(), VALUE.to_owned())).collect(),
        );
        let Some((names, values)) = names.zip(values) else {
            self.layer.errors.extend(names.map(|_| sheet.header().note("", "there is no column \"Value\"", "add it")));
            return Ok(());
        };
        self.note_skipped(&entries, &sheet);
        // The start is a time, and so needs the clock.
        entries.rows.sort_by_key(|row| key(&row.1[names]) != key(TIME_ZONE));
        let mut record = Record::new(sheet.header());
        for (row, cells) in entries.rows.iter().filter(|row| !row.1[values].is_empty()) {
            let (title, origin) = (&cells[names], sheet.row(*row, &cells[names]));
            let (column, factor) = match column_for(title, table) {
                Ok(Some((column, _))) if record.has(&column.title) => {
                    self.refuse(&origin, SETTING, ("it is set twice".to_owned(), "remove one".to_owned()));
                    continue;
                }
                Ok(Some(found)) => found,
                unknown => {
                    let fault = unknown.err().map_or_else(
                        || ("no setting has this name".to_owned(), advice_on(title, table)),
                        |found| found.1,
                    );
                    self.refuse(&origin, SETTING, (fault.0.replace("column", "setting"), fault.1));
                    continue;
                }
            };
            match self.set_calendar(&column.title, &cells[values]) {
                Ok(()) => self.read_cell(
                    &CellReader { entries: &entries, position: values, column, factor },
                    &cells[values],
                    &origin,
                    &mut record,
                ),
                Err(fault) => {
                    self.refuse(&origin, VALUE, fault);
                    self.layer.lacks_a_table = true;
                }
            }
        }
        self.layer.rows.push(Row { table: SETTINGS.to_owned(), name: String::new(), record });
        Ok(())
    }

    /// The factor is NaN for a column that is refused, so that its cells count as filled and cause no further error.
    fn find_column<'t>(&mut self, title: &str, table: &'t Table, header: &Origin) -> Option<(&'t Column, f64)> {
        match column_for(title, table) {
            Ok(None) if is_remark(title) => None,
            Ok(None) => {
                self.doubt(header.note(title, "no column has this name, so it is ignored", advice_on(title, table)));
                None
            }
            Ok(found) => found,
            Err((column, fault)) => {
                self.refuse(header, title, fault);
                Some((column, f64::NAN))
            }
        }
    }

    fn read_cell(&mut self, reader: &CellReader<'_>, cell: &str, origin: &Origin, record: &mut Record) {
        let Column { title, shape, sets, .. } = reader.column;
        let is_text = matches!(shape, Shape::Text | Shape::Name(_) | Shape::Names(_));
        let read = match shape {
            _ if cell.is_empty() => return,
            _ if reader.factor.is_nan() && !is_text => Ok(Value::Number(f64::NAN)),
            Shape::Time => self.time(cell).map(Value::Time),
            _ => reader.value(cell),
        };
        let value = read.unwrap_or_else(|fault| {
            self.refuse(origin, title, fault);
            Value::Number(f64::NAN)
        });
        for title in if sets.is_empty() { vec![&**title] } else { sets.to_vec() } {
            record.cells.insert(title.to_owned(), Cell { value: value.clone(), origin: origin.clone() });
        }
    }

    fn refuse(&mut self, origin: &Origin, title: &str, (message, repair): Fault) {
        if self.layer.errors.len() < MOST_ERRORS {
            self.layer.errors.push(origin.note(title, message, repair));
        }
    }

    fn note_skipped(&mut self, entries: &Entries, sheet: &Arc<Sheet>) {
        for (row, what) in &entries.skipped {
            match what.ends_with('#') {
                true => self.refuse(
                    &sheet.row(*row, ""),
                    "",
                    (what.clone(), "remove it if it is a comment, or put ' before the name".to_owned()),
                ),
                false => self.layer.warnings.push(sheet.row(*row, "").note("", what, "it is left out")),
            }
        }
    }
}
