//! The units that may hold reserve, of whatever kind. A product's table tells them apart by name.

use crate::component::{Checker, Field};
use crate::{ReserveOffer, Scenario, UnitKind};
use uc_data::keys::{ELIGIBILITY, RESERVES};
use uc_data::text::quoted;

#[derive(Clone, Copy)]
pub(crate) struct Provider<'a> {
    pub kind: UnitKind,
    pub name: &'a str,
    pub reserves: &'a [String],
    pub offer: &'a ReserveOffer,
}

/// Every thermal, profiled and storage unit, in that order.
pub(crate) fn providers(scenario: &Scenario) -> impl Iterator<Item = Provider<'_>> {
    macro_rules! of {
        ($kind:ident, $units:ident) => {
            scenario.$units.iter().map(|unit| Provider {
                kind: UnitKind::$kind,
                name: &unit.name,
                offer: &unit.reserve_offer,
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
    if let Some(product) =
        scenario.reserves.iter().find(|product| !product.is_capacity() && reserves.contains(&product.name))
    {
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
