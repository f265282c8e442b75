//! The spinning reserve of thermal units, which stands in the papers' rows beside their output.

use crate::component::Numbered;
use crate::instance::enumerated;
use crate::{Family, Model, Reserve, ReserveKind, Scenario, ThermalUnit, Var, variable};

pub(crate) fn products(scenario: &Scenario, kind: ReserveKind) -> impl Iterator<Item = Numbered<'_, Reserve>> {
    enumerated(&scenario.reserves).filter(move |product| product.kind == kind)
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
pub(super) use add_shortfall;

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
            |r: &Reserve| enumerated(&scenario.thermal_units).filter(|g| g.reserves.contains(&r.name)).collect();
        let eligible: Vec<Vec<_>> = scenario.reserves.iter().map(providers).collect();

        let reserve = variable!(model,
            0 <= reserve[r in products(), g in &eligible[r.id], t in 0..steps]
                <= if g.provides_spinning[t] { (g.max_power(t) - g.min_power(t)).min(r.within_response(g.ramp_up, scenario.step_minutes)) } else { 0 });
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

pub(crate) fn capacity_products(scenario: &Scenario) -> impl Iterator<Item = Numbered<'_, Reserve>> {
    enumerated(&scenario.reserves).filter(|product| product.is_capacity())
}
