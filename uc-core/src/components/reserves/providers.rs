//! The units that may hold reserve, of whatever kind. A product's table tells them apart by name.

use crate::component::{Checker, Field};
use crate::components::thermal::keys::ELIGIBILITY;
use crate::instance::keys::RESERVES;
use crate::text::quoted;
use crate::{Scenario, UnitKind};

#[derive(Clone, Copy)]
pub(crate) struct Provider<'a> {
    pub kind: UnitKind,
    /// Its position among its kind.
    pub id: usize,
    pub name: &'a str,
    pub bus: &'a str,
    pub reserves: &'a [String],
}

/// Every thermal, profiled and storage unit, in that order.
pub(crate) fn providers(scenario: &Scenario) -> impl Iterator<Item = Provider<'_>> {
    macro_rules! of {
        ($kind:ident, $units:ident) => {
            scenario.$units.iter().enumerate().map(|(id, unit)| Provider {
                kind: UnitKind::$kind,
                id,
                name: &unit.name,
                bus: &unit.bus,
                reserves: &unit.reserves,
            })
        };
    }
    of!(Thermal, thermal_units).chain(of!(Profiled, profiled_units)).chain(of!(Storage, storage_units))
}

pub(crate) fn eligibility(reserves: &mut Vec<String>) -> Field<'_> {
    Field::names(ELIGIBILITY, reserves, &[RESERVES], "The reserve products that it may provide.")
}

/// For a profiled or storage unit.
pub(crate) fn check_eligibility(reserves: &[String], checker: &mut Checker<'_>) {
    let (scenario, name) = (checker.scenario, checker.name);
    if let Some(product) = scenario.reserves.iter().find(|own| !own.is_capacity() && reserves.contains(&own.name)) {
        checker.error(
            ELIGIBILITY,
            format!("{} is flexiramp, which only thermal units provide", quoted(&product.name)),
            "leave it out",
        );
    }
    if !reserves.is_empty() && providers(scenario).filter(|unit| unit.name == name).count() > 1 {
        checker.error(ELIGIBILITY, "another unit has its name, and reserves are listed by name", "rename one of them");
    }
}
