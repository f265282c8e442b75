use super::{BURNT, EMISSIONS, FuelUse};
use crate::Rule;
use crate::component::Audit;
use crate::components::thermal::{IS_ON, PRODUCTION};
use crate::validate::TOLERANCE;

pub(super) fn validate(own: &FuelUse, audit: &mut Audit<'_>) {
    let scenario = audit.scenario;
    let Some(burner) = own.burner(scenario) else { return };
    let burnt = burner.burnt(audit.series(&IS_ON), audit.series(&PRODUCTION));
    for (t, &burnt) in burnt.iter().enumerate() {
        let tolerance = TOLERANCE * burner.segments(t).fold(1.0, |most, segment| segment.1.abs().max(most));
        audit.stated(Rule::Consistency, audit.at(t), audit.keyed(&BURNT), burnt, tolerance);
        audit.stated(
            Rule::Consistency,
            audit.at(t),
            audit.keyed(&EMISSIONS),
            burner.fuel.emissions * burnt,
            tolerance * burner.fuel.emissions.max(1e-3),
        );
    }
    audit.charge(&burnt, |t| burner.fuel.full_price(scenario, t));
}
