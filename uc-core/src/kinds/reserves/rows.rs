//! The offers and the requirements. The spinning reserve and the flexiramp of thermal units are with their papers.

use uc_model::Linear;

use super::providers::providers;
use super::tables::REQUIREMENTS;
use crate::component::{Builder, Numbered, numbered};
use crate::kinds::thermal::tables::{RESERVE_SHORTFALL, SPINNING};
use crate::papers::capacity_products;
use crate::{LinExpr, Model, Reserve, ReserveKind, Result, Scenario, constraint, objective};

/// By step, what a unit holds of a product other than flexiramp, if it can hold any.
pub(crate) fn held(builder: &Builder<'_>, product: &str, unit: &str) -> Option<Vec<LinExpr>> {
    let reserve = builder.get(SPINNING).ok()?;
    let spinning =
        || (0..builder.scenario.steps).map(|t| reserve.get((product, unit, t)).map(|&var| var.into())).collect();
    builder.results.holdings.get(&(product.to_owned(), unit.to_owned())).cloned().or_else(spinning)
}

pub(super) fn add_offers(model: &mut Model, builder: &Builder<'_>) -> Result<()> {
    for unit in providers(builder.scenario).filter(|unit| !unit.offer.is_empty()) {
        let held = |product: &str| held(builder, product, unit.name).unwrap_or_default().into_iter().enumerate();
        objective!(model, += sum(builder.probability * price[t] * reserve for (product, price) in &unit.offer.prices for (t, reserve) in held(product)));
        for (product, capacity) in &unit.offer.capacities {
            // What a unit with an offer holds is one variable.
            for (t, reserve) in held(product) {
                for (var, _) in reserve.terms() {
                    model.set_upper_bound(var, model.bounds(var)?.1.min(capacity[t]));
                }
            }
        }
    }
    Ok(())
}

/// A product's reserve counts towards its ancestors too. Its shortfall does not.
pub(super) fn add_requirements(model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
    let (scenario, reserve, shortfall) = (builder.scenario, builder.get(SPINNING)?, builder.get(RESERVE_SHORTFALL)?);
    let counted: Vec<Vec<Counted<'_>>> = scenario.reserves.iter().map(|product| counted(product, builder)).collect();
    let rows = constraint!(model, eq_min_spinning_reserve[r in capacity_products(scenario), t in 0..scenario.steps],
        sum(reserve[q.id, g, t] for q in &counted[r.id] for g in &q.units) + sum(q.others.get(t) for q in &counted[r.id])
            + shortfall[r.id, t] >= r.amount[t]);
    builder.publish(REQUIREMENTS, &rows);
    Ok(())
}

/// Who provides one product of a family.
struct Counted<'a> {
    id: usize,
    /// The positions of the thermal units that spin for it.
    units: Vec<usize>,
    /// By step, what other kinds provide. It is empty if they provide nothing.
    others: &'a [LinExpr],
}

fn counted<'a>(product: &Reserve, builder: &'a Builder<'_>) -> Vec<Counted<'a>> {
    let Scenario { reserves, thermal_units, .. } = builder.scenario;
    let family = numbered(reserves).filter(|q| q.lineage(reserves).any(|above| above.name == product.name));
    let providers = |q: Numbered<'_, Reserve>| {
        let spins = |g: &usize| q.kind == ReserveKind::Spinning && thermal_units[*g].reserves.contains(&q.name);
        let others = builder.results.provided.get(&q.name).map_or(&[][..], Vec::as_slice);
        Counted { id: q.id, units: (0..thermal_units.len()).filter(spins).collect(), others }
    };
    family.map(providers).collect()
}
