use super::tables::{IS_BUILT, PRODUCTION, RESERVE_COST};
use crate::component::At;
use crate::component::Audit;
use crate::kinds::investment::validate::check_decision;
use crate::kinds::reserves::validate::{check_offer, check_room, holdings};
use crate::{ProfiledUnit, Rule};

pub(super) fn validate(unit: &ProfiledUnit, audit: &mut Audit<'_>) {
    let (output, built) = (audit.series(&PRODUCTION), f64::from(check_decision(audit, &IS_BUILT, unit.investment)));
    let held = holdings(audit, &unit.reserves);
    for (t, &output) in output.iter().enumerate() {
        let limits = (built * unit.min_power[t], built * unit.max_power[t]);
        audit.within(Rule::OutputLimits, At("unit", &unit.name, t), "output", output, limits);
        check_room(audit, &held, t, [limits.1 - output, output - limits.0]);
    }
    check_offer(audit, &unit.reserve_offer, &RESERVE_COST);
    audit.inject_unit(&unit.bus, |t| output[t], |t| (-unit.min_power[t]).max(0.0));
    audit.charge(output, |t| unit.cost[t] + unit.quadratic_cost[t] * output[t]);
}
