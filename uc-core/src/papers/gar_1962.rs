use crate::formulation::{Fleet, PwlCosts};
use crate::{Model, constraint};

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

impl Gar1962 {
    /// `are_implied` says that the segments' rows already limit output at a start and before a stop.
    pub(crate) fn add_output_limits(model: &mut Model, fleet: &Fleet<'_>, are_implied: bool) {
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
