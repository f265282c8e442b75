use super::ApparentLimit;
use crate::Rule;
use crate::component::Audit;
use crate::components::storage::{CHARGE_RATE, DISCHARGE_RATE};

pub(super) fn validate(own: &ApparentLimit, audit: &mut Audit<'_>) {
    let rates = audit.series(&DISCHARGE_RATE).iter().zip(audit.series(&CHARGE_RATE));
    for (t, (discharge, charge)) in rates.enumerate() {
        let apparent = (discharge - charge).hypot(own.least_reactive());
        audit.at_most(Rule::StorageRate, audit.at(t), "the apparent power", apparent, ("the limit", own.limit));
    }
}
