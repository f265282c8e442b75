use super::{POWER, Trajectory};
use crate::Rule;
use crate::component::Audit;
use crate::components::thermal::{History, IS_ON};
use crate::validate::TOLERANCE;

pub(super) fn validate(own: &Trajectory, audit: &mut Audit<'_>) {
    let Some(unit) = own.host(audit.scenario) else { return };
    let (run, steps) = (History { initial: unit.initial, is_on: audit.series(&IS_ON) }, audit.scenario.steps);
    let power = |t: usize| {
        let rising = (t + 1..steps).zip(own.startup.iter().rev()).find(|&(later, _)| run.on(later)).map(|own| own.1);
        if run.on(t) || !unit.in_service[t] {
            0.0
        } else {
            rising.unwrap_or(&0.0) + own.shutdown.get(run.steps_off(t)).unwrap_or(&0.0)
        }
    };
    (0..steps).for_each(|t| audit.stated(Rule::Consistency, audit.at(t), audit.keyed(&POWER), power(t), TOLERANCE));
    audit.inject(&unit.bus, power);
}
