//! With capacity N, status u and stops w, a unit's non-spinning reserves y meet Σ y ≤ N × (1 − u − Σ w). The stops are those
//! whose minimum downtime is not over; one of a single step is no limit. A candidate also meets Σ y ≤ N × z, where z is 1 if it is built.
//!
//! A unit with one product, and no offer or cap, gives it everything. That needs no variable, and to the unit's dynamic
//! program it is a cost on being on.

use uc_model::Linear;

use super::NonSpinningCapacity;
use crate::component::{Builder, Numbered, numbered};
use crate::components::investment::presence;
use crate::components::thermal::papers::Status;
use crate::instance::positions;
use crate::{
    LinExpr, Model, Reserve, ReserveKind, ReserveOffer, Result, Scenario, ThermalUnit, constraint, expression, variable,
};

pub(super) fn build(all: &[NonSpinningCapacity], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, Status { is_on: u, switch_off: w, .. }) = (builder.scenario, builder.shared.status.clone());
    let (steps, position) = (scenario.steps, positions(&scenario.thermal_units));
    let products_of = |own: &NonSpinningCapacity| {
        let unit = &scenario.thermal_units[position[&*own.unit]];
        products(scenario).filter(|product| unit.reserves.contains(&product.name)).collect::<Vec<_>>()
    };
    let z: Vec<LinExpr> = all.iter().map(|g| presence(builder, &scenario.thermal_units[position[&*g.unit]])).collect();
    let offering = positions(scenario.list::<ReserveOffer<ThermalUnit>>());
    let is_candidate = |g: usize| z[g].terms().next().is_some();
    let splitting = || {
        numbered(all)
            .filter(|g| is_candidate(g.id) || products_of(g).len() + usize::from(offering.contains_key(&*g.unit)) > 1)
    };
    let ready = |g: Numbered<'_, NonSpinningCapacity>, t: usize| {
        let (id, unit) = (position[&*g.unit], &scenario.thermal_units[position[&*g.unit]]);
        let capacity =
            if unit.may_be_called(t) && (is_candidate(g.id) || z[g.id].constant() > 0.0) { g.capacity } else { 0.0 };
        let downtime = if unit.min_downtime > 1 { unit.min_downtime } else { 0 };
        expression!(capacity * (1 - u[id, t] - sum(w[id, i] for i in (t + 1).saturating_sub(downtime)..t + 1)))
    };

    let y = variable!(model, 0 <= non_spinning[g in splitting(), r in products_of(&g), t in 0..steps] <= g.capacity);
    constraint!(model, eq_non_spinning_capacity[g in splitting(), t in 0..steps],
        sum(y[g, r, t] for r in products_of(&g)) <= ready(g, t));
    constraint!(model, eq_invest_non_spinning[g in splitting() if is_candidate(g.id), t in 0..steps],
        sum(y[g, r, t] for r in products_of(&g)) <= g.capacity * (z[g.id] - u[&g.unit, t]));

    for g in numbered(all) {
        for r in products_of(&g) {
            let held = |t: usize| -> LinExpr { y.get((&g, r, t)).map_or_else(|| ready(g, t), |&y| y.into()) };
            builder.hold(&r.name, &g.unit, (0..steps).map(held).collect());
        }
    }
    Ok(())
}

fn products(scenario: &Scenario) -> impl Iterator<Item = &Reserve> {
    scenario.reserves.iter().filter(|product| product.kind == ReserveKind::NonSpinning)
}
