//! Rows that say which segments a unit uses and which category a start has, where the costs alone do not.
//!
//! A solver fills a convex curve in order, and claims the hottest start that it may, because that is cheapest. Only
//! otherwise do binaries z put the segments s in order, by the incremental model of Markowitz and Manne (1957), "On the
//! solution of discrete programming problems", *Econometrica* 25(1). With W a segment's width, and u the status:
//!
//! ```text
//! s(k − 1) ≥ W(k − 1) × z(k),    s(k) ≤ W(k) × z(k),    z(k) ≤ z(k − 1) ≤ u.
//! ```
//!
//! Likewise c(k), which is 1 for a start of category k or colder, is held down only where being colder could pay.

use std::borrow::Cow;

use super::fuel_order::{FuelIncentives, extra_fuel_to_start};
use crate::papers::{Fleet, Unit};
use crate::{Family, Model, Scenario, ThermalUnit, Var, constraint, variable};

pub(crate) struct Orderings {
    /// By unit, step and segment, z.
    pub segment_reached: Family<Var, 3>,
    /// By unit, step and category, c.
    pub colder_start: Family<Var, 3>,
}

impl Orderings {
    pub(super) fn add(model: &mut Model, scenario: &Scenario, fleet: &Fleet<'_>) -> Self {
        let fuel = FuelIncentives::of(scenario);
        Self { segment_reached: order_segments(model, fleet, &fuel), colder_start: order_starts(model, fleet, &fuel) }
    }
}

fn order_segments(model: &mut Model, fleet: &Fleet<'_>, fuel: &FuelIncentives<'_>) -> Family<Var, 3> {
    let steps = fleet.steps();
    let is_bent = |g: &Unit<'_>| (0..g.curve_steps(steps)).any(|t| !g.has_convex_curve(t));
    let units: Vec<&Unit<'_>> = fleet.into_iter().filter(|g| g.fuel.is_some() || is_bent(g)).collect();
    let (width, jump) = (
        |g: &Unit<'_>, t, k| g.span(t, k).width,
        |g: &Unit<'_>, t, k| g.segments(t).nth(k).map_or(0.0, |segment| segment.jump),
    );
    let joints = |g: &Unit<'_>, t: usize| match !g.has_convex_curve(t) || fuel.would_fill_out_of_order(g, t) {
        true => usize::from(jump(g, t, 0) == 0.0)..g.segment_count(),
        false => 0..0,
    };

    let z = variable!(model, segment_reached[g in units.iter().copied(), t in 0..steps, k in joints(g, t)], Bin,
        cost = fleet.probability() * jump(g, t, k));
    constraint!(model, eq_segment_full[g in units.iter().copied(), t in 0..steps, k in joints(g, t) if k > 0],
        g.seg(t, k - 1) >= width(g, t, k - 1) * z[g.id, t, k]);
    constraint!(model, eq_segment_reached[g in units.iter().copied(), t in 0..steps, k in joints(g, t)],
        g.seg(t, k) <= width(g, t, k) * z[g.id, t, k]);
    constraint!(model, eq_segment_order[g in units.iter().copied(), t in 0..steps, k in joints(g, t)],
        z[g.id, t, k] <= if k > joints(g, t).start { z[g.id, t, k - 1] } else { g.u(t) });
    z
}

/// The formulations of start-up costs assume that those rise with the downtime. They get the rises, and c gets the falls.
pub(super) fn with_rising_startup_costs(units: &[ThermalUnit]) -> Cow<'_, [ThermalUnit]> {
    let mut rising = Cow::from(units);
    for (g, unit) in units.iter().enumerate() {
        let mut fallen = 0.0;
        for k in 1..unit.startup.len() {
            fallen += fall(unit, k);
            if fallen < 0.0 {
                rising.to_mut()[g].startup[k].cost -= fallen;
            }
        }
    }
    rising
}

/// What a start of this category saves on one of the category before, as a cost.
fn fall(unit: &ThermalUnit, k: usize) -> f64 {
    (unit.startup[k].cost - unit.startup[k - 1].cost).min(0.0)
}

fn order_starts(model: &mut Model, fleet: &Fleet<'_>, fuel: &FuelIncentives<'_>) -> Family<Var, 3> {
    let steps = fleet.steps();
    let differs = |g: &Unit<'_>, k: usize| fall(g, k) < 0.0 || extra_fuel_to_start(g, k) != 0.0;
    let units: Vec<&Unit<'_>> = fleet.into_iter().filter(|g| (1..g.startup.len()).any(|k| differs(g, k))).collect();
    let initial_downtime = |g: &Unit<'_>| if g.initial_state().is_on { 0 } else { g.initial_state().steps };
    let categories = |g: &Unit<'_>, t: usize| {
        (1..g.startup.len())
            .filter(|&k| differs(g, k) && initial_downtime(g) + t >= g.startup[k].delay)
            .collect::<Vec<_>>()
    };
    let could_pay = |g: &Unit<'_>, t: usize, k: usize| fall(g, k) < 0.0 || fuel.would_start_colder(g, t, k);
    let warm_downtimes = |g: &Unit<'_>, t: usize, k: usize| 1..g.startup[k].delay.min(t + 1);

    let c = variable!(model, 0 <= colder_start[g in units.iter().copied(), t in 0..steps, k in categories(g, t)] <= 1,
        cost = fleet.probability() * fall(g, k));
    // As a choice between two options, the unit's dynamic program can read it.
    let h = variable!(model, 0 <= warmer_start[g in units.iter().copied(), t in 0..steps, k in categories(g, t)] <= 1);
    constraint!(model, eq_colder_start[g in units.iter().copied(), t in 0..steps, k in categories(g, t)],
        c[g.id, t, k] + h[g.id, t, k] == g.v(t));
    constraint!(model, eq_warmer_start[g in units.iter().copied(), t in 0..steps, k in categories(g, t)],
        h[g.id, t, k] <= sum(g.w(t - downtime) for downtime in warm_downtimes(g, t, k)));
    constraint!(model,
        eq_colder_start_rest[g in units.iter().copied(), t in 0..steps, k in categories(g, t) if could_pay(g, t, k), downtime in warm_downtimes(g, t, k)],
        c[g.id, t, k] <= 1 - g.w(t - downtime));
    c
}
