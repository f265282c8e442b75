use super::fleet::plus;
use super::{DamKucRajAta2016, knu_ost_wat_2018};
use crate::formulation::{Fleet, PwlCosts, Ramping, Unit};
use crate::{Model, constraint};

/// Trajectories: a unit that started `i` steps ago, or stops `j` steps from now, is still short of its maximum.
///
/// Pan and Guan (2016), "Strong formulations for multistage stochastic self-scheduling unit commitment",
/// *Operations Research* 64(6). <https://doi.org/10.1287/opre.2016.1520>
///
/// As [`Ramping`], it adds these upper limits to the rows of [`DamKucRajAta2016`], with only the two extreme ways
/// to share the minimum uptime between past starts and coming stops. As [`PwlCosts`], which goes beyond the paper,
/// it puts the same terms in each segment's row; units with an uptime of one step use
/// [`KnuOstWat2018`](super::KnuOstWat2018).
#[derive(Clone, Copy, Debug)]
pub struct PanGua2016;

impl Ramping for PanGua2016 {
    fn add_ramping(&self, model: &mut Model, fleet: &Fleet<'_>) {
        DamKucRajAta2016.add_ramping(model, fleet);
        let steps = fleet.steps();
        // With one term at either end, the model's own output limits say the same.
        constraint!(model,
            eq_trajectory_reserve[g in fleet if g.has_reserve(), t in 0..steps if climb(g, t, g.max_power(t)) > 1],
            g.p(t) + g.r(t) <= g.max_power(t) * g.u(t)
                - sum(after_start(g, t, g.max_power(t), i) * g.v(t - i) for i in 0..climb(g, t, g.max_power(t))));
        constraint!(model,
            eq_trajectory[g in fleet, t in 0..steps, (a, b) in splits(g, t, steps, g.max_power(t)) if a + b > 1],
            g.p(t) <= g.max_power(t) * g.u(t)
                - sum(after_start(g, t, g.max_power(t), i) * g.v(t - i) for i in 0..a)
                - sum(before_stop(g, t, g.max_power(t), j) * g.w(t + 1 + j) for j in 0..b));
    }
}

impl PwlCosts for PanGua2016 {
    fn add_segment_limits(&self, model: &mut Model, fleet: &Fleet<'_>) {
        knu_ost_wat_2018::add_rows(model, fleet, |g| g.min_uptime == 1);
        let steps = fleet.steps();
        let (width, end) = (|g: &Unit<'_>, t, k| g.span(t, k).width, |g: &Unit<'_>, t, k| g.span(t, k).end);
        constraint!(model,
            eq_segprod_trajectory[
                g in fleet if g.min_uptime > 1, t in 0..steps, k in 0..g.segment_count(), (a, b) in splits(g, t, steps, end(g, t, k))
            ],
            g.seg(t, k) <= width(g, t, k) * g.u(t)
                - sum(after_start(g, t, end(g, t, k), i).min(width(g, t, k)) * g.v(t - i) for i in 0..a)
                - sum(before_stop(g, t, end(g, t, k), j).min(width(g, t, k)) * g.w(t + 1 + j) for j in 0..b));
    }

    fn implies_output_limits(&self) -> bool {
        true
    }
}

/// How far below `level` the unit must be at `t`, if that is `i` steps after a start.
fn after_start(g: &Unit<'_>, t: usize, level: f64, i: usize) -> f64 {
    plus(level - g.startup_limit_at(t - i) - if i > 0 { i as f64 * g.ramp_up } else { 0.0 })
}

/// How far below `level` the unit must be at `t`, if that is `j` steps before its last one on.
fn before_stop(g: &Unit<'_>, t: usize, level: f64, j: usize) -> f64 {
    plus(level - g.shutdown_limit_at(t + 1 + j) - if j > 0 { j as f64 * g.ramp_down } else { 0.0 })
}

/// How many past starts keep the unit below `level` at `t`. An outage or a derate ends a trajectory.
fn climb(g: &Unit<'_>, t: usize, level: f64) -> usize {
    let binds = |&i: &usize| (i == 0 || g.ramps_as_usual(t + 1 - i)) && after_start(g, t, level, i) > 0.0;
    (0..g.min_uptime.min(t + 1)).take_while(binds).count()
}

/// How many starts and how many stops can stand in one row: together, no more than the minimum uptime.
fn splits(g: &Unit<'_>, t: usize, steps: usize, level: f64) -> impl Iterator<Item = (usize, usize)> {
    let (uptime, starts) = (g.min_uptime, climb(g, t, level));
    let binds = |&j: &usize| (j == 0 || g.ramps_as_usual(t + j)) && before_stop(g, t, level, j) > 0.0;
    let stops = (0..uptime.min(steps - t - 1)).take_while(binds).count();
    let most_stops = (starts + stops > uptime).then_some((uptime - stops, stops));
    std::iter::once((starts, stops.min(uptime - starts))).chain(most_stops)
}
