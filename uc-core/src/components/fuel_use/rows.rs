//! With status u, starts v, stops w, segments s, and c(k) = 1 for a start of category k or colder:
//!
//! ```text
//! fuel = F(0) × u + Σ rate(k) × s(k) + S(0) × v + Σ (S(k) − S(k − 1)) × c(k)
//! ```
//!
//! A solver that wants less fuel fills a convex curve in order, and claims the hottest start that it may. Only otherwise
//! do binaries put the segments in order, and rows keep c from being too large.

use super::{BURNT, Burner, EMISSIONS, FuelUse};
use crate::component::{Builder, numbered};
use crate::components::constraints::units_that_gain_by_burning;
use crate::components::thermal::papers::{Production, Status};
use crate::instance::positions;
use crate::{Model, Result, constraint, expression, objective, variable};

/// In MMBtu. Straight curves in real files bend the wrong way by rounding alone.
const STRAIGHT: f64 = 1e-6;

fn is_convex(burner: Burner<'_>, t: usize) -> bool {
    let segments: Vec<_> = burner.segments(t).filter(|segment| segment.0 > 0.0).collect();
    segments.windows(2).all(|pair| (pair[0].1 - pair[1].1) * pair[0].0.min(pair[1].0) <= STRAIGHT)
}

pub(super) fn build(all: &[FuelUse], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, steps) = (builder.scenario, builder.scenario.steps);
    let (Production { segprod: s, .. }, Status { is_on: u, switch_on: v, switch_off: w }) =
        (builder.part(), &builder.shared.status);
    let burners: Vec<Burner<'_>> = all.iter().filter_map(|own| own.burner(scenario)).collect();
    let (units, position, gaining) =
        (|| numbered(all), positions(&scenario.thermal_units), units_that_gain_by_burning(scenario));
    let id: Vec<usize> = all.iter().map(|g| position[&*g.unit]).collect();
    let price = |g: usize, t: usize| burners[g].fuel.full_price(scenario, t);
    let wants_more = |g: usize, t: usize| price(g, t) < 0.0 || gaining.contains(&*all[g].unit);

    let width = |g: usize, t: usize, k: usize| burners[g].segments(t).nth(k).map_or(0.0, |segment| segment.0);
    let joints = |g: usize, t: usize| {
        1..if wants_more(g, t) || !is_convex(burners[g], t) { all[g].curve.len().saturating_sub(1) } else { 0 }
    };
    let reached = variable!(model, segment_reached[g in units(), t in 0..steps, k in joints(g.id, t)], Bin);
    constraint!(model, eq_segment_full[g in units(), t in 0..steps, k in joints(g.id, t)],
        s[id[g.id], t, k - 1] >= width(g.id, t, k - 1) * reached[g.id, t, k]);
    constraint!(model, eq_segment_reached[g in units(), t in 0..steps, k in joints(g.id, t)],
        s[id[g.id], t, k] <= width(g.id, t, k) * reached[g.id, t, k]);
    constraint!(model, eq_segment_order[g in units(), t in 0..steps, k in joints(g.id, t).skip(1)],
        reached[g.id, t, k] <= reached[g.id, t, k - 1]);

    let extra = |g: usize, k: usize| all[g].to_start(k) - all[g].to_start(k - 1);
    let delay = |g: usize, k: usize| burners[g].unit.startup[k].delay;
    let first_rest =
        |g: usize| burners[g].unit.initial.filter(|initial| !initial.is_on).map_or(0, |initial| initial.steps);
    let is_in_reach = |g: usize, t: usize, k: usize| first_rest(g) + t >= delay(g, k);
    let colder = |g: usize, t: usize| {
        (1..all[g].startup.len()).filter(|&k| extra(g, k) != 0.0 && is_in_reach(g, t, k)).collect::<Vec<_>>()
    };
    let held_down = |g: usize, t: usize| {
        colder(g, t).into_iter().filter(|&k| wants_more(g, t) || extra(g, k) < 0.0).collect::<Vec<_>>()
    };
    let warm_rests = |g: usize, t: usize, k: usize| 1..delay(g, k).min(t + 1);
    let c = variable!(model, 0 <= colder_start[g in units(), t in 0..steps, k in colder(g.id, t)] <= 1);
    // As a choice between two options, the unit's dynamic program can read it.
    let h = variable!(model, 0 <= warmer_start[g in units(), t in 0..steps, k in colder(g.id, t)] <= 1);
    constraint!(model, eq_colder_start[g in units(), t in 0..steps, k in colder(g.id, t)],
        c[g.id, t, k] + h[g.id, t, k] == v[id[g.id], t]);
    constraint!(model, eq_warmer_start[g in units(), t in 0..steps, k in colder(g.id, t)],
        h[g.id, t, k] <= sum(w[id[g.id], t - rest] for rest in warm_rests(g.id, t, k)));
    constraint!(model, eq_colder_start_rest[g in units(), t in 0..steps, k in held_down(g.id, t), rest in warm_rests(g.id, t, k)],
        c[g.id, t, k] <= 1 - w[id[g.id], t - rest]);

    let burnt = expression!([g in units(), t in 0..steps],
        g.at_point(0, t) * u[id[g.id], t] + sum(rate * s[id[g.id], t, k] for (k, (_, rate)) in burners[g.id].segments(t).enumerate())
            + g.to_start(0) * v[id[g.id], t] + sum(extra(g.id, k) * c[g.id, t, k] for k in colder(g.id, t)));
    objective!(model, += sum(builder.probability * price(g.id, t) * burnt[g.id, t] for g in units() for t in 0..steps));
    builder
        .offer(&EMISSIONS, expression!([g in units(), t in 0..steps], burners[g.id].fuel.emissions * burnt[g.id, t]));
    builder.offer(&BURNT, burnt);
    builder.results.integers.extend(reached.as_slice());
    Ok(())
}
