//! The tables of results, and the families that other kinds use.

use super::providers::providers;
use crate::component::{Component, Handle, NestedOutput, Output, Owners, Role};
use crate::{Family, Row, Scenario, Var};

pub(crate) const HELD: &str = "Spinning reserve (MW)";
pub(super) const CAPACITY: Owners = |scenario| ("spinning reserve", names(scenario, true));
pub(super) const FLEXIRAMP: Owners = |scenario| ("flexiramp product", names(scenario, false));

pub(super) fn names(scenario: &Scenario, is_capacity: bool) -> Vec<&str> {
    scenario.reserves.iter().filter(|product| product.is_capacity() == is_capacity).map(Component::name).collect()
}

pub(super) const TABLES: [Output; 6] = [
    Output::new("Spinning reserve shortfall (MW)", "spinning_shortfall").in_05("Reserve: Shortfall (MW)").of(CAPACITY),
    Output::new("Up-flexiramp shortfall (MW)", "up_flexiramp_shortfall")
        .in_05("Flexiramp: Up shortfall (MW)")
        .of(FLEXIRAMP)
        .skipping_last_step(),
    Output::new("Down-flexiramp shortfall (MW)", "down_flexiramp_shortfall")
        .in_05("Flexiramp: Down shortfall (MW)")
        .of(FLEXIRAMP)
        .skipping_last_step(),
    Output::new("Spinning reserve price ($/MW)", "spinning_price").of(CAPACITY).role(Role::Price),
    Output::new("Up-flexiramp price ($/MW)", "up_flexiramp_price").of(FLEXIRAMP).role(Role::Price),
    Output::new("Down-flexiramp price ($/MW)", "down_flexiramp_price").of(FLEXIRAMP).role(Role::Price),
];

pub(crate) const HOLDINGS: [NestedOutput; 3] = [
    by_unit(Output::new(HELD, "spinning_reserve").in_05("Reserve: Provided (MW)").of(CAPACITY)),
    by_unit(
        Output::new("Up-flexiramp (MW)", "up_flexiramp").in_05("Flexiramp: Up (MW)").of(FLEXIRAMP).skipping_last_step(),
    ),
    by_unit(
        Output::new("Down-flexiramp (MW)", "down_flexiramp")
            .in_05("Flexiramp: Down (MW)")
            .of(FLEXIRAMP)
            .skipping_last_step(),
    ),
];

pub(super) const fn by_unit(output: Output) -> NestedOutput {
    let inner: Owners = |scenario| ("unit", providers(scenario).map(|unit| unit.name).collect());
    NestedOutput { output, inner, csv: ("reserves", ["product", "unit"]) }
}

pub(crate) const REQUIREMENTS: Handle<Family<Row, 2>> = Handle::new("eq_min_spinning_reserve");
pub(crate) const THERMAL_DOWN: Handle<Family<Var, 3>> = Handle::new("down_reserve");
