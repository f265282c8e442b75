use super::ShutdownCost;
use crate::ThermalUnit;
use crate::component::Audit;
use crate::components::thermal::IS_ON;

pub(super) fn validate(own: &ShutdownCost, audit: &mut Audit<'_>) {
    let unit = audit.scenario.named::<ThermalUnit>(&own.unit);
    let (is_on, initial) = (audit.series(&IS_ON), unit.and_then(|unit| unit.initial));
    let was_on = |t: usize| if t > 0 { is_on[t - 1] > 0.5 } else { initial.is_some_and(|initial| initial.is_on) };
    let paid: Vec<f64> = (0..is_on.len()).map(|t| if was_on(t) && is_on[t] <= 0.5 { own.cost } else { 0.0 }).collect();
    audit.charge(&paid, |_| 1.0);
}
