//! Schedules as plain tables of numbers, with no tie to a model.

mod owners;
mod summary;

use indexmap::IndexMap;
pub(crate) use owners::owners;
pub use summary::{Seconds, Status, Summary};

use crate::Diagnostics;
use crate::instance::Spelling;

/// A series for each name, in the instance's order. Index it by name, then by step: `table["g1"][0]`.
pub type Table = IndexMap<String, Vec<f64>>;

/// A schedule for each scenario, and how it was found.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution {
    pub(crate) schedules: Vec<Schedule>,
    pub(crate) spelling: Spelling,
    pub(crate) warnings: Diagnostics,
    /// How the solve went. Other tools' files have none.
    pub summary: Option<Summary>,
}

impl Solution {
    /// A solution of one scenario.
    pub fn new(schedule: Schedule) -> Self {
        Self {
            schedules: vec![schedule],
            spelling: Spelling::default(),
            warnings: Diagnostics::default(),
            summary: None,
        }
    }

    /// The schedule of the only scenario, or of the first.
    pub fn schedule(&self) -> &Schedule {
        &self.schedules[0]
    }

    /// Each scenario's schedule, in the instance's order.
    pub fn schedules(&self) -> &[Schedule] {
        &self.schedules
    }

    /// The schedules, open to change.
    pub fn schedules_mut(&mut self) -> &mut [Schedule] {
        &mut self.schedules
    }

    /// What was ignored in reading its file.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }
}

/// Declares [`Schedule`] with the file key of each table, so that a new table is one more line.
macro_rules! schedule {
    (
        by_name { $($(#[$doc:meta])* $table:ident: $key:literal,)* }
        by_product { $($(#[$product_doc:meta])* $tables:ident: $product_key:literal,)* }
    ) => {
        /// One scenario's schedule. Power is in MW; a flag is 0 or 1. A table that does not apply is empty.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct Schedule {
            /// The scenario's name.
            pub scenario: String,
            $($(#[$doc])* pub $table: Table,)*
            $($(#[$product_doc])* pub $tables: IndexMap<String, Table>,)*
        }

        /// Each table's key in format 0.4.
        #[allow(non_upper_case_globals, dead_code)]
        pub(crate) mod table_keys {
            $(pub const $table: &str = $key;)*
            $(pub const $tables: &str = $product_key;)*
        }

        impl Schedule {
            pub(crate) fn tables(&self) -> Vec<(&'static str, &Table)> {
                vec![$(($key, &self.$table)),*]
            }

            pub(crate) fn tables_mut(&mut self) -> Vec<(&'static str, &mut Table)> {
                vec![$(($key, &mut self.$table)),*]
            }

            pub(crate) fn product_tables(&self) -> Vec<(&'static str, &IndexMap<String, Table>)> {
                vec![$(($product_key, &self.$tables)),*]
            }

            pub(crate) fn product_tables_mut(&mut self) -> Vec<(&'static str, &mut IndexMap<String, Table>)> {
                vec![$(($product_key, &mut self.$tables)),*]
            }
        }
    };
}

schedule! {
    by_name {
        /// By thermal unit.
        is_on: "Is on",
        /// By thermal unit, whether it starts.
        switch_on: "Switch on",
        /// By thermal unit, whether it stops.
        switch_off: "Switch off",
        /// By thermal unit, its output.
        production: "Thermal production (MW)",
        /// By thermal unit.
        production_cost: "Thermal production cost ($)",
        /// By thermal unit.
        startup_cost: "Startup cost ($)",
        /// By profiled unit, its output.
        profiled_production: "Profiled production (MW)",
        /// By profiled unit.
        profiled_cost: "Profiled production cost ($)",
        /// By storage unit, its level in MWh at the step's end.
        storage_level: "Storage level (MWh)",
        /// By storage unit.
        is_charging: "Is charging",
        /// By storage unit.
        is_discharging: "Is discharging",
        /// By storage unit.
        charge_rate: "Storage charging rates (MW)",
        /// By storage unit.
        discharge_rate: "Storage discharging rates (MW)",
        /// By storage unit.
        charge_cost: "Storage charging cost ($)",
        /// By storage unit.
        discharge_cost: "Storage discharging cost ($)",
        /// By price-sensitive load, what it is served.
        price_sensitive_load: "Price-sensitive loads (MW)",
        /// By bus, supply less demand.
        net_injection: "Net injection (MW)",
        /// By bus, the fixed load that is not served; negative where that load is.
        curtailment: "Load curtail (MW)",
        /// By bus, the production that is thrown away.
        surplus: "Surplus (MW)",
        /// By line, from source to target, with every line in service.
        line_flow: "Line flow (MW)",
        /// By line, the most that it exceeds a limit, before or after any contingency.
        line_overflow: "Line overflow (MW)",
        /// By spinning product.
        spinning_shortfall: "Spinning reserve shortfall (MW)",
        /// By flexiramp product.
        up_flexiramp_shortfall: "Up-flexiramp shortfall (MW)",
        /// By flexiramp product.
        down_flexiramp_shortfall: "Down-flexiramp shortfall (MW)",
    }
    by_product {
        /// By product, then by eligible unit.
        spinning_reserve: "Spinning reserve (MW)",
        /// By product, then by eligible unit. The last step is zero.
        up_flexiramp: "Up-flexiramp (MW)",
        /// By product, then by eligible unit. The last step is zero.
        down_flexiramp: "Down-flexiramp (MW)",
    }
}
