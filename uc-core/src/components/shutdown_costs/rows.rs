use super::ShutdownCost;
use crate::component::Builder;
use crate::{Model, Result, objective};

pub(super) fn build(all: &[ShutdownCost], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let stops = &builder.shared.status.switch_off;
    objective!(model, += sum(g.cost * stops[&g.unit, t] for g in all for t in 0..builder.scenario.steps));
    Ok(())
}
