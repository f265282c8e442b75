//! The keys with which a unit prices and caps its reserve.

use crate::ReserveOffer;
use crate::component::{Checker, Domain, Field, Value};
use uc_data::keys::{ELIGIBILITY, RESERVES};
use uc_data::text::quoted;

const OFFERS: &str = "Reserve offers ($/MW)";
const CAPACITY: &str = "Reserve capacity (MW)";

pub(crate) fn fields(offer: &mut ReserveOffer) -> [Field<'_>; 2] {
    [
        Field::new(
            OFFERS,
            Value::SeriesByName(&mut offer.prices, &[RESERVES], Domain::Finite),
            "By product, what it asks for reserve.",
        ),
        Field::new(
            CAPACITY,
            Value::SeriesByName(&mut offer.capacities, &[RESERVES], Domain::Limit),
            "By product, the most reserve that it gives.",
        ),
    ]
}

pub(crate) fn check(offer: &ReserveOffer, eligible: &[String], checker: &mut Checker<'_>) {
    for (key, all) in [(OFFERS, &offer.prices), (CAPACITY, &offer.capacities)] {
        for (name, _) in all {
            if checker.scenario.reserves.iter().any(|product| product.name == *name && !product.is_capacity()) {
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
