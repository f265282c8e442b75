//! What a unit produces at and around its starts and stops.

use crate::papers::{Fleet, Unit};
use crate::{Family, LinExpr, Model, constraint, expression};

pub(super) fn add_floors(model: &mut Model, fleet: &Fleet<'_>) {
    let has_floor = |g: &Unit<'_>, t: usize| g.shutdown_floor > 0.0 && g.is_available(t);
    let begins_too_low =
        |g: &Unit<'_>| g.initial.is_some_and(|state| state.has_power() && state.power + 1e-6 < g.shutdown_floor);

    constraint!(model, eq_startup_floor[g in fleet if g.startup_floor > 0.0, t in 0..fleet.steps()], g.p(t) >= g.startup_floor * g.v(t));
    constraint!(model, eq_shutdown_floor[g in fleet, t in 1..fleet.steps() if has_floor(g, t)], g.p(t - 1) >= g.shutdown_floor * g.w(t));
    constraint!(model, eq_first_shutdown_floor[g in fleet if has_floor(g, 0) && begins_too_low(g)], g.w(0) == 0);
}

/// By unit that has a trajectory and by step, what it injects while it is off.
///
/// Arroyo and Conejo (2004), "Modeling of start-up and shut-down power trajectories of thermal units", *IEEE
/// Transactions on Power Systems* 19. <https://doi.org/10.1109/TPWRS.2004.831654>
pub(super) fn trajectories(fleet: &Fleet<'_>) -> Family<LinExpr, 2> {
    let from_earlier_stop = |g: &Unit<'_>, t: usize| {
        let initial = g.initial.filter(|initial| !initial.is_on);
        initial.and_then(|initial| g.shutdown_trajectory.get(initial.steps + t).copied()).unwrap_or(0.0)
    };
    expression!([g in fleet if g.has_trajectory(), t in 0..fleet.steps()],
        f64::from(g.in_service[t]) * (sum(mw * g.v(start) for (start, mw) in (t + 1..fleet.steps()).zip(g.startup_trajectory.iter().rev()))
            + sum(mw * g.w(stop) for (stop, mw) in (0..t + 1).rev().zip(&g.shutdown_trajectory)) + from_earlier_stop(g, t)))
}
