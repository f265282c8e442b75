use super::ShutdownCost;
use crate::ThermalUnit;
use crate::component::Audit;
use crate::components::thermal::{History, IS_ON};

pub(super) fn validate(own: &ShutdownCost, audit: &mut Audit<'_>) {
    let unit = audit.scenario.named::<ThermalUnit>(&own.unit);
    let run = History { initial: unit.and_then(|unit| unit.initial), is_on: audit.series(&IS_ON) };
    let paid: Vec<f64> = (0..audit.scenario.steps).map(|t| if run.stops(t) { own.cost } else { 0.0 }).collect();
    audit.charge(&paid, |_| 1.0);
}
