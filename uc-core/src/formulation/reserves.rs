//! Spinning reserve, and what it shares with flexiramp.

use super::{Numbered, numbered};
use crate::{Family, Model, Reserve, ReserveKind, Row, Scenario, ThermalUnit, Var, constraint, variable};

pub(super) fn products(scenario: &Scenario, kind: ReserveKind) -> impl Iterator<Item = Numbered<'_, Reserve>> {
    numbered(&scenario.reserves).filter(move |product| product.kind == kind)
}

pub(super) fn has_flexiramp(scenario: &Scenario, unit: &ThermalUnit) -> bool {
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

pub(super) struct Spinning {
    pub reserve: Family<Var, 3>,
    pub shortfall: Family<Var, 2>,
    pub requirement: Family<Row, 2>,
    /// By unit, where each of its products starts in `reserve`.
    firsts: Vec<Vec<usize>>,
}

impl Spinning {
    pub fn add(model: &mut Model, scenario: &Scenario, probability: f64) -> Self {
        let (steps, products) = (scenario.steps, || products(scenario, ReserveKind::Spinning));
        let providers =
            |r: &Reserve| numbered(&scenario.thermal_units).filter(|g| g.reserves.contains(&r.name)).collect();
        let eligible: Vec<Vec<_>> = scenario.reserves.iter().map(providers).collect();

        let reserve = variable!(model,
            0 <= reserve[r in products(), g in &eligible[r.id], t in 0..steps]
                <= if g.provides_spinning[t] { g.max_power(t) - g.min_power(t) } else { 0 });
        let shortfall = add_shortfall!(model, reserve_shortfall, products(), steps, probability);
        let requirement = constraint!(model, eq_min_spinning_reserve[r in products(), t in 0..steps],
            sum(reserve[r.id, g.id, t] for g in &eligible[r.id]) + shortfall[r.id, t] >= r.amount[t]);

        let mut firsts = vec![Vec::new(); scenario.thermal_units.len()];
        for (nth, g) in products().flat_map(|r| &eligible[r.id]).enumerate() {
            firsts[g.id].push(nth * steps);
        }
        Self { reserve, shortfall, requirement, firsts }
    }

    pub fn of_unit(&self, unit: usize, steps: usize) -> Vec<&[Var]> {
        self.firsts[unit].iter().map(|&first| &self.reserve.as_slice()[first..first + steps]).collect()
    }
}
