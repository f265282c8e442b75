use super::PRODUCTION;
use crate::component::Audit;
use crate::components::investment;
use crate::components::reserves::validate::{check_room, holdings};
use crate::validate::audit::At;
use crate::{ProfiledUnit, Rule};

pub(super) fn validate(unit: &ProfiledUnit, audit: &mut Audit<'_>) {
    let (output, built) =
        (audit.series(&PRODUCTION), f64::from(investment::exists(audit.scenario, audit.schedule, unit)));
    let held = holdings(audit, &unit.reserves);
    for (t, &output) in output.iter().enumerate() {
        let limits = (built * unit.min_power[t], built * unit.max_power[t]);
        audit.within(Rule::OutputLimits, At("unit", &unit.name, t), "output", output, limits);
        check_room(audit, &held, t, [limits.1 - output, output - limits.0]);
    }
    audit.inject(&unit.bus, |t| output[t]);
    audit.charge(output, |t| unit.cost[t] + unit.quadratic_cost[t] * output[t]);
}
