//! What-ifs. Each is a few rows that are laid over the system.

use std::collections::HashSet;
use std::path::Path;

use uc_data::keys::{CONTINGENCIES, ELIGIBILITY};
use uc_data::text::quoted;
use uc_formats::book::{Book, csv_of_row};
use uc_formats::with_files_read;

use super::layer::{Layer, Record};
use super::schema::*;
use super::stack::System;
use super::tables::find;
use crate::{Error, Result, Span};

impl System {
    /// With the tables of a folder, a workbook or one CSV file laid over it. A row with a known name replaces the cells
    /// that it fills, a new name adds an entry, `Retired?` removes one, and `Scale` resizes one.
    pub fn change(&self, tables: impl AsRef<Path>) -> Result<Self> {
        let (changed, files) = with_files_read(|| self.changed_by(&Book::open(tables.as_ref())?));
        let mut changed = changed?;
        changed.sources.extend([tables.as_ref().to_owned()].into_iter().chain(files));
        Ok(changed)
    }

    /// Likewise with tables in memory: each a name, and CSV with commas and decimal points. Messages call them `label`.
    pub fn change_by_csv(&self, label: &str, tables: impl IntoIterator<Item = (String, String)>) -> Result<Self> {
        self.changed_by(&Book::of_texts(label, tables))
    }

    /// With these cells, by column, in the row of this name, which is added if it is new.
    pub fn set(&self, table: &str, name: &str, cells: &[(&str, &str)]) -> Result<Self> {
        let first = (if table == SETTINGS { "Setting" } else { NAME }, name);
        let changed =
            self.change_by_csv("the change", [(table.to_owned(), csv_of_row(&[&[first], cells].concat()))])?;
        changed.check().map(|()| changed)
    }

    /// Without the entry of this name.
    pub fn retire(&self, name: &str) -> Result<Self> {
        self.set(&self.table_of(name)?, name, &[(RETIRED, "true")])
    }

    /// With the entry of this name so many times as large: its MW, its MWh, its fixed costs and its series.
    pub fn scale(&self, name: &str, factor: f64) -> Result<Self> {
        self.set(&self.table_of(name)?, name, &[(SCALE, &factor.to_string())])
    }

    /// The table, the name and the category of each entry.
    pub fn entries(&self) -> Result<Vec<(String, String, Option<String>)>> {
        let (tables, mut all) = (self.outline()?, Vec::new());
        for Table { name: table, .. } in self.schema.tables.iter().filter(|table| table.kind.is_some()) {
            let category = |row: &Record| row.text(CATEGORY).filter(|_| table != CONSTRAINTS).map(str::to_owned);
            all.extend(tables.entries(table).iter().map(|(name, row)| (table.clone(), name.clone(), category(row))));
        }
        Ok(all)
    }

    /// With the contingencies of [`Instance::add_single_outages`](crate::Instance::add_single_outages).
    pub fn add_single_outages(&self, of_units: bool) -> Result<Self> {
        let (start, step) = (self.range(Span::default())?[0], self.cover(false)?.step_minutes as i64);
        // An outage of a line must not make its neighbour look radial, so the grid is taken as whole.
        let day = self.cut([start, start.later(step)], Span::default(), None)?;
        let whole = day.edit(|scenario| scenario.lines.iter_mut().for_each(|line| line.in_service = true.into()))?;
        let secured = whole.add_single_outages(of_units)?;
        let [before, mut after] = [whole, secured].map(|instance| self.layer_of(&(instance, start)));
        let contingencies =
            &self.schema.of_section(CONTINGENCIES).next().map(|table| table.name.clone()).unwrap_or_default();
        let known = |table: &str| before.rows_of(table).map(|row| row.name.clone()).collect::<HashSet<_>>();
        let (old_outages, old_products) = (known(contingencies), known(RESERVES));
        let has_new_product = after.rows_of(RESERVES).count() > old_products.len();
        after.rows.retain_mut(|row| match &*row.table {
            RESERVES => !old_products.contains(&row.name),
            UNITS if has_new_product => {
                row.record.cells.retain(|title, _| title == ELIGIBILITY);
                true
            }
            table => table == contingencies && !old_outages.contains(&row.name),
        });
        after.warnings.retain(|warning| !before.warnings.contains(warning));
        Ok(self.with_layer(Layer { profiles: Vec::new(), ..after }))
    }

    fn changed_by(&self, book: &Book) -> Result<Self> {
        let changed = self.with_book(book)?;
        match changed.layers.last().and_then(|layer| layer.settings()).filter(|settings| settings.has(GRID)) {
            Some(settings) => Err(settings
                .note(GRID, "a change cannot bring a grid", "give the grid first, and the tables as changes to it")
                .into()),
            None => Ok(changed),
        }
    }

    /// Plants come first, since a fuel or a bus often shares a plant's name.
    fn table_of(&self, name: &str) -> Result<String> {
        let tables = self.outline()?;
        let others = self.schema.tables.iter().filter(|table| table.kind.is_some()).map(|table| &*table.name);
        let all: Vec<&str> = PLANTS.into_iter().chain(others).collect();
        let found = all.iter().find(|table| find(tables.entries(table), name).is_some());
        found.map(|&table| table.to_owned()).ok_or_else(|| {
            Error::Argument(format!("nothing is called {}; {}", quoted(name), tables.suggestion(&all, name)))
        })
    }
}
