//! One scenario's results.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::Table;
use crate::instance::ComponentKind;

/// One scenario's schedule. Power is in MW, and prices are per MW and step, as an instance's costs are. A flag is 0 or 1.
/// A table that does not apply is empty.
///
/// The tables that have no field here are reached through [`table`](Self::table).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Schedule {
    /// The scenario's name.
    pub scenario: String,
    /// By thermal unit.
    pub is_on: Table,
    /// By thermal unit, whether it starts.
    pub switch_on: Table,
    /// By thermal unit, whether it stops.
    pub switch_off: Table,
    /// By thermal unit, its output.
    pub production: Table,
    /// By thermal unit.
    pub production_cost: Table,
    /// By thermal unit.
    pub startup_cost: Table,
    /// By profiled unit, its output.
    pub profiled_production: Table,
    /// By profiled unit.
    pub profiled_cost: Table,
    /// By storage unit, its level in MWh at the step's end.
    pub storage_level: Table,
    /// By storage unit.
    pub is_charging: Table,
    /// By storage unit.
    pub is_discharging: Table,
    /// By storage unit.
    pub charge_rate: Table,
    /// By storage unit.
    pub discharge_rate: Table,
    /// By storage unit.
    pub charge_cost: Table,
    /// By storage unit.
    pub discharge_cost: Table,
    /// By price-sensitive load, what it is served.
    pub price_sensitive_load: Table,
    /// By bus, supply less demand, but for what shunt devices draw.
    pub net_injection: Table,
    /// By bus, the fixed load that is not served; negative where that load is.
    pub curtailment: Table,
    /// By bus, the production that is thrown away.
    pub surplus: Table,
    /// By line, from source to target, with every line in service.
    pub line_flow: Table,
    /// By line, the most that it exceeds a limit, before or after any contingency.
    pub line_overflow: Table,
    /// By spinning or non-spinning product.
    pub spinning_shortfall: Table,
    /// By flexiramp product.
    pub up_flexiramp_shortfall: Table,
    /// By flexiramp product.
    pub down_flexiramp_shortfall: Table,
    /// By bus, the price of energy under the summary's [`PriceRule`](crate::PriceRule).
    pub price: Table,
    /// By bus, the mean price over all buses that lines and links join to it, weighted by fixed load.
    pub energy_price: Table,
    /// By bus, its price less the energy price.
    pub congestion_price: Table,
    /// By spinning or non-spinning product.
    pub spinning_price: Table,
    /// By flexiramp product.
    pub up_flexiramp_price: Table,
    /// By flexiramp product.
    pub down_flexiramp_price: Table,
    /// By line whose normal limit binds, what one more MW of it would save.
    pub normal_limit_price: Table,
    /// By thermal unit, for energy and reserves.
    pub revenue: Table,
    /// By profiled unit.
    pub profiled_revenue: Table,
    /// By storage unit, less what it pays to charge.
    pub storage_revenue: Table,
    /// By product, then by eligible unit.
    pub spinning_reserve: IndexMap<String, Table>,
    /// By product, then by eligible unit. The last step is zero.
    pub up_flexiramp: IndexMap<String, Table>,
    /// By product, then by eligible unit. The last step is zero.
    pub down_flexiramp: IndexMap<String, Table>,
    /// By line, then by contingency under which its emergency limit binds, what one more MW of it would save.
    pub emergency_limit_price: IndexMap<String, Table>,
    /// By key, the tables that have no field. None is empty.
    pub(crate) other_tables: BTreeMap<&'static str, (ComponentKind, Table)>,
}

/// Rounds off what a solver leaves in the last digits.
pub(crate) fn tidy(value: f64) -> f64 {
    if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

/// Zero for a name that the table lacks.
pub(crate) fn cell(table: &Table, name: &str, step: usize) -> f64 {
    table.get(name).map_or(0.0, |series| series[step])
}
