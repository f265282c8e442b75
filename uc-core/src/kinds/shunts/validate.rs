use super::tables::DRAW;
use crate::component::{Audit, add_to};
use crate::solution::validation::TOLERANCE;
use crate::{Rule, Shunt};

pub(super) fn validate(shunt: &Shunt, audit: &mut Audit<'_>) {
    let injection: Vec<f64> = (0..audit.scenario.steps).map(|t| -shunt.draw(audit.scenario.base_mva, t)).collect();
    for (t, injection) in injection.iter().enumerate() {
        audit.stated(Rule::Consistency, audit.at(t), audit.keyed(&DRAW), -injection, TOLERANCE);
    }
    add_to(audit.unstated.entry(shunt.bus.clone()).or_default(), &injection);
    audit.inject(&shunt.bus, |t| injection[t]);
}
