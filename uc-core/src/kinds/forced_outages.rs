//! The keys that say how often a unit breaks down.

use uc_data::keys::{OUTAGE_RATE, REPAIR_TIME};

use crate::ForcedOutages;
use crate::component::{Domain, Field};

pub(super) fn fields(outages: &mut ForcedOutages) -> [Field<'_>; 2] {
    let rate = "The share of the time that it is broken. Simulations and studies of adequacy use it.";
    [
        Field::number(OUTAGE_RATE, &mut outages.rate, Domain::Share, rate).rare(),
        Field::number(
            REPAIR_TIME,
            &mut outages.repair_hours,
            Domain::NotNegative,
            "The mean length of such an outage.",
        )
        .rare(),
    ]
}
