mod rows;
mod validate;

use std::marker::PhantomData;

use crate::component::{Account, Audit, Builder, Checker, Component, Description, Domain, Field, Output, Value};
use crate::components::reserves::providers;
use crate::components::thermal::keys::ELIGIBILITY;
use crate::instance::keys::RESERVES;
use crate::text::quoted;
use crate::{Model, ProfiledUnit, Result, Series, StorageUnit, ThermalUnit, UnitKind};

const OFFERS: &str = "Reserve offers ($/MW)";
const CAPACITY: &str = "Reserve capacity (MW)";

/// A thermal, profiled or storage unit's prices and caps, each by the name of a reserve product.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ReserveOffer<Unit> {
    /// The unit's name.
    pub unit: String,
    /// What it asks for a MW. Other products are free.
    pub prices: Vec<(String, Series)>,
    /// The most that it gives.
    pub capacities: Vec<(String, Series)>,
    kind: PhantomData<Unit>,
}

impl<Unit> ReserveOffer<Unit> {
    /// No prices or caps yet, for this unit.
    pub fn new(unit: impl Into<String>) -> Self {
        Self { unit: unit.into(), prices: Vec::new(), capacities: Vec::new(), kind: PhantomData }
    }

    fn keys(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::new(
                OFFERS,
                Value::SeriesByName(&mut self.prices, &[RESERVES], Domain::Finite),
                "By product, what it asks for reserve.",
            ),
            Field::new(
                CAPACITY,
                Value::SeriesByName(&mut self.capacities, &[RESERVES], Domain::Limit),
                "By product, the most reserve that it gives.",
            ),
        ]
    }

    fn check_products(&self, kind: UnitKind, checker: &mut Checker<'_>) {
        let scenario = checker.scenario;
        let eligible = providers(scenario)
            .find(|unit| unit.kind == kind && unit.name == self.unit)
            .map_or(&[][..], |unit| unit.reserves);
        for (key, all) in [(OFFERS, &self.prices), (CAPACITY, &self.capacities)] {
            for (name, _) in all {
                if scenario.reserves.iter().any(|product| product.name == *name && !product.is_capacity()) {
                    checker.error(
                        key,
                        format!("{} is flexiramp, which has no offers or caps", quoted(name)),
                        "leave it out",
                    );
                } else if !eligible.contains(name) {
                    checker.error(
                        key,
                        format!("the unit is not eligible for {}", quoted(name)),
                        format!("add it to {}", quoted(ELIGIBILITY)),
                    );
                }
            }
        }
    }
}

macro_rules! offers_of {
    ($unit:ty, $kind:ident, $noun:literal, $cost:literal, $file:literal) => {
        impl Component for ReserveOffer<$unit> {
            const DESCRIPTION: Description = Description {
                csv: Some(($file, "unit")),
                account: Account::Reserves,
                ..Description::extending::<$unit>($noun).tables(&[Output::cost($cost)])
            };

            fn blank(name: &str) -> Self {
                Self::new(name)
            }

            fn name(&self) -> &str {
                &self.unit
            }

            fn fields(&mut self) -> Vec<Field<'_>> {
                self.keys()
            }

            fn check(&self, checker: &mut Checker<'_>) {
                self.check_products(UnitKind::$kind, checker);
            }

            fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
                rows::build(all, model, builder)
            }

            fn validate(&self, audit: &mut Audit<'_>) {
                validate::validate(self, audit);
            }
        }
    };
}
offers_of!(ThermalUnit, Thermal, "thermal reserve offer", "Thermal: Reserve cost ($)", "thermal_reserve_offers");
offers_of!(ProfiledUnit, Profiled, "profiled reserve offer", "Profiled: Reserve cost ($)", "profiled_reserve_offers");
offers_of!(StorageUnit, Storage, "storage reserve offer", "Storage: Reserve cost ($)", "storage_reserve_offers");
