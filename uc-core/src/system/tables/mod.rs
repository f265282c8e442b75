//! A system's layers, laid over each other. A row with a known name replaces the cells that it fills.

mod profiles;
mod rows;
mod store;

use super::layer::Layer;
use super::schema::Schema;

pub(super) use store::{Fitted, Scope, Subject, Tables, find, series_name};

impl Tables {
    pub fn of<'a>(layers: impl IntoIterator<Item = &'a Layer>, schema: &Schema) -> Self {
        let mut tables = Self::default();
        for (nth, layer) in layers.into_iter().enumerate() {
            tables.errors.extend_from_slice(&layer.errors);
            tables.warnings.extend_from_slice(&layer.warnings);
            let scaled = tables.lay_rows(layer, schema, nth == 0);
            tables.lay_profiles(layer);
            scaled.into_iter().for_each(|(table, name, factor)| tables.scale(schema, &table, &name, factor));
        }
        tables.add_only_bus();
        tables
    }
}
