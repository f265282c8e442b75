use super::SwitchingFloor;
use crate::ThermalUnit;
use crate::component::Audit;
use crate::components::thermal::{History, IS_ON, PRODUCTION};

pub(super) fn validate(floor: &SwitchingFloor, audit: &mut Audit<'_>) {
    let Some(unit) = audit.scenario.named::<ThermalUnit>(&floor.unit) else { return };
    let (run, output) = (History { initial: unit.initial, is_on: audit.series(&IS_ON) }, audit.series(&PRODUCTION));
    let mut before = unit.initial.filter(|state| state.has_power()).map(|state| state.power);
    for (t, &power) in output.iter().enumerate() {
        if run.starts(t) {
            audit.require(t, "the output at a start", power, floor.startup..=f64::INFINITY);
        }
        if let Some(before) = before.filter(|_| run.stops(t) && unit.is_available(t)) {
            audit.require(t, "the output before a stop", before, floor.shutdown..=f64::INFINITY);
        }
        before = Some(power);
    }
}
