//! With capacity N, status u and stops w, a unit's non-spinning reserves y meet Σ y ≤ N × (1 − u − Σ w). The stops are those
//! whose minimum downtime is not over; one of a single step is no limit. A candidate also meets Σ y ≤ N × z, where z is 1 if it is built.
//!
//! A unit with one product, and no offer or cap, gives it everything. That needs no variable, and to the unit's dynamic
//! program it is a cost on being on.

use super::tables::IS_BUILT;
use crate::component::Builder;
use crate::kinds::investment::rows::presence;
use crate::papers::{Fleet, Unit, products};
use crate::{Model, ReserveKind, constraint, expression, variable};

pub(super) fn add(model: &mut Model, builder: &mut Builder<'_>, fleet: &Fleet<'_>) {
    let (scenario, steps) = (builder.scenario, fleet.steps());
    let units = || fleet.into_iter().filter(|g| g.non_spinning_capacity > 0.0);
    let products_of = |g: &Unit<'_>| {
        products(scenario, ReserveKind::NonSpinning).filter(|r| g.reserves.contains(&r.name)).collect::<Vec<_>>()
    };
    let splitting = || {
        units().filter(|g| {
            g.investment.is_candidate() || products_of(g).len() + usize::from(!g.reserve_offer.is_empty()) > 1
        })
    };
    let ready = |g: &Unit<'_>, t: usize| {
        let capacity = if g.may_be_called(t) { g.non_spinning_capacity } else { 0.0 };
        let downtime = if g.min_downtime > 1 { g.min_downtime } else { 0 };
        expression!(capacity * (1 - g.u(t) - sum(g.w(i) for i in (t + 1).saturating_sub(downtime)..t + 1)))
    };

    let y = variable!(model, 0 <= non_spinning[g in splitting(), r in products_of(g), t in 0..steps] <= g.non_spinning_capacity);
    constraint!(model, eq_non_spinning_capacity[g in splitting(), t in 0..steps],
        sum(y[g, r, t] for r in products_of(g)) <= ready(g, t));
    constraint!(model, eq_invest_non_spinning[g in splitting() if g.investment.is_candidate(), t in 0..steps],
        sum(y[g, r, t] for r in products_of(g)) <= g.non_spinning_capacity * (presence(builder, &IS_BUILT, &g.name, g.investment) - g.u(t)));

    for (g, r) in units().flat_map(|g| products_of(g).into_iter().map(move |r| (g, r))) {
        builder.hold(&r.name, &g.name, |t| y.get((g, r, t)).map_or_else(|| ready(g, t), |&y| y.into()));
    }
}
