use super::ReserveOffer;
use crate::Rule;
use crate::component::Audit;
use crate::text::quoted;

pub(super) fn validate<Unit>(offer: &ReserveOffer<Unit>, audit: &mut Audit<'_>) {
    let tables = &audit.schedule.spinning_reserve;
    for (product, price) in &offer.prices {
        audit.charge(audit.nested_series(tables.get(product), &offer.unit), |t| price[t]);
    }
    for (product, capacity) in &offer.capacities {
        let what = format!("its reserve of {}", quoted(product));
        for (t, &held) in audit.nested_series(tables.get(product), &offer.unit).iter().enumerate() {
            audit.at_most(Rule::ReserveLimits, audit.at(t), &what, held, ("the capacity", capacity[t]));
        }
    }
}
