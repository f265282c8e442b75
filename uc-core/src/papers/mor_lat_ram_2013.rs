use super::arr_con_2000;
use super::fleet::plus;
use crate::formulation::{Fleet, Ramping, StartupCosts, Unit};
use crate::{Model, constraint, variable};

/// Ramping on output above the minimum, and one variable for each start-up category.
///
/// Morales-España, Latorre and Ramos (2013), "Tight and compact MILP formulation for the thermal unit commitment
/// problem", *IEEE Transactions on Power Systems* 28(4). <https://doi.org/10.1109/TPWRS.2013.2251373>
///
/// The paper's ramp rows also bind starts and stops; here they are relaxed there, so that only the startup and
/// shutdown limits apply. Steps at which the minimum output changes use [`ArrCon2000`](super::ArrCon2000). The
/// first category also takes downtimes shorter than its delay, and the categories are continuous, since whole starts
/// and stops make them whole.
#[derive(Clone, Copy, Debug)]
pub struct MorLatRam2013;

impl Ramping for MorLatRam2013 {
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>) {
        let steps = fleet.steps();
        constraint!(model, eq_ramp_up[g in fleet, t in 0..steps if g.ramp_up_binds(t) && g.delta(t) == 0.0],
            g.p_above(t) + g.r(t) - g.p_above_before(t) <= g.ramp_up + plus(g.su(t) - g.min_power(t) - g.ramp_up) * g.v(t));
        constraint!(model, eq_ramp_down[g in fleet, t in 0..steps if g.ramp_down_binds(t) && g.delta(t) == 0.0],
            g.p_above_before(t) - g.p_above(t) <= g.ramp_down + plus(g.sd(t) - g.min_power(t) - g.ramp_down) * g.w(t));
        arr_con_2000::add_rows(model, fleet, |g, t| g.delta(t) != 0.0);
    }
}

impl StartupCosts for MorLatRam2013 {
    fn add_startup_costs(&self, model: &mut Model, fleet: &Fleet<'_>) {
        let steps = fleet.steps();
        let startup = variable!(model, 0 <= startup[g in fleet, t in 0..steps, s in 0..g.startup.len()] <= 1,
            cost = fleet.probability() * g.startup[s].cost);
        let shortest_rest = |g: &Unit<'_>, s: usize| if s == 0 { 1 } else { g.startup[s].delay.max(1) };
        let initial_stop_qualifies = |g: &Unit<'_>, t: usize, s: usize| {
            !g.initial_state().is_on && g.startup_category(g.initial_state().steps + t) == s
        };

        constraint!(model, eq_startup_choose[g in fleet, t in 0..steps],
            sum(startup[g.id, t, s] for s in 0..g.startup.len()) == g.v(t));
        constraint!(model, eq_startup_restrict[g in fleet, t in 0..steps, s in 0..g.startup.len() - 1],
            startup[g.id, t, s]
                <= sum(g.w(i) for i in t - g.startup[s + 1].delay + 1..=t - shortest_rest(g, s)) + initial_stop_qualifies(g, t, s));
    }
}
