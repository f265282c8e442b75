//! Every column in words, for the manual and for workbooks.

use std::fmt::Write;

use uc_data::text::number;

use super::{Column, SETTINGS, Schema, Shape, Source};

const PREAMBLE: &str = "# Columns

Every table of [a system](tables.md), and every column. Each table but `settings` and the series also has a `Name`. An empty cell has the default.

A *series* cell holds a number, or the name of a column of the table `series`. Lists are separated by `;`. This page is generated from the
components' own descriptions.
";

impl Column {
    /// What its cells hold.
    pub fn shape_in_words(&self) -> &'static str {
        match self.shape {
            Shape::Number => "number",
            Shape::Series => "series",
            Shape::Flag => "true or false",
            Shape::Flags => "series of true or false",
            Shape::Text => "text",
            Shape::Name(_) => "name",
            Shape::Names(_) => "list of names",
            Shape::Numbers => "list of numbers",
            Shape::ByName(_) => "list of `name: value`",
            Shape::Limits => "series, or a list by period",
            Shape::Time => "date and time",
            Shape::Any => "number or word",
        }
    }

    pub fn default_in_words(&self) -> String {
        match (self.default, self.shape) {
            (Some(flag), Shape::Flag | Shape::Flags) => (flag != 0.0).to_string(),
            (default, _) => default.filter(|value| value.is_finite()).map(number).unwrap_or_default(),
        }
    }
}

impl Schema {
    pub fn in_markdown(&self) -> String {
        let mut page = PREAMBLE.to_owned();
        for table in &self.tables {
            let first = if table.name == SETTINGS { "Setting" } else { "Column" };
            _ = write!(
                page,
                "\n## `{}`\n\n{}\n\n| {first} | Holds | Default | Meaning |\n|---|---|---|---|\n",
                table.name, table.meaning
            );
            for column in &table.columns {
                let (shape, default) = (column.shape_in_words(), column.default_in_words());
                _ = writeln!(page, "| `{}` | {shape} | {default} | {} |", column.title, column.meaning);
            }
        }
        page += "\n## Series\n\nEach has a `Time`, and then a column for each name.\n\n| Table | Unit | Meaning |\n|---|---|---|\n";
        for (table, unit, meaning) in Source::ALL.map(Source::describe) {
            _ = writeln!(page, "| `{table}` | {unit} | {meaning} |");
        }
        page
    }
}
