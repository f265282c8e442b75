use super::{Candidate, Investment};
use crate::component::{Audit, Component};
use crate::components::thermal::IS_ON;
use crate::{Rule, ThermalUnit};

/// Profiled and storage units check their own limits, which depend on the decision.
pub(super) fn validate<Unit: Candidate>(own: &Investment<Unit>, audit: &mut Audit<'_>) {
    let is_built = audit.series(&Unit::IS_BUILT)[0] > 0.5;
    if own.is_built == Some(!is_built) {
        let words = if is_built {
            "it is built, but it was decided that it is not"
        } else {
            "it is not built, but it was decided that it is"
        };
        audit.violate(Rule::Investment, audit.at(0), 1.0, words.to_owned());
    }
    if !is_built && Unit::DESCRIPTION.noun == ThermalUnit::DESCRIPTION.noun {
        for (t, _) in audit.series(&IS_ON).iter().enumerate().filter(|(_, on)| **on > 0.5) {
            audit.violate(Rule::Investment, audit.at(t), 1.0, "it is on, but is not built".to_owned());
        }
    }
    let price = own.price(audit.scenario);
    audit.charge(&[is_built.into()], |_| price);
}
