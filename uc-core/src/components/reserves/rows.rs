//! The requirements, and the spinning reserve of thermal units. Flexiramp is with its paper.

use crate::component::{Builder, Numbered, numbered};
use crate::{Family, LinExpr, Model, Reserve, ReserveKind, Row, Scenario, ThermalUnit, Var, constraint, variable};

pub(crate) fn products(scenario: &Scenario, kind: ReserveKind) -> impl Iterator<Item = Numbered<'_, Reserve>> {
    numbered(&scenario.reserves).filter(move |product| product.kind == kind)
}

pub(crate) fn has_flexiramp(scenario: &Scenario, unit: &ThermalUnit) -> bool {
    products(scenario, ReserveKind::Flexiramp).any(|product| unit.reserves.contains(&product.name))
}

/// A family of shortfalls under this name. A negative penalty holds them at zero.
macro_rules! add_shortfall {
    ($model:expr, $name:ident, $products:expr, $steps:expr, $probability:expr) => {
        $crate::variable!($model, $name[r in $products, t in 0..$steps] >= 0,
            upper = if r.shortfall_penalty[t] < 0.0 { 0 } else { f64::INFINITY },
            cost = $probability * r.shortfall_penalty[t].max(0.0))
    };
}
pub(crate) use add_shortfall;

pub(crate) struct Spinning {
    pub reserve: Family<Var, 3>,
    pub shortfall: Family<Var, 2>,
    /// By unit, where each of its products starts in `reserve`, and whether that has a response time.
    firsts: Vec<Vec<(usize, bool)>>,
}

impl Spinning {
    pub fn add(model: &mut Model, scenario: &Scenario, probability: f64) -> Self {
        let (steps, products) = (scenario.steps, || products(scenario, ReserveKind::Spinning));
        let providers =
            |r: &Reserve| numbered(&scenario.thermal_units).filter(|g| g.reserves.contains(&r.name)).collect();
        let eligible: Vec<Vec<_>> = scenario.reserves.iter().map(providers).collect();

        let reserve = variable!(model,
            0 <= reserve[r in products(), g in &eligible[r.id], t in 0..steps]
                <= if g.provides_spinning[t] { (g.max_power(t) - g.min_power(t)).min(r.within_response(g.ramp_up, scenario)) } else { 0 });
        let shortfall = add_shortfall!(model, reserve_shortfall, capacity_products(scenario), steps, probability);

        let mut firsts = vec![Vec::new(); scenario.thermal_units.len()];
        for (nth, (r, g)) in products().flat_map(|r| eligible[r.id].iter().map(move |g| (r, g))).enumerate() {
            firsts[g.id].push((nth * steps, r.response_minutes.is_some()));
        }
        Self { reserve, shortfall, firsts }
    }

    /// Its products that have a response time, or those that have none.
    pub fn of_unit(&self, unit: usize, steps: usize, is_timed: bool) -> Vec<&[Var]> {
        let firsts = self.firsts[unit].iter().filter(|product| product.1 == is_timed);
        firsts.map(|&(first, _)| &self.reserve.as_slice()[first..first + steps]).collect()
    }
}

/// By step, what a unit holds of a product other than flexiramp, if it can hold any.
pub(crate) fn held(builder: &Builder<'_>, product: &str, unit: &str) -> Option<Vec<LinExpr>> {
    let Spinning { reserve, .. } = builder.part();
    let spinning =
        || (0..builder.scenario.steps).map(|t| reserve.get((product, unit, t)).map(|&var| var.into())).collect();
    builder.results.holdings.get(&(product.to_owned(), unit.to_owned())).cloned().or_else(spinning)
}

fn capacity_products(scenario: &Scenario) -> impl Iterator<Item = Numbered<'_, Reserve>> {
    numbered(&scenario.reserves).filter(|product| product.is_capacity())
}

pub(crate) struct Requirements(pub Family<Row, 2>);

/// A product's reserve counts towards its ancestors too. Its shortfall does not.
pub(super) fn close(model: &mut Model, builder: &mut Builder<'_>) {
    let (scenario, Spinning { reserve, shortfall, .. }) = (builder.scenario, builder.part());
    let counted: Vec<Vec<Counted<'_>>> = scenario.reserves.iter().map(|product| counted(product, builder)).collect();
    let rows = constraint!(model, eq_min_spinning_reserve[r in capacity_products(scenario), t in 0..scenario.steps],
        sum(reserve[q.id, g, t] for q in &counted[r.id] for g in &q.units) + sum(q.others.get(t) for q in &counted[r.id])
            + shortfall[r.id, t] >= r.amount[t]);
    builder.keep(Requirements(rows));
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
