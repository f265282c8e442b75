use super::{DRAW, Shunt};
use crate::Rule;
use crate::component::Audit;
use crate::validate::TOLERANCE;
use crate::validate::audit::add_to;

pub(super) fn validate(shunt: &Shunt, audit: &mut Audit<'_>) {
    let injection: Vec<f64> = (0..audit.scenario.steps).map(|t| -shunt.draw(audit.scenario, t)).collect();
    for (t, injection) in injection.iter().enumerate() {
        audit.stated(Rule::Consistency, audit.at(t), audit.keyed(&DRAW), -injection, TOLERANCE);
    }
    add_to(audit.unstated.entry(shunt.bus.clone()).or_default(), &injection);
    audit.inject(&shunt.bus, |t| injection[t]);
}
