//! Where a unit's fuel gives a solver cause to use its segments, or its start-up categories, out of order.

use std::collections::HashSet;

use crate::kinds::constraints::units_that_gain_by_burning;
use crate::{Scenario, ThermalUnit};

/// In MMBtu. Straight curves in real files bend the wrong way by rounding alone.
const STRAIGHT: f64 = 1e-6;

pub(super) struct FuelIncentives<'a> {
    scenario: &'a Scenario,
    /// The units that a constraint rewards for burning.
    gaining: HashSet<&'a str>,
}

impl<'a> FuelIncentives<'a> {
    pub fn of(scenario: &'a Scenario) -> Self {
        Self { scenario, gaining: units_that_gain_by_burning(scenario) }
    }

    pub fn would_fill_out_of_order(&self, unit: &ThermalUnit, t: usize) -> bool {
        !unit.fuel_curve.is_empty() && (self.wants_more(unit, t) || !is_convex(unit, t))
    }

    pub fn would_start_colder(&self, unit: &ThermalUnit, t: usize, k: usize) -> bool {
        extra_fuel_to_start(unit, k) < 0.0 || self.wants_more(unit, t)
    }

    fn wants_more(&self, unit: &ThermalUnit, t: usize) -> bool {
        self.scenario
            .fuel_of(unit)
            .is_some_and(|fuel| self.scenario.fuel_price(fuel, t) < 0.0 || self.gaining.contains(&*unit.name))
    }
}

/// The MMBtu that a start of category `k` burns beyond one of the category before.
pub(super) fn extra_fuel_to_start(unit: &ThermalUnit, k: usize) -> f64 {
    unit.fuel_to_start(k) - unit.fuel_to_start(k - 1)
}

fn is_convex(unit: &ThermalUnit, t: usize) -> bool {
    let segments: Vec<_> = unit.fuel_segments(t).filter(|segment| segment.0 > 0.0).collect();
    segments.windows(2).all(|pair| (pair[0].1 - pair[1].1) * pair[0].0.min(pair[1].0) <= STRAIGHT)
}
