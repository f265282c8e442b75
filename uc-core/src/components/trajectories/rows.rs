//! Arroyo and Conejo (2004), "Modeling of start-up and shut-down power trajectories of thermal units", *IEEE
//! Transactions on Power Systems* 19. <https://doi.org/10.1109/TPWRS.2004.831654>

use super::{POWER, Trajectory};
use crate::component::{Builder, numbered};
use crate::components::thermal::papers::Status;
use crate::{Result, expression};

pub(super) fn build(all: &[Trajectory], builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps) = (builder.scenario, builder.scenario.steps);
    let Status { switch_on: v, switch_off: w, .. } = &builder.shared.status;
    let from_earlier_stop = |g: &Trajectory, t: usize| {
        let initial = g.host(scenario).and_then(|unit| unit.initial).filter(|initial| !initial.is_on);
        initial.and_then(|initial| g.shutdown.get(initial.steps + t).copied()).unwrap_or(0.0)
    };
    let in_service = |g: &Trajectory, t: usize| f64::from(g.host(scenario).is_some_and(|unit| unit.in_service[t]));
    let power = expression!([g in numbered(all), t in 0..steps],
        in_service(&g, t) * (sum(mw * v[&g.unit, start] for (start, mw) in (t + 1..steps).zip(g.startup.iter().rev()))
            + sum(mw * w[&g.unit, stop] for (stop, mw) in (0..t + 1).rev().zip(&g.shutdown)) + from_earlier_stop(&g, t)));
    for (g, unit) in numbered(all).filter_map(|g| Some((g, g.host(scenario)?))) {
        builder.inject(&unit.bus, |t| power[(g.id, t)].clone());
    }
    builder.table(&POWER, &power);
    Ok(())
}
