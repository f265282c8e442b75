//! The tables of a system and their columns, derived from each kind's [`Field`] list.

mod column;
mod natural;
mod reference;
mod table;

use uc_data::text::key;

use crate::Scenario;
use crate::component::{ComponentKind, Field};

pub(super) use column::{Column, PerStep, Shape};
pub(super) use natural::*;
pub(super) use table::Table;

impl Table {
    /// Whether several rows may have one name, as the points of a curve do.
    pub fn has_parts(&self) -> bool {
        self.kind.is_none() && self.name != SETTINGS
    }

    fn add_fields(&mut self, fields: &[Field<'_>]) {
        for mut column in fields.iter().filter(|field| !natural::is_replaced(&self.name, field.key)).map(Column::of) {
            natural::adapt(&self.name, &mut column);
            if self.column(&column.title).is_none() {
                self.columns.push(column);
            }
        }
    }
}

pub(super) struct Schema {
    pub tables: Vec<Table>,
    /// In the order of a file, with those that extend others.
    pub kinds: Vec<ComponentKind>,
}

impl Schema {
    pub fn new(kinds: Vec<ComponentKind>) -> Self {
        let blank = |name: &str, kind, meaning: &str| Table {
            name: name.into(),
            kind,
            meaning: meaning.into(),
            columns: Vec::new(),
        };
        let mut tables =
            vec![blank(SETTINGS, None, "What holds for the whole system. Each row has a Setting and its Value.")];
        tables[0].add_fields(&Scenario::new(1).parameters());
        for &kind in kinds.iter().filter(|kind| kind.host.is_none()) {
            let mut table = blank(&natural::table_name(kind), Some(kind), &format!("A row for each {}.", kind.noun));
            for part in [kind].iter().chain(kinds.iter().filter(|other| other.host == Some(kind))) {
                part.visit_variants(|_, fields| table.add_fields(fields));
            }
            tables.push(table);
        }
        tables.extend(natural::PARTS.map(|(name, meaning)| blank(name, None, meaning)));
        for table in &mut tables {
            table.columns.extend(natural::further_columns(table));
            natural::put_usual_first(table);
        }
        Self { tables, kinds }
    }

    pub fn table(&self, name: &str) -> &Table {
        self.tables.iter().find(|table| table.name == name).expect("names of tables come from the schema")
    }

    /// The table that a sheet or a file of this name is. The name of its section in an instance file will do.
    pub fn table_called(&self, name: &str) -> Option<&Table> {
        let is_section = |kind: ComponentKind| {
            [Some(kind.section), kind.section_05].into_iter().flatten().any(|section| key(section) == key(name))
        };
        let by_section = || self.tables.iter().find(|table| table.kind.is_some_and(is_section));
        self.tables.iter().find(|table| key(&table.name) == key(name)).or_else(by_section)
    }

    /// The tables whose entries lie in this section of an instance file.
    pub fn of_section(&self, section: &str) -> impl Iterator<Item = &Table> {
        self.tables.iter().filter(move |table| table.kind.is_some_and(|kind| kind.section == section))
    }
}
