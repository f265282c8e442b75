//! The variables that every formulation shares, which are those of [`Gar1962`](super::Gar1962).

use crate::instance::enumerated;
use crate::{Family, Instance, Model, Scenario, ThermalUnit, Var, constraint, variable};

/// The decisions that all scenarios share.
#[derive(Clone)]
pub(crate) struct Status {
    pub is_on: Family<Var, 2>,
    pub switch_on: Family<Var, 2>,
    pub switch_off: Family<Var, 2>,
}

impl Status {
    pub fn add(model: &mut Model, instance: &Instance) -> Self {
        let (units, steps, probabilities) =
            (&instance.scenario().thermal_units, instance.steps(), instance.probabilities());
        let versions = |id: usize| instance.scenarios().iter().map(move |scenario| &scenario.thermal_units[id]);
        let must_be_on = |id, t| versions(id).any(|g| status_bounds(g, t).0);
        let may_be_on = |id, t| versions(id).all(|g| status_bounds(g, t).1);

        let u = variable!(model, is_on[g in enumerated(units), t in 0..steps], Bin,
            lower = must_be_on(g.id, t),
            upper = may_be_on(g.id, t),
            cost = sum(probability * cost_at_minimum(version, t) for (version, probability) in versions(g.id).zip(&probabilities)));
        let v = variable!(model, switch_on[g in enumerated(units), t in 0..steps], Bin, upper = may_switch(&g, t));
        let w = variable!(model, switch_off[g in enumerated(units), t in 0..steps], Bin,
            upper = may_switch(&g, t) && versions(g.id).all(|version| can_stop(version, t)));

        constraint!(model, eq_binary_link[g in enumerated(units), t in 0..steps if may_switch(&g, t)],
            u[g.id, t] - if t > 0 { u[g.id, t - 1] } else { was_on(&g) } == v[g.id, t] - w[g.id, t]);
        constraint!(model, eq_min_uptime[g in enumerated(units), t in 0..steps],
            sum(v[g.id, i] for i in g.uptime_begins(t)..=t) <= u[g.id, t]);
        constraint!(model, eq_min_downtime[g in enumerated(units), t in 0..steps],
            sum(w[g.id, i] for i in t - g.min_downtime + 1..=t) <= 1 - u[g.id, t]);
        Self { is_on: u, switch_on: v, switch_off: w }
    }
}

/// Whether the unit must be on, and whether it may be.
fn status_bounds(g: &ThermalUnit, t: usize) -> (bool, bool) {
    (g.is_forced_on(t) || g.owes_uptime(t), !g.is_forced_off(t) && g.may_be_called(t))
}

fn was_on(g: &ThermalUnit) -> bool {
    g.initial.is_some_and(|initial| initial.is_on)
}

/// A unit whose initial state is unknown simply has its first status.
fn may_switch(g: &ThermalUnit, t: usize) -> bool {
    t > 0 || g.initial.is_none_or(|initial| initial.has_status())
}

/// With p = Pmin × u + p′, the quadratic cost c × p² is c × Pmin² × u + 2c × Pmin × p′ + c × p′².
fn cost_at_minimum(g: &ThermalUnit, t: usize) -> f64 {
    g.min_power_cost(t) + g.quadratic_cost[t] * g.min_power(t).powi(2)
}

fn can_stop(g: &ThermalUnit, t: usize) -> bool {
    let least_output = if t > 0 { g.min_power(t - 1) } else { g.initial.map_or(0.0, |initial| initial.power) };
    least_output <= g.shutdown_limit_at(t) + 1e-9
}

/// One scenario's output.
pub(crate) struct Production {
    pub prod_above: Family<Var, 2>,
    pub segprod: Family<Var, 3>,
}

impl Production {
    pub fn add(model: &mut Model, scenario: &Scenario, probability: f64) -> Self {
        let (units, steps) = (&scenario.thermal_units, scenario.steps);
        let segment =
            |g: &ThermalUnit, t, k| g.segments(t).nth(k).map_or((0.0, 0.0), |segment| (segment.width, segment.slope));
        let prod_above = variable!(model, 0 <= prod_above[g in enumerated(units), t in 0..steps] <= g.max_power(t) - g.min_power(t),
                cost = probability * 2.0 * g.quadratic_cost[t] * g.min_power(t));
        let segprod = variable!(model,
            0 <= segprod[g in enumerated(units), t in 0..steps, k in 0..g.cost_curve.len() - 1] <= segment(&g, t, k).0,
            cost = probability * segment(&g, t, k).1);
        Self { prod_above, segprod }
    }
}
