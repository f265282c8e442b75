//! From a book of tables to a [`Layer`]. A fault is noted and reading goes on, so that all come out at once.

mod cells;
mod entries;
mod parser;
mod series;

use uc_data::text::{either, key, nearest, quoted};
use uc_formats::book::{Book, Entries, Page, is_typo};

use super::layer::Layer;
use super::schema::{NAME, SETTINGS, Schema, Source, Table};
use crate::{Diagnostic, Error, Result};
use parser::Parser;

pub(super) use parser::Calendar;

/// Sheets that are for people alone.
const PROSE: [&str; 5] = ["readme", "guide", "notes", "about", "sources"];
pub(super) const ACTUAL: &str = "-actual";

enum Content<'a> {
    Entries(&'a Table),
    Series(Source, bool),
}

/// `has` says whether a table already has a name. It tells what a lone file is a change to.
pub(super) fn parse(
    book: &Book,
    schema: &Schema,
    calendar: &mut Calendar,
    is_strict: bool,
    has: &dyn Fn(&str, &str) -> bool,
) -> Result<Layer> {
    let mut parser = Parser { book, schema, calendar, is_strict, layer: Layer::default() };
    let mut pages: Vec<(&Page, Content<'_>)> =
        book.pages.iter().filter_map(|page| Some((page, parser.content_of(page, has)?))).collect();
    // The settings give the clock, and the load shows which of day and month comes first.
    pages.sort_by_key(|(_, content)| match content {
        Content::Entries(table) if table.name == SETTINGS => (0, 0),
        Content::Series(source, _) => (1, *source as usize),
        Content::Entries(table) => (2, schema.tables.iter().position(|other| other.name == table.name).unwrap_or(0)),
    });
    if pages.is_empty() && parser.layer.errors.is_empty() {
        let repair =
            "name its files or sheets \"units\", \"load\" and so on; `uc example -o system.xlsx` writes a start";
        parser.layer.errors.push(parser.about_book(&[], "it has no table of a system", repair));
    }
    for (page, content) in pages {
        let parsed = match content {
            Content::Entries(table) if table.name == SETTINGS => parser.read_settings(page),
            Content::Entries(table) => parser.read_entries(page, table),
            Content::Series(source, is_actual) => parser.read_series(page, source, is_actual),
        };
        match parsed.map_err(Error::from) {
            Err(Error::Input(faults)) => {
                let in_book = |fault: Diagnostic| parser.about_book(&[&page.label], fault.message, fault.repair);
                let faults: Vec<_> = faults.0.into_iter().map(in_book).collect();
                parser.layer.errors.extend(faults);
                parser.layer.lacks_a_table = true;
            }
            other => other?,
        }
    }
    Ok(parser.layer)
}

impl<'a> Parser<'a> {
    fn content_of(&mut self, page: &Page, has: &dyn Fn(&str, &str) -> bool) -> Option<Content<'a>> {
        let (name, schema) = (key(&page.name), self.schema);
        if let Some(table) = schema.table_called(&page.name) {
            return Some(Content::Entries(table));
        }
        let (stem, is_actual) = name.strip_suffix(&key(ACTUAL)).map_or((&*name, false), |stem| (stem, true));
        let is_part = |source: &Source| {
            let rest = stem.strip_prefix(&key(source.table()));
            rest.is_some_and(|rest| *source == Source::Named || rest.chars().all(|letter| letter.is_ascii_digit()))
        };
        if let Some(source) = Source::ALL.into_iter().find(is_part) {
            return Some(Content::Series(source, is_actual));
        }
        if PROSE.contains(&&*name) {
            return None;
        }
        let series =
            Source::ALL.into_iter().flat_map(|source| [source.table().to_owned(), source.table().to_owned() + ACTUAL]);
        let known: Vec<String> = schema.tables.iter().map(|table| table.name.clone()).chain(series).collect();
        let meant = known.iter().find(|known| is_typo(&name, &key(known)));
        if let Some(table) = self.table_by_content(page, has).filter(|_| self.book.pages.len() == 1) {
            return Some(Content::Entries(table));
        }
        let likely = meant.map(String::as_str).or_else(|| nearest(&page.name, known.iter().map(String::as_str)));
        let repair = likely.map_or_else(
            || format!("name it {}, or as another table", either(&["units", "renewables", "storage", "lines", "load"])),
            |likely| format!("did you mean {}?", quoted(likely)),
        );
        if meant.is_some() || self.book.pages.len() == 1 {
            self.layer.errors.push(self.about_book(&[&page.label], "no table has this name", repair));
            self.layer.lacks_a_table = true;
        } else {
            self.doubt(self.about_book(&[&page.label], "no table has this name, so it is ignored", repair));
        }
        None
    }

    /// The one table that has all of a page's columns, or else the first of those that has its first name too.
    fn table_by_content(&self, page: &Page, has: &dyn Fn(&str, &str) -> bool) -> Option<&'a Table> {
        let entries = Entries::parse(page, &[NAME, entries::SETTING]).ok()?;
        let Some(names) = entries.header.iter().position(|title| key(title) == key(NAME)) else {
            return Some(self.schema.table(SETTINGS));
        };
        let has_columns = |table: &&Table| {
            entries.header.iter().all(|title| {
                key(title) == key(NAME) || cells::column_for(title, table).is_ok_and(|found| found.is_some())
            })
        };
        let fitting: Vec<&Table> = self.schema.tables.iter().filter(has_columns).collect();
        let first_name = uc_formats::book::name_in(&entries.rows.first()?.1[names]);
        fitting.iter().copied().find(|table| fitting.len() == 1 || has(&table.name, &first_name))
    }
}
