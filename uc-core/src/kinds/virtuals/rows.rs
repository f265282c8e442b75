use super::VirtualTransaction;
use super::tables::CLEARED;
use crate::component::{Builder, numbered};
use crate::{Model, Result, expression, variable};

pub(super) fn build(all: &[VirtualTransaction], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let cleared = variable!(model,
        0 <= vt_cleared[v in numbered(all), t in 0..builder.scenario.steps] <= v.max_quantity[t],
        cost = v.cost(t));
    for v in numbered(all) {
        v.legs().into_iter().for_each(|(bus, sign)| builder.inject(bus, |t| expression!(sign * cleared[v, t])));
    }
    builder.table(&CLEARED, &cleared);
    Ok(())
}
