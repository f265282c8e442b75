use crate::component::numbered;
use crate::components::thermal::{IS_ON, SWITCH_OFF, SWITCH_ON};
use crate::formulation::{Fleet, PwlCosts};
use crate::{Family, Instance, Model, Scenario, ThermalUnit, Var, constraint, variable};

/// Three binaries for a unit's status, output counted above the minimum, and each cost segment switched by the status.
///
/// Garver (1962), "Power generation scheduling by integer programming: development of theory", *AIEE Transactions,
/// Part III* 81(3). <https://doi.org/10.1109/AIEEPAS.1962.4501405>
///
/// Its variables are in every model. Beyond the paper, they come with minimum up and down times as sums of starts
/// and stops, and with output limits at a start and before a stop.
#[derive(Clone, Copy, Debug)]
pub struct Gar1962;

impl PwlCosts for Gar1962 {
    fn add_segment_limits(&self, model: &mut Model, fleet: &Fleet<'_>) {
        constraint!(model, eq_segprod_limit[g in fleet, t in 0..fleet.steps(), k in 0..g.segment_count()],
            g.seg(t, k) <= g.span(t, k).width * g.u(t));
    }
}

/// The decisions that all scenarios share.
#[derive(Clone)]
pub(crate) struct Status {
    pub is_on: Family<Var, 2>,
    pub switch_on: Family<Var, 2>,
    pub switch_off: Family<Var, 2>,
}

impl Status {
    /// The variables behind the table with this key.
    pub fn family(&self, key: &str) -> Option<&Family<Var, 2>> {
        let all = [(IS_ON, &self.is_on), (SWITCH_ON, &self.switch_on), (SWITCH_OFF, &self.switch_off)];
        all.into_iter().find(|(output, _)| output.key == key).map(|(_, family)| family)
    }

    pub fn add(model: &mut Model, instance: &Instance) -> Self {
        let (units, steps, probabilities) =
            (&instance.scenario().thermal_units, instance.steps(), instance.probabilities());
        let versions = |id: usize| instance.scenarios().iter().map(move |scenario| &scenario.thermal_units[id]);
        let must_be_on = |id, t| versions(id).any(|g| status_bounds(g, t).0);
        let may_be_on = |id, t| versions(id).all(|g| status_bounds(g, t).1);

        let u = variable!(model, is_on[g in numbered(units), t in 0..steps], Bin,
            lower = must_be_on(g.id, t),
            upper = may_be_on(g.id, t),
            cost = sum(probability * cost_at_minimum(version, t) for (version, probability) in versions(g.id).zip(&probabilities)));
        let v = variable!(model, switch_on[g in numbered(units), t in 0..steps], Bin, upper = may_switch(&g, t));
        let w = variable!(model, switch_off[g in numbered(units), t in 0..steps], Bin,
            upper = may_switch(&g, t) && versions(g.id).all(|version| can_stop(version, t)));

        constraint!(model, eq_binary_link[g in numbered(units), t in 0..steps if may_switch(&g, t)],
            u[g.id, t] - if t > 0 { u[g.id, t - 1] } else { was_on(&g) } == v[g.id, t] - w[g.id, t]);
        constraint!(model, eq_min_uptime[g in numbered(units), t in 0..steps],
            sum(v[g.id, i] for i in g.uptime_begins(t)..=t) <= u[g.id, t]);
        constraint!(model, eq_min_downtime[g in numbered(units), t in 0..steps],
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
        let prod_above = variable!(model, 0 <= prod_above[g in numbered(units), t in 0..steps] <= g.max_power(t) - g.min_power(t),
                cost = probability * 2.0 * g.quadratic_cost[t] * g.min_power(t));
        let segprod = variable!(model,
            0 <= segprod[g in numbered(units), t in 0..steps, k in 0..g.cost_curve.len() - 1] <= segment(&g, t, k).0,
            cost = probability * segment(&g, t, k).1);
        Self { prod_above, segprod }
    }

    /// `are_implied` says that the segments' rows already limit output at a start and before a stop.
    pub fn add_limits(model: &mut Model, fleet: &Fleet<'_>, are_implied: bool) {
        let steps = fleet.steps();
        constraint!(model, eq_prod_above_def[g in fleet, t in 0..steps],
            g.p_above(t) == sum(g.seg(t, k) for k in 0..g.segment_count()));
        constraint!(model, eq_startup_limit[g in fleet if g.has_reserve() || !are_implied, t in 0..steps],
            g.p_above(t) + g.r(t) <= (g.max_power(t) - g.min_power(t)) * g.u(t) - (g.max_power(t) - g.su(t)) * g.v(t));
        constraint!(model, eq_shutdown_limit[g in fleet if !are_implied, t in 0..steps - 1 if g.sd(t + 1) < g.max_power(t)],
            g.p_above(t) <= (g.max_power(t) - g.min_power(t)) * g.u(t) - (g.max_power(t) - g.sd(t + 1)) * g.w(t + 1));
        constraint!(model, eq_headroom[g in fleet if !g.timed_reserves.is_empty(), t in 0..steps],
            g.p_above(t) + g.r(t) + sum(product[t] for product in &g.timed_reserves) <= (g.max_power(t) - g.min_power(t)) * g.u(t));
        // No paper knows of derates, so the wider ramps at their two ends are the same in every formulation.
        constraint!(model, eq_ramp_up[g in fleet, t in 0..steps if g.can_exceed_rise(t) && !g.ramp_up_binds(t)],
            g.p(t) + g.r(t) - g.p_before(t) <= g.ramp_up_at(t) * g.u_before(t) + g.su(t) * g.v(t));
        constraint!(model, eq_ramp_down[g in fleet, t in 0..steps if g.can_exceed_fall(t) && !g.ramp_down_binds(t)],
            g.p_before(t) - g.p(t) <= g.ramp_down_at(t) * g.u(t) + g.sd(t) * g.w(t));
    }
}
