//! With capacity N and status u, a unit's non-spinning reserves y meet Σ y ≤ N × (1 − u).
//!
//! Reserve is free, so a unit with one product gives it everything. That needs no variable, and to the unit's dynamic
//! program it is a cost on being on.

use super::NonSpinningCapacity;
use crate::component::{Builder, numbered};
use crate::instance::positions;
use crate::solve::Extractor;
use crate::{
    LinExpr, Model, Reserve, ReserveKind, Result, Scenario, Schedule, ThermalUnit, constraint, expression, variable,
};

pub(super) fn build(all: &[NonSpinningCapacity], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, u) = (builder.scenario, builder.shared.status.is_on.clone());
    let (steps, position) = (scenario.steps, positions(&scenario.thermal_units));
    let products_of = |own: &NonSpinningCapacity| {
        let unit = &scenario.thermal_units[position[&*own.unit]];
        products(scenario).filter(|product| unit.reserves.contains(&product.name)).collect::<Vec<_>>()
    };
    let splitting = || numbered(all).filter(|g| products_of(g).len() > 1);

    let y = variable!(model, 0 <= non_spinning[g in splitting(), r in products_of(&g), t in 0..steps] <= g.capacity);
    constraint!(model, eq_non_spinning_capacity[g in splitting(), t in 0..steps],
        sum(y[g, r, t] for r in products_of(&g)) <= g.capacity * (1 - u[&g.unit, t]));

    for g in numbered(all) {
        for r in products_of(&g) {
            let whole = |t: usize| expression!(g.capacity * (1 - u[&g.unit, t]));
            let held: Vec<LinExpr> =
                (0..steps).map(|t| y.get((&g, r, t)).map_or_else(|| whole(t), |&y| y.into())).collect();
            builder.provide(&r.name, |t| held[t].clone());
            builder.results.holdings.insert((r.name.clone(), g.unit.clone()), held);
        }
    }
    Ok(())
}

fn products(scenario: &Scenario) -> impl Iterator<Item = &Reserve> {
    scenario.reserves.iter().filter(|product| product.kind == ReserveKind::NonSpinning)
}

/// An eligible unit with no capacity holds nothing.
pub(super) fn extract(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    for product in products(extractor.scenario) {
        let held = |unit: &ThermalUnit| {
            let own = extractor.dispatch.results.holdings.get(&(product.name.clone(), unit.name.clone()));
            (unit.name.clone(), extractor.series(|t| own.map_or(0.0, |held| extractor.value(&held[t]))))
        };
        let eligible = extractor.scenario.thermal_units.iter().filter(|unit| unit.reserves.contains(&product.name));
        schedule.spinning_reserve.insert(product.name.clone(), eligible.map(held).collect());
    }
    Ok(0.0)
}
