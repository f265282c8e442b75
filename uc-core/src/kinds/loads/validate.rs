use super::tables::SERVED;
use crate::component::At;
use crate::component::Audit;
use crate::{PriceSensitiveLoad, Rule};

pub(super) fn validate(load: &PriceSensitiveLoad, audit: &mut Audit<'_>) {
    let served = audit.series(&SERVED);
    for (t, &served) in served.iter().enumerate() {
        audit.within(Rule::DemandLimits, At("load", &load.name, t), "the power served", served, (0.0, load.demand[t]));
    }
    audit.inject(&load.bus, |t| -served[t]);
    audit.charge(served, |t| -load.revenue[t]);
}
