//! The tables that have a row for each entry, and the settings.

use uc_formats::book::{Cell, Written, name_in};

use crate::system::layer::{Record, Value};
use crate::system::schema::*;
use crate::system::tables::Tables;

/// Whether a name would be read as something else inside a plain list.
fn needs_json(name: &str) -> bool {
    name.contains([';', ',', ':', '[', '{']) || name_in(name.trim()) != name
}

pub fn written<'a>(table: &'a Table, tables: &'a Tables, usual: bool) -> Option<Written<'a>> {
    if table.name == SETTINGS {
        return settings(table, tables.settings()?, usual);
    }
    let parts = tables.parts(&table.name).iter().flat_map(|(name, rows)| rows.iter().map(move |row| (name, row)));
    // A retired entry is written as such, so that whatever names it still reads.
    let retired =
        tables.retired.iter().filter(|(_, retired)| retired.0 == table.name).map(|(name, retired)| (name, &retired.1));
    let rows: Vec<(&String, &Record)> = tables.entries(&table.name).iter().chain(parts).chain(retired).collect();
    let is_usual = |column: &Column| usual && column.is_usual;
    if rows.is_empty() && !table.columns.iter().any(is_usual) {
        return None;
    }
    // A row whose long columns agree has the short one instead.
    let short = move |record: &'a Record, column: &Column| {
        record.value(column.sets.first()?).filter(|&value| record.value(column.sets[1]) == Some(value))
    };
    let value = move |record: &'a Record, column: &Column| match table
        .columns
        .iter()
        .find(|short| short.sets.contains(&&*column.title))
    {
        Some(shorter) if short(record, shorter).is_some() => None,
        _ => record.value(&column.title).or_else(|| short(record, column)),
    };
    // A grid with no costs gets the column to fill in.
    let is_needed = |column: &Column| table.name == UNITS && column.title == COST;
    let is_written = |column: &&Column| {
        is_usual(column) || is_needed(column) || rows.iter().any(|row| value(row.1, column).is_some())
    };
    let columns: Vec<&Column> = table.columns.iter().filter(is_written).collect();
    let header = [(NAME.to_owned(), Some(table.meaning.clone()))]
        .into_iter()
        .chain(columns.iter().map(|column| (column.title.clone(), Some(note(column)))));
    let (header, count) = (header.collect(), rows.len());
    let cell = move |row: usize, nth: usize| match nth.checked_sub(1) {
        None => Cell::Name(rows[row].0.into()),
        Some(nth) => value(rows[row].1, columns[nth]).map_or(Cell::Empty, |value| cell(value, columns[nth])),
    };
    Some(Written { name: table.name.clone(), header, rows: count, cell: Box::new(cell) })
}

fn note(column: &Column) -> String {
    let default = Some(column.default_in_words())
        .filter(|default| !default.is_empty())
        .map(|default| format!(" An empty cell is {default}."));
    format!("{}{}", column.meaning, default.unwrap_or_default()).replace('`', "\"")
}

fn settings<'a>(table: &'a Table, record: &'a Record, usual: bool) -> Option<Written<'a>> {
    // The grid's own entries are in the tables now.
    let is_written = |column: &&Column| column.title != GRID && (record.has(&column.title) || usual && column.is_usual);
    let rows: Vec<&Column> = table.columns.iter().filter(is_written).collect();
    let header = ["Setting", "Value", "Meaning"][..2 + usize::from(usual)]
        .iter()
        .map(|&title| (title.to_owned(), None))
        .collect();
    let count = rows.len();
    let cell = move |row: usize, nth: usize| match nth {
        0 => Cell::Name(rows[row].title.as_str().into()),
        1 => record.value(&rows[row].title).map_or(Cell::Empty, |value| cell(value, rows[row])),
        _ => Cell::Text(note(rows[row]).into()),
    };
    (count > 0).then(|| Written { name: table.name.clone(), header, rows: count, cell: Box::new(cell) })
}

fn cell<'a>(value: &'a Value, column: &Column) -> Cell<'a> {
    let text = match value {
        Value::Number(flag) if matches!(column.shape, Shape::Flag | Shape::Flags) => return Cell::Flag(*flag != 0.0),
        Value::Number(number) => return Cell::Number(*number),
        Value::Time(time) => return Cell::Time(*time),
        Value::Text(text) => return Cell::Name(text.into()),
        Value::Series(..) => plain(value),
        Value::List(items) => match (&items[..], column.shape) {
            (_, Shape::Names(_)) => {
                let names: Vec<String> = items.iter().map(plain).collect();
                if names.iter().any(|name| needs_json(name)) {
                    serde_json::json!(names).to_string()
                } else {
                    names.join("; ")
                }
            }
            ([Value::Number(only)], Shape::Numbers) => return Cell::Number(*only),
            ([only], _) => plain(only) + ";",
            _ => items.iter().map(plain).collect::<Vec<_>>().join("; "),
        },
        Value::ByName(pairs) => {
            let pair = |(name, value): &(String, Value)| match value {
                Value::Number(1.0) if column.unit().is_none() => name.clone(),
                _ => format!("{name}: {}", plain(value)),
            };
            match pairs.iter().any(|pair| needs_json(&pair.0)) {
                true => pairs
                    .iter()
                    .map(|(name, value)| (name.clone(), plain(value)))
                    .collect::<serde_json::Value>()
                    .to_string(),
                false => pairs.iter().map(pair).collect::<Vec<_>>().join("; "),
            }
        }
    };
    Cell::Name(text.into())
}

fn plain(value: &Value) -> String {
    match value {
        Value::Number(number) => number.to_string(),
        Value::Text(name) | Value::Series(1.0, name) => name.clone(),
        Value::Series(factor, name) => format!("{factor} * {name}"),
        Value::Time(_) | Value::List(_) | Value::ByName(_) => String::new(),
    }
}
