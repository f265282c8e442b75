//! The rules for the keys that most thermal units lack.

use uc_data::thermal::History;

use super::tables::{BURNT, EMISSIONS, FUEL_COST, TRAJECTORY_POWER};
use crate::component::{At, Audit};
use crate::solution::validation::TOLERANCE;
use crate::{InitialState, ReserveKind, Rule, ThermalUnit};

pub(super) fn check_floors(audit: &mut Audit<'_>, unit: &ThermalUnit, run: &History<'_>, output: &[f64]) {
    let mut before = unit.initial.filter(|state| state.has_power()).map(|state| state.power);
    for (t, &power) in output.iter().enumerate() {
        if unit.startup_floor > 0.0 && run.starts(t) {
            audit.require(t, "the output at a start", power, unit.startup_floor..=f64::INFINITY);
        }
        if let Some(before) = before.filter(|_| unit.shutdown_floor > 0.0 && run.stops(t) && unit.is_available(t)) {
            audit.require(t, "the output before a stop", before, unit.shutdown_floor..=f64::INFINITY);
        }
        before = Some(power);
    }
}

/// Returns, by step, what the unit injects while it is off. That is empty if it has no trajectory.
pub(super) fn check_trajectory(audit: &mut Audit<'_>, unit: &ThermalUnit, run: &History<'_>) -> Vec<f64> {
    let steps = if unit.has_trajectory() { audit.scenario.steps } else { 0 };
    let power = |t: usize| {
        let rising = (t + 1..steps).zip(unit.startup_trajectory.iter().rev()).find(|&(later, _)| run.on(later));
        if run.on(t) || !unit.in_service[t] {
            0.0
        } else {
            rising.map_or(0.0, |(_, power)| *power) + unit.shutdown_trajectory.get(run.steps_off(t)).unwrap_or(&0.0)
        }
    };
    (0..steps).for_each(|t| {
        audit.stated(Rule::Consistency, audit.at(t), audit.keyed(&TRAJECTORY_POWER), power(t), TOLERANCE)
    });
    (0..steps).map(power).collect()
}

pub(super) fn check_fuel(audit: &mut Audit<'_>, unit: &ThermalUnit, is_on: &[f64], output: &[f64]) {
    let scenario = audit.scenario;
    let Some(fuel) = scenario.fuel_of(unit) else { return };
    let burnt = unit.fuel_burnt(is_on, output);
    for (t, &burnt) in burnt.iter().enumerate() {
        let (at, tolerance) =
            (audit.at(t), TOLERANCE * unit.fuel_segments(t).fold(1.0, |most, segment| segment.1.abs().max(most)));
        audit.stated(Rule::Consistency, at, audit.keyed(&BURNT), burnt, tolerance);
        audit.stated(
            Rule::Consistency,
            at,
            audit.keyed(&EMISSIONS),
            fuel.emissions * burnt,
            tolerance * fuel.emissions.max(1e-3),
        );
    }
    audit.charge_to(&FUEL_COST, &burnt, |t| scenario.fuel_price(fuel, t));
}

pub(super) fn check_non_spinning(audit: &mut Audit<'_>, unit: &ThermalUnit, is_on: &[f64], is_built: bool) {
    let products = audit.scenario.reserves.iter().filter(|product| product.kind == ReserveKind::NonSpinning);
    let holdings: Vec<_> =
        products.filter_map(|product| audit.schedule.spinning_reserve.get(&product.name)?.get(&unit.name)).collect();
    let mut before = unit.initial.unwrap_or(InitialState::off(1));
    for (t, &is_on) in is_on.iter().enumerate().filter(|_| !holdings.is_empty()) {
        let most = match () {
            () if is_on > 0.5 => ("a running unit's maximum", 0.0),
            () if !unit.is_available(t) => ("the maximum of a unit that must be off", 0.0),
            () if unit.min_downtime > 1 && (before.is_on || before.steps < unit.min_downtime) => {
                ("the maximum within its minimum downtime", 0.0)
            }
            () => ("the capacity", if is_built { unit.non_spinning_capacity } else { 0.0 }),
        };
        before = before.then(is_on > 0.5, 0.0);
        let held = holdings.iter().map(|held| held[t]).sum();
        audit.at_most(Rule::ReserveLimits, At("unit", &unit.name, t), "non-spinning reserve", held, most);
    }
}
