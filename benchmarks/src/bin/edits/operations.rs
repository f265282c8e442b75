//! Adds an operator's rules to any system, with limits from its own schedule so that they bind.

use uc_core::prelude::*;
use uc_core::{Constraint, Fuel, Period, Quantity, Schedule, Term};

const BUDGETS: usize = 20;
const LOST_UNITS: usize = 20;
/// A day may emit this share of what it did, and a unit with a budget produce this share.
const CAP_SHARE: f64 = 0.97;
const BUDGET_SHARE: f64 = 0.9;
/// The name, the kind, the share of the load, the response time and the parent.
type Product = (&'static str, ReserveKind, f64, Option<f64>, Option<&'static str>);
const PRODUCTS: [Product; 5] = [
    ("regulation up", ReserveKind::Spinning, 0.01, Some(5.0), Some("ten-minute")),
    ("ten-minute", ReserveKind::Spinning, 0.03, Some(10.0), Some("operating")),
    ("operating", ReserveKind::NonSpinning, 0.06, None, None),
    ("regulation down", ReserveKind::Down, 0.01, Some(5.0), Some("load following down")),
    ("load following down", ReserveKind::Down, 0.03, None, None),
];
const SHORTFALL_PENALTY: f64 = 500.0;
/// Units up to this share of the largest can start in time.
const QUICK_SIZE: f64 = 0.1;

/// Five nested products in place of its own, a daily emission cap, and daily energy budgets for the busiest units.
pub fn add_rules(scenario: &mut Scenario, before: &Schedule) {
    let product = |(name, kind, share, minutes, parent): Product| {
        let mut product = Reserve::new(name, kind, Series::from_fn(scenario.steps, |t| share * scenario.total_load(t)));
        (product.response_minutes, product.parent, product.shortfall_penalty) =
            (minutes, parent.map(String::from), SHORTFALL_PENALTY.into());
        product
    };
    scenario.reserves = PRODUCTS.map(product).into();
    scenario
        .thermal_units
        .iter_mut()
        .for_each(|unit| unit.reserves = PRODUCTS.map(|product| product.0.to_owned()).into());
    scenario.add(Fuel::new("carbon", 0.0, 1.0));
    let mut units = scenario.thermal_units.clone();
    let largest = units.iter().fold(0.0, |most, unit| unit.max_power(0).max(most));
    let daily = |unit: &ThermalUnit, share: f64| {
        before.production[&unit.name].chunks(24).map(|day| share * day.iter().sum::<f64>()).collect::<Vec<_>>()
    };
    let mut cap = Constraint::new("carbon", [Term::all(Quantity::Emissions)], Period::Hours(24.0));
    cap.maximum = vec![0.0; scenario.steps.div_ceil(24)];
    for (unit, rate) in scenario.thermal_units.iter_mut().zip(crate::catalogue::EMISSION_RATES.into_iter().cycle()) {
        unit.fuel = Some("carbon".to_owned());
        unit.fuel_curve =
            unit.cost_curve.iter().map(|point| Series::from_fn(scenario.steps, |t| rate * point.power[t])).collect();
        cap.maximum.iter_mut().zip(daily(unit, CAP_SHARE * rate)).for_each(|(sum, share)| *sum += share);
        if unit.max_power(0) <= QUICK_SIZE * largest {
            unit.non_spinning_capacity = unit.max_power(0);
        }
    }
    scenario.add(cap);
    units.retain(|unit| unit.min_power(0) < 0.7 * unit.max_power(0));
    units.sort_by_key(|unit| -before.production[&unit.name].iter().sum::<f64>() as i64);
    for unit in units.iter().take(BUDGETS) {
        let mut budget =
            Constraint::new(&unit.name, [Term::of(Quantity::Energy, [(&unit.name, 1.0)])], Period::Hours(24.0));
        budget.maximum = daily(unit, BUDGET_SHARE);
        scenario.add(budget);
    }
}

/// The loss of each of the largest units, against the system's own reserve.
pub fn add_losses(scenario: &mut Scenario, _: &Schedule) {
    let mut units: Vec<&ThermalUnit> = scenario.thermal_units.iter().collect();
    units.sort_by(|a, b| b.max_power(0).total_cmp(&a.max_power(0)));
    let losses =
        units.iter().take(LOST_UNITS).map(|unit| Contingency::of_units(format!("loss of {}", unit.name), [&unit.name]));
    scenario.contingencies.extend(losses);
}
