use serde::Serialize;

use super::{Schedule, Table};

/// The kinds of unit that are paid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum UnitKind {
    /// A [`ThermalUnit`](crate::ThermalUnit).
    Thermal,
    /// A [`ProfiledUnit`](crate::ProfiledUnit).
    Profiled,
    /// A [`StorageUnit`](crate::StorageUnit).
    Storage,
}

/// One unit's money over the whole horizon.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Settlement {
    /// Its kind.
    pub kind: UnitKind,
    /// Its name.
    pub unit: String,
    /// What the prices pay it for energy and reserves.
    pub revenue: f64,
    /// What it costs to run and to start.
    pub cost: f64,
    /// What it lacks to break even, or zero.
    pub make_whole: f64,
}

impl Schedule {
    /// Each unit's revenue, cost and make-whole payment. It is empty unless the schedule was
    /// [priced](crate::UcModel::price).
    pub fn settlements(&self) -> Vec<Settlement> {
        let kinds: [(UnitKind, &Table, &[&Table]); 3] = [
            (UnitKind::Thermal, &self.revenue, &[&self.production_cost, &self.startup_cost]),
            (UnitKind::Profiled, &self.profiled_revenue, &[&self.profiled_cost]),
            (UnitKind::Storage, &self.storage_revenue, &[&self.charge_cost, &self.discharge_cost]),
        ];
        let settle = |(kind, revenues, costs): (UnitKind, &Table, &[&Table])| -> Vec<Settlement> {
            let one = |(unit, revenue): (&String, &Vec<f64>)| {
                let revenue = revenue.iter().sum::<f64>() + 0.0;
                let cost = costs.iter().filter_map(|table| table.get(unit)).flatten().sum::<f64>() + 0.0;
                Settlement { kind, unit: unit.clone(), revenue, cost, make_whole: (cost - revenue).max(0.0) }
            };
            revenues.iter().map(one).collect()
        };
        kinds.into_iter().flat_map(settle).collect()
    }
}

impl Schedule {
    /// Empties every table that pricing fills.
    pub(crate) fn clear_prices(&mut self) {
        let is_priced = |column: &str| column.ends_with("price") || column.ends_with("revenue");
        self.tables_mut().into_iter().filter(|(label, _)| is_priced(label.column)).for_each(|(_, table)| table.clear());
        self.emergency_limit_price.clear();
    }
}
