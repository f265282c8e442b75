//! Schedules as plain tables of numbers, with no tie to a model.

mod costs;
mod owners;
mod settlement;
mod splice;
mod summary;

pub(crate) use costs::{cell, table_of, tidy};
use indexmap::IndexMap;
pub(crate) use owners::{Label, Owner};
pub use settlement::{Settlement, UnitKind};
pub use summary::{BlockMethod, Blocks, Milestone, PriceRule, Seconds, Status, Summary};

use crate::instance::Spelling;
use crate::{Diagnostics, Instance};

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

    pub(crate) fn of(instance: &Instance, schedules: Vec<Schedule>) -> Self {
        Self { schedules, spelling: instance.spelling, warnings: Diagnostics::default(), summary: None }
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

/// Declares [`Schedule`] with the owner and the file key of each table, so that a new table is one more line.
macro_rules! schedule {
    (
        by_name { $($(#[$doc:meta])* $table:ident: $owner:ident $key:literal,)* }
        by_two_names { $($(#[$nested_doc:meta])* $tables:ident: $outer:ident $inner:ident $nested_key:literal,)* }
    ) => {
        /// One scenario's schedule. Power is in MW; a flag is 0 or 1. A table that does not apply is empty.
        #[derive(Clone, Debug, Default, PartialEq)]
        #[non_exhaustive]
        pub struct Schedule {
            /// The scenario's name.
            pub scenario: String,
            $($(#[$doc])* pub $table: Table,)*
            $($(#[$nested_doc])* pub $tables: IndexMap<String, Table>,)*
        }

        /// Each table's key in format 0.4.
        #[allow(non_upper_case_globals, dead_code)]
        pub(crate) mod table_keys {
            $(pub const $table: &str = $key;)*
            $(pub const $tables: &str = $nested_key;)*
        }

        #[allow(non_upper_case_globals)]
        mod labels {
            use super::{Label, Owner};

            $(pub const $table: Label = Label { key: $key, column: stringify!($table), owner: Owner::$owner };)*
            $(pub const $tables: Label<[Owner; 2]> =
                Label { key: $nested_key, column: stringify!($tables), owner: [Owner::$outer, Owner::$inner] };)*
        }

        impl Schedule {
            pub(crate) fn tables(&self) -> Vec<(Label, &Table)> {
                vec![$((labels::$table, &self.$table)),*]
            }

            pub(crate) fn tables_mut(&mut self) -> Vec<(Label, &mut Table)> {
                vec![$((labels::$table, &mut self.$table)),*]
            }

            pub(crate) fn nested_tables(&self) -> Vec<(Label<[Owner; 2]>, &IndexMap<String, Table>)> {
                vec![$((labels::$tables, &self.$tables)),*]
            }

            pub(crate) fn nested_tables_mut(&mut self) -> Vec<(Label<[Owner; 2]>, &mut IndexMap<String, Table>)> {
                vec![$((labels::$tables, &mut self.$tables)),*]
            }
        }
    };
}

schedule! {
    by_name {
        /// By thermal unit.
        is_on: Thermal "Is on",
        /// By thermal unit, whether it starts.
        switch_on: Thermal "Switch on",
        /// By thermal unit, whether it stops.
        switch_off: Thermal "Switch off",
        /// By thermal unit, its output.
        production: Thermal "Thermal production (MW)",
        /// By thermal unit.
        production_cost: Thermal "Thermal production cost ($)",
        /// By thermal unit.
        startup_cost: Thermal "Startup cost ($)",
        /// By profiled unit, its output.
        profiled_production: Profiled "Profiled production (MW)",
        /// By profiled unit.
        profiled_cost: Profiled "Profiled production cost ($)",
        /// By storage unit, its level in MWh at the step's end.
        storage_level: Storage "Storage level (MWh)",
        /// By storage unit.
        is_charging: Storage "Is charging",
        /// By storage unit.
        is_discharging: Storage "Is discharging",
        /// By storage unit.
        charge_rate: Storage "Storage charging rates (MW)",
        /// By storage unit.
        discharge_rate: Storage "Storage discharging rates (MW)",
        /// By storage unit.
        charge_cost: Storage "Storage charging cost ($)",
        /// By storage unit.
        discharge_cost: Storage "Storage discharging cost ($)",
        /// By price-sensitive load, what it is served.
        price_sensitive_load: Load "Price-sensitive loads (MW)",
        /// By bus, supply less demand.
        net_injection: Bus "Net injection (MW)",
        /// By bus, the fixed load that is not served; negative where that load is.
        curtailment: Bus "Load curtail (MW)",
        /// By bus, the production that is thrown away.
        surplus: Bus "Surplus (MW)",
        /// By line, from source to target, with every line in service.
        line_flow: Line "Line flow (MW)",
        /// By line, the most that it exceeds a limit, before or after any contingency.
        line_overflow: Line "Line overflow (MW)",
        /// By spinning product.
        spinning_shortfall: Spinning "Spinning reserve shortfall (MW)",
        /// By flexiramp product.
        up_flexiramp_shortfall: Flexiramp "Up-flexiramp shortfall (MW)",
        /// By flexiramp product.
        down_flexiramp_shortfall: Flexiramp "Down-flexiramp shortfall (MW)",
        /// By bus, the price of energy under the summary's [`PriceRule`].
        price: Bus "Locational marginal price ($/MW)",
        /// By bus, the mean price in its island, weighted by fixed load.
        energy_price: Bus "Energy price ($/MW)",
        /// By bus, its price less the energy price.
        congestion_price: Bus "Congestion price ($/MW)",
        /// By spinning product.
        spinning_price: Spinning "Spinning reserve price ($/MW)",
        /// By flexiramp product.
        up_flexiramp_price: Flexiramp "Up-flexiramp price ($/MW)",
        /// By flexiramp product.
        down_flexiramp_price: Flexiramp "Down-flexiramp price ($/MW)",
        /// By line whose normal limit binds, what one more MW of it would save.
        normal_limit_price: Line "Normal limit shadow price ($/MW)",
        /// By thermal unit, for energy and reserves.
        revenue: Thermal "Thermal revenue ($)",
        /// By profiled unit.
        profiled_revenue: Profiled "Profiled revenue ($)",
        /// By storage unit, less what it pays to charge.
        storage_revenue: Storage "Storage revenue ($)",
    }
    by_two_names {
        /// By product, then by eligible unit.
        spinning_reserve: Spinning Thermal "Spinning reserve (MW)",
        /// By product, then by eligible unit. The last step is zero.
        up_flexiramp: Flexiramp Thermal "Up-flexiramp (MW)",
        /// By product, then by eligible unit. The last step is zero.
        down_flexiramp: Flexiramp Thermal "Down-flexiramp (MW)",
        /// By line, then by contingency under which its emergency limit binds, what one more MW of it would save.
        emergency_limit_price: Line Contingency "Emergency limit shadow price ($/MW)",
    }
}
