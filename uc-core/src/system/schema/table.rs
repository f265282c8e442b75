//! One table that is no series.

use super::column::Column;
use crate::component::ComponentKind;

pub struct Table {
    pub name: String,
    /// The kind of its entries. The settings have none, and neither have the tables of parts.
    pub kind: Option<ComponentKind>,
    pub meaning: String,
    /// All but the one of names.
    pub columns: Vec<Column>,
}

impl Table {
    pub fn column(&self, title: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.title == title)
    }
}
