use super::{DRAW, Shunt};
use crate::component::{Builder, numbered};
use crate::solution::tidy;
use crate::solve::Extractor;
use crate::{Result, Schedule, expression};

pub(super) fn build(all: &[Shunt], builder: &mut Builder<'_>) {
    let scenario = builder.scenario;
    let draw = expression!([s in numbered(all), t in 0..scenario.steps], s.draw(scenario, t));
    numbered(all).for_each(|s| builder.inject(&s.bus, |t| expression!(-draw[s, t])));
    builder.table(&DRAW, &draw);
}

/// The model's net injections are those that make the flows. A solution's are before the shunts, as upstream's are.
pub(super) fn leave_out_of_net_injections(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    for shunt in extractor.scenario.list::<Shunt>() {
        for (t, injection) in schedule.net_injection[&shunt.bus].iter_mut().enumerate() {
            *injection = tidy(*injection + shunt.draw(extractor.scenario, t));
        }
    }
    Ok(0.0)
}
