//! Where a unit's fuel gives a solver cause to use its segments, or its start-up categories, out of order.

use std::collections::HashSet;

use super::{Burner, FuelUse};
use crate::Scenario;
use crate::components::constraints::units_that_gain_by_burning;
use crate::instance::positions;

/// In MMBtu. Straight curves in real files bend the wrong way by rounding alone.
const STRAIGHT: f64 = 1e-6;

/// Units are given by their positions among the thermal ones.
pub(crate) struct Appetites<'a> {
    scenario: &'a Scenario,
    burners: Vec<Option<Burner<'a>>>,
    /// The units that a constraint rewards for burning.
    gaining: HashSet<&'a str>,
}

impl<'a> Appetites<'a> {
    pub fn of(scenario: &'a Scenario) -> Self {
        let (position, mut burners) = (positions(&scenario.thermal_units), vec![None; scenario.thermal_units.len()]);
        for fuel_use in scenario.list::<FuelUse>() {
            burners[position[&*fuel_use.unit]] = fuel_use.burner(scenario);
        }
        Self { scenario, burners, gaining: units_that_gain_by_burning(scenario) }
    }

    pub fn burns(&self, g: usize) -> bool {
        self.burners[g].is_some()
    }

    pub fn would_fill_out_of_order(&self, g: usize, t: usize) -> bool {
        self.burners[g]
            .is_some_and(|burner| !burner.own.curve.is_empty() && (self.wants_more(burner, t) || !is_convex(burner, t)))
    }

    /// The MMBtu that a start of category `k` burns beyond one of the category before.
    pub fn extra_to_start(&self, g: usize, k: usize) -> f64 {
        self.burners[g].map_or(0.0, |burner| burner.own.to_start(k) - burner.own.to_start(k - 1))
    }

    pub fn would_start_colder(&self, g: usize, t: usize, k: usize) -> bool {
        self.extra_to_start(g, k) < 0.0 || self.burners[g].is_some_and(|burner| self.wants_more(burner, t))
    }

    fn wants_more(&self, burner: Burner<'_>, t: usize) -> bool {
        burner.fuel.full_price(self.scenario, t) < 0.0 || self.gaining.contains(&*burner.unit.name)
    }
}

fn is_convex(burner: Burner<'_>, t: usize) -> bool {
    let segments: Vec<_> = burner.segments(t).filter(|segment| segment.0 > 0.0).collect();
    segments.windows(2).all(|pair| (pair[0].1 - pair[1].1) * pair[0].0.min(pair[1].0) <= STRAIGHT)
}
