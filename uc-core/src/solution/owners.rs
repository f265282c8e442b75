use super::table_keys as keys;
use crate::instance::Named;
use crate::{ReserveKind, Scenario};

/// The components that a table runs over, and what to call one.
pub(crate) fn owners<'a>(scenario: &'a Scenario, key: &str) -> (&'static str, Vec<&'a str>) {
    fn names<T: Named>(components: &[T]) -> Vec<&str> {
        components.iter().map(Named::name).collect()
    }
    let products = |kind| scenario.reserves.iter().filter(|product| product.kind == kind).map(Named::name).collect();
    match key {
        keys::profiled_production | keys::profiled_cost => ("profiled unit", names(&scenario.profiled_units)),
        keys::price_sensitive_load => ("price-sensitive load", names(&scenario.price_sensitive_loads)),
        keys::net_injection | keys::curtailment | keys::surplus => ("bus", names(&scenario.buses)),
        keys::line_flow | keys::line_overflow => ("line", names(&scenario.lines)),
        keys::spinning_reserve | keys::spinning_shortfall => ("spinning reserve", products(ReserveKind::Spinning)),
        keys::up_flexiramp | keys::down_flexiramp | keys::up_flexiramp_shortfall | keys::down_flexiramp_shortfall => {
            ("flexiramp product", products(ReserveKind::Flexiramp))
        }
        keys::storage_level
        | keys::is_charging
        | keys::is_discharging
        | keys::charge_rate
        | keys::discharge_rate
        | keys::charge_cost
        | keys::discharge_cost => ("storage unit", names(&scenario.storage_units)),
        _ => ("thermal unit", names(&scenario.thermal_units)),
    }
}
