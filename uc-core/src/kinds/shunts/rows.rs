use super::tables::DRAW;
use crate::component::{Builder, Solved, numbered};
use crate::solution::tidy;
use crate::{Result, Schedule, Shunt, expression};

pub(super) fn build(all: &[Shunt], builder: &mut Builder<'_>) {
    let scenario = builder.scenario;
    let draw = expression!([s in numbered(all), t in 0..scenario.steps], s.draw(scenario.base_mva, t));
    numbered(all).for_each(|s| builder.inject(&s.bus, |t| expression!(-draw[s, t])));
    builder.table(&DRAW, &draw);
}

/// The model's net injections are those that make the flows. A solution's are before the shunts, as upstream's are.
pub(super) fn leave_out_of_net_injections(solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
    for shunt in solved.scenario.list::<Shunt>() {
        for (t, injection) in schedule.net_injection[&shunt.bus].iter_mut().enumerate() {
            *injection = tidy(*injection + shunt.draw(solved.scenario.base_mva, t));
        }
    }
    Ok(0.0)
}
