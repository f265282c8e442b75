use super::arr_con_2000;
use super::spinning::{add_shortfall, products};
use crate::formulation::{Fleet, Ramping, Unit};
use crate::{Family, Model, ReserveKind, Row, Scenario, ThermalUnit, Var, constraint, expression, variable};

/// Flexible ramping: room to move up and down into the next step, within an attainable output.
///
/// Wang and Hobbs (2016), "Real-time markets for flexiramp: a stochastic unit commitment-based analysis", *IEEE
/// Transactions on Power Systems* 31(2). <https://doi.org/10.1109/TPWRS.2015.2411268>
///
/// Units eligible for a flexiramp product get these rows under every formulation. As [`Ramping`], they stand in
/// for those units' ordinary ramp rows; other units, and those that also hold spinning reserve, use
/// [`ArrCon2000`](super::ArrCon2000). Beyond the paper, limits may vary in time, the big-M is the unit's largest
/// output ever, and the last step, which has no next one, has no requirement.
#[derive(Clone, Copy, Debug)]
pub struct WanHob2016;

impl Ramping for WanHob2016 {
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>) {
        arr_con_2000::add_rows(model, fleet, |g, _| !g.has_flexiramp || g.has_reserve());
    }
}

pub(crate) struct Flexiramp {
    pub up: Family<Var, 3>,
    pub down: Family<Var, 3>,
    pub up_shortfall: Family<Var, 2>,
    pub down_shortfall: Family<Var, 2>,
    pub up_requirement: Family<Row, 2>,
    pub down_requirement: Family<Row, 2>,
    /// By eligible unit, its attainable output.
    pub attainable: Family<Var, 2>,
}

impl Flexiramp {
    pub fn add(model: &mut Model, scenario: &Scenario, fleet: &Fleet<'_>) -> Self {
        let (last, products) = (fleet.steps() - 1, || products(scenario, ReserveKind::Flexiramp));
        let eligible = |name: &String| fleet.units().iter().filter(|g| g.reserves.contains(name)).collect::<Vec<_>>();
        let up = variable!(model, upflexiramp[r in products(), g in eligible(&r.name), t in 0..last]);
        let down = variable!(model, dwflexiramp[r in products(), g in eligible(&r.name), t in 0..last]);
        let up_shortfall = add_shortfall!(model, upflexiramp_shortfall, products(), last, fleet.probability());
        let down_shortfall = add_shortfall!(model, dwflexiramp_shortfall, products(), last, fleet.probability());
        let up_requirement = constraint!(model, eq_min_upflexiramp[r in products(), t in 0..last],
            sum(up[r.id, g.id, t] for g in eligible(&r.name)) + up_shortfall[r.id, t] >= r.amount[t]);
        let down_requirement = constraint!(model, eq_min_dwflexiramp[r in products(), t in 0..last],
            sum(down[r.id, g.id, t] for g in eligible(&r.name)) + down_shortfall[r.id, t] >= r.amount[t]);
        let attainable = variable!(model, mfg[g in products().flat_map(|r| eligible(&r.name)), t in 0..=last] >= 0);
        for r in products() {
            for g in eligible(&r.name) {
                let m: Vec<Var> = (0..=last).map(|t| attainable[(g.id, t)]).collect();
                add_unit(model, g, &m, |t| (up[(r.id, g.id, t)], down[(r.id, g.id, t)]));
            }
        }
        Self { up, down, up_shortfall, down_shortfall, up_requirement, down_requirement, attainable }
    }
}

/// `m` is the attainable output.
fn add_unit(model: &mut Model, g: &Unit<'_>, m: &[Var], up_and_down: impl Fn(usize) -> (Var, Var)) {
    let last = m.len() - 1;
    let big_m = (0..=last).map(|t| g.max_power(t)).fold(g.initial_state().power, f64::max);
    let [ru, rd, su, sd] = [
        ThermalUnit::ramp_up_at,
        ThermalUnit::ramp_down_at,
        ThermalUnit::startup_limit_at,
        ThermalUnit::shutdown_limit_at,
    ]
    .map(|limit| move |t: usize| limit(g, t).min(big_m));
    let first = usize::from(!g.initial_state().has_power());
    let (u, u_before, u_after) = (|t| g.u(t), |t| g.u_before(t), |t: usize| g.u(t + 1));

    constraint!(model, eq_mfg_above_output[g in [g], t in 0..=last], g.p(t) <= m[t]);
    constraint!(model, eq_mfg_capacity[g in [g], t in 0..=last], m[t] <= g.max_power(t) * u(t));
    constraint!(model, eq_mfg_shutdown[g in [g], t in 0..last], m[t] <= sd(t + 1) * (u(t) - u_after(t)) + big_m * u_after(t));
    constraint!(model, eq_mfg_ramp_up[g in [g], t in first..=last],
        m[t] <= g.p_before(t) + ru(t) * u_before(t) + su(t) * (u(t) - u_before(t)) + big_m * (1 - u(t)));
    constraint!(model, eq_mfg_ramp_down[g in [g], t in first..=last],
        g.p_before(t) - g.p(t) <= rd(t) * u(t) + sd(t) * (u_before(t) - u(t)) + big_m * (1 - u_before(t)));

    let ways = ["up", "down"];
    let x = expression!([way in ways, t in 0..last], if way == "up" { up_and_down(t).0 } else { -up_and_down(t).1 });
    constraint!(model, eq_flexiramp_floor[g in [g], way in ways, t in 0..last],
        g.min_power(t + 1) * (u(t) + u_after(t) - 1) <= g.p(t) + x[way, t]);
    constraint!(model, eq_flexiramp_ceiling[g in [g], way in ways, t in 0..last],
        g.p(t) + x[way, t] <= m[t + 1] + big_m * (1 - u_after(t)));
    constraint!(model, eq_flexiramp_fall[g in [g], way in ways, t in 0..last],
        -rd(t + 1) * u_after(t) - sd(t + 1) * (u(t) - u_after(t)) - big_m * (1 - u(t)) <= x[way, t]);
    constraint!(model, eq_flexiramp_rise[g in [g], way in ways, t in 0..last],
        x[way, t] <= ru(t + 1) * u(t) + su(t + 1) * (u_after(t) - u(t)) + big_m * (1 - u_after(t)));
    constraint!(model, eq_flexiramp_least[g in [g], way in ways, t in 0..last],
        -g.max_power(t) * u(t) + g.min_power(t + 1) * u_after(t) <= x[way, t]);
    constraint!(model, eq_flexiramp_most[g in [g], way in ways, t in 0..last],
        x[way, t] <= g.max_power(t + 1) * u_after(t));
}
