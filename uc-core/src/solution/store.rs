//! Where a schedule keeps each table. Nothing else can tell whether that is in a field.

use std::sync::LazyLock;

use indexmap::IndexMap;

use super::Schedule;
use crate::Table;
use crate::instance::ComponentKind;

static EMPTY: LazyLock<Table> = LazyLock::new(Table::new);

/// Two methods that find a field by the key of its table.
macro_rules! by_key {
    ($get:ident, $get_mut:ident -> $type:ty { $($field:ident: $key:literal,)* }) => {
        pub(crate) fn $get(&self, key: &str) -> Option<&$type> {
            match key {
                $($key => Some(&self.$field),)*
                _ => None,
            }
        }

        pub(crate) fn $get_mut(&mut self, key: &str) -> Option<&mut $type> {
            match key {
                $($key => Some(&mut self.$field),)*
                _ => None,
            }
        }
    };
}

impl Schedule {
    by_key!(field, field_mut -> Table {
        is_on: "Is on",
        switch_on: "Switch on",
        switch_off: "Switch off",
        production: "Thermal production (MW)",
        production_cost: "Thermal production cost ($)",
        startup_cost: "Startup cost ($)",
        profiled_production: "Profiled production (MW)",
        profiled_cost: "Profiled production cost ($)",
        storage_level: "Storage level (MWh)",
        is_charging: "Is charging",
        is_discharging: "Is discharging",
        charge_rate: "Storage charging rates (MW)",
        discharge_rate: "Storage discharging rates (MW)",
        charge_cost: "Storage charging cost ($)",
        discharge_cost: "Storage discharging cost ($)",
        price_sensitive_load: "Price-sensitive loads (MW)",
        net_injection: "Net injection (MW)",
        curtailment: "Load curtail (MW)",
        surplus: "Surplus (MW)",
        line_flow: "Line flow (MW)",
        line_overflow: "Line overflow (MW)",
        spinning_shortfall: "Spinning reserve shortfall (MW)",
        up_flexiramp_shortfall: "Up-flexiramp shortfall (MW)",
        down_flexiramp_shortfall: "Down-flexiramp shortfall (MW)",
        price: "Locational marginal price ($/MW)",
        energy_price: "Energy price ($/MW)",
        congestion_price: "Congestion price ($/MW)",
        spinning_price: "Spinning reserve price ($/MW)",
        up_flexiramp_price: "Up-flexiramp price ($/MW)",
        down_flexiramp_price: "Down-flexiramp price ($/MW)",
        normal_limit_price: "Normal limit shadow price ($/MW)",
        revenue: "Thermal revenue ($)",
        profiled_revenue: "Profiled revenue ($)",
        storage_revenue: "Storage revenue ($)",
    });

    by_key!(nested_field, nested_field_mut -> IndexMap<String, Table> {
        spinning_reserve: "Spinning reserve (MW)",
        up_flexiramp: "Up-flexiramp (MW)",
        down_flexiramp: "Down-flexiramp (MW)",
        emergency_limit_price: "Emergency limit shadow price ($/MW)",
    });

    /// The table with this key, which may be empty.
    pub(crate) fn stored(&self, key: &str) -> &Table {
        self.field(key).or_else(|| Some(&self.other_tables.get(key)?.1)).unwrap_or(&EMPTY)
    }

    pub(crate) fn stored_mut(&mut self, key: &str) -> Option<&mut Table> {
        if self.field(key).is_some() { self.field_mut(key) } else { Some(&mut self.other_tables.get_mut(key)?.1) }
    }

    /// Returns the table that it had.
    pub(crate) fn store(&mut self, kind: ComponentKind, key: &'static str, table: Table) -> Table {
        let old = match self.field_mut(key) {
            Some(field) => return std::mem::replace(field, table),
            None if table.is_empty() => self.other_tables.remove(key),
            None => self.other_tables.insert(key, (kind, table)),
        };
        old.map(|(_, table)| table).unwrap_or_default()
    }

    /// The kinds of the tables that were added to it. With the built-in kinds, those are all that it can have tables of.
    pub(crate) fn added_kinds(&self) -> impl Iterator<Item = ComponentKind> {
        self.other_tables.values().map(|(kind, _)| *kind)
    }
}
