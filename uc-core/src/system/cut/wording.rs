//! Puts what the check of an instance finds into the tables' own words.

use std::collections::HashSet;

use uc_data::keys::{CURVE_COST, CURVE_POWER, PARAMETERS};
use uc_data::text::{nearest, quoted};

use crate::Diagnostic;
use crate::system::layer::Record;
use crate::system::schema::*;
use crate::system::tables::Tables;

/// The error for a required cell that is empty. If the whole column is absent, every row gives the same one.
pub fn lacks(record: &Record, title: &str) -> Diagnostic {
    let sheet = &record.origin.sheet;
    match sheet.titles.contains_key(title) || !sheet.is_users() {
        true => record.note(title, "it has no value", "give one"),
        false if record.cells.len() <= 1 => record.note(
            "",
            format!("this is a new name, and it has no {}", quoted(title)),
            "correct the name, or fill the row",
        ),
        false => sheet.header().note("", format!("there is no column {}", quoted(title)), "add it"),
    }
}

/// The column that a user fills for a key that has no column of its own, or a shorter one.
fn title_for<'a>(table: &'a Table, key: &'a str) -> &'a str {
    match (&*table.name, key) {
        (UNITS, CURVE_POWER) => MAXIMUM,
        (UNITS, CURVE_COST) => COST,
        (UNITS, "Fuel curve (MMBtu)") => HEAT_RATE,
        (CONSTRAINTS, "Terms") => TERM[1],
        _ => table.columns.iter().find(|column| column.key == Some(key)).map_or(key, |column| &column.title),
    }
}

pub fn in_tables(found: &[Diagnostic], tables: &Tables, schema: &Schema, label: &str) -> Vec<Diagnostic> {
    let translate = |found: &Diagnostic| {
        let (table, record, key) = match found.place.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            [PARAMETERS, key, ..] => (schema.table(SETTINGS), tables.settings()?, key),
            [section, name, ref rest @ ..] => {
                // Where two tables have the name, the later row is the one at fault.
                let (table, record) = schema
                    .of_section(section)
                    .filter_map(|table| Some((table, tables.entries(&table.name).get(name)?)))
                    .last()?;
                (table, record, rest.first().copied().unwrap_or_default())
            }
            _ => return None,
        };
        let title = title_for(table, key);
        if found.message == "the key is missing" {
            let short = table
                .columns
                .iter()
                .find(|column| column.sets.contains(&title))
                .filter(|_| !record.origin.sheet.titles.contains_key(title));
            let mut lack = lacks(
                record,
                if title == IMPEDANCES[1] { IMPEDANCES[0] } else { short.map_or(title, |short| &short.title) },
            );
            let others = tables.entries(&table.name).keys().map(String::as_str).filter(|name| *name != found.place[1]);
            if let Some(likely) =
                nearest(&found.place[1], others.take(1000)).filter(|_| lack.message.contains("new name"))
            {
                lack.repair = format!("did you mean {}?", quoted(likely));
            }
            return Some(lack);
        }
        let reworded = |text: &str| {
            let word = |part: &str| {
                schema.of_section(part).next().map_or(title_for(table, part), |table| &table.name).to_owned()
            };
            text.split('"')
                .enumerate()
                .map(|(nth, part)| if nth % 2 == 1 { word(part) } else { part.to_owned() })
                .collect::<Vec<_>>()
                .join("\"")
        };
        Some(record.note(title, reworded(&found.message), reworded(&found.repair)))
    };
    let untranslated = |found: &Diagnostic| found.clone().in_file(label);
    found.iter().map(|found| translate(found).unwrap_or_else(|| untranslated(found))).collect()
}

/// Keeps the first error about each cell, since the later ones follow from it, and puts them in order of table and row.
pub fn distinct(mut errors: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut seen = HashSet::new();
    errors.retain(|error| {
        seen.insert((error.file.clone(), error.place.clone(), (error.place.len() < 3).then(|| error.message.clone())))
    });
    let row = |error: &Diagnostic| error.place.get(1)?.split(' ').nth(1)?.parse::<usize>().ok();
    errors.sort_by_cached_key(|error| (error.file.clone(), error.place.first().cloned(), row(error)));
    errors
}
