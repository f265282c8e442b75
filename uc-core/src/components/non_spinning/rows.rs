//! With capacity N and status u, a unit's non-spinning reserves y meet Σ y ≤ N × (z − u), where z is 1 if it is built.
//!
//! A unit with one product, and no offer or cap, gives it everything. That needs no variable, and to the unit's dynamic
//! program it is a cost on being on.

use super::NonSpinningCapacity;
use crate::component::{Builder, numbered};
use crate::components::investment::presence;
use crate::instance::positions;
use crate::{
    LinExpr, Model, Reserve, ReserveKind, ReserveOffer, Result, Scenario, ThermalUnit, constraint, expression, variable,
};

pub(super) fn build(all: &[NonSpinningCapacity], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, u) = (builder.scenario, builder.shared.status.is_on.clone());
    let (steps, position) = (scenario.steps, positions(&scenario.thermal_units));
    let products_of = |own: &NonSpinningCapacity| {
        let unit = &scenario.thermal_units[position[&*own.unit]];
        products(scenario).filter(|product| unit.reserves.contains(&product.name)).collect::<Vec<_>>()
    };
    let z: Vec<LinExpr> = all.iter().map(|g| presence(builder, &scenario.thermal_units[position[&*g.unit]])).collect();
    let offering = positions(scenario.list::<ReserveOffer<ThermalUnit>>());
    let splitting =
        || numbered(all).filter(|g| products_of(g).len() + usize::from(offering.contains_key(&*g.unit)) > 1);

    let y = variable!(model, 0 <= non_spinning[g in splitting(), r in products_of(&g), t in 0..steps] <= g.capacity);
    constraint!(model, eq_non_spinning_capacity[g in splitting(), t in 0..steps],
        sum(y[g, r, t] for r in products_of(&g)) <= g.capacity * (z[g.id] - u[&g.unit, t]));

    for g in numbered(all) {
        for r in products_of(&g) {
            let whole = |t: usize| expression!(g.capacity * (z[g.id] - u[&g.unit, t]));
            let held = |t: usize| -> LinExpr { y.get((&g, r, t)).map_or_else(|| whole(t), |&y| y.into()) };
            builder.hold(&r.name, &g.unit, (0..steps).map(held).collect());
        }
    }
    Ok(())
}

fn products(scenario: &Scenario) -> impl Iterator<Item = &Reserve> {
    scenario.reserves.iter().filter(|product| product.kind == ReserveKind::NonSpinning)
}
