//! The table of reservoirs.

use std::path::Path;

use uc_data::text::key;

use super::folder::optional_sheet;
use crate::Result;
use crate::import::sheet::{Row, Sheet};
use crate::rts_gmlc::columns::*;

/// `storage.csv`, as far as it matters.
pub enum Reservoirs {
    Absent,
    /// The file is no table of reservoirs, and no unit needs one.
    Foreign,
    Table(Box<Sheet>),
}

/// Whether a row of `gen.csv` is a storage unit. Prescient tells by the fuel.
pub fn is_storage(row: Row<'_>) -> bool {
    let says_so = |column: &str| row.text(column).is_ok_and(|cell| ["storage", "battery"].contains(&&*key(cell)));
    says_so("Unit Type") || says_so("Fuel")
}

impl Reservoirs {
    pub fn read(tables: &Path, generators: &Sheet) -> Result<Self> {
        let is_needed = generators.rows().any(is_storage);
        match optional_sheet(tables, "storage.csv", UNIT) {
            Err(_) if !is_needed => Ok(Self::Foreign),
            read => Ok(read?.map_or(Self::Absent, |sheet| Self::Table(Box::new(sheet)))),
        }
    }

    pub fn sheet(&self) -> Option<&Sheet> {
        if let Self::Table(sheet) = self { Some(sheet) } else { None }
    }

    pub(super) fn of_unit(&self, name: &str) -> Vec<Row<'_>> {
        let rows = self.sheet().into_iter().flat_map(Sheet::rows);
        rows.filter(|row| row.identifier(UNIT).is_ok_and(|unit| unit == name)).collect()
    }

    /// The names under which a pointer may give a unit's inflow: the unit's, and those of its reservoirs.
    pub(super) fn inflow_objects<'a>(&'a self, name: &'a str) -> Vec<&'a str> {
        [name]
            .into_iter()
            .chain(self.of_unit(name).into_iter().filter_map(|row| row.identifier("Storage").ok()))
            .collect()
    }
}
