use super::ApparentLimit;
use crate::component::{Builder, numbered};
use crate::components::storage::rows::Storage;
use crate::{Model, Result, constraint};

pub(super) fn build(all: &[ApparentLimit], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let Storage { charge_rate: charge, discharge_rate: discharge, .. } = builder.part();
    let most = |s: &ApparentLimit| (s.limit.powi(2) - s.least_reactive().powi(2)).sqrt();
    constraint!(model, eq_apparent_power[s in numbered(all), t in 0..builder.scenario.steps],
        -most(&s) <= discharge[&s.unit, t] - charge[&s.unit, t] <= most(&s));
    Ok(())
}
