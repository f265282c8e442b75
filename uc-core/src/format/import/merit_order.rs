//! An initial state for data that has none. It needs no solver, so a file reads the same in every build.

use std::collections::HashMap;

use crate::components::fuel_use::Burner;
use crate::{FuelUse, InitialState, Scenario, ThermalUnit};

/// The share of the load that is committed on top of it and the reserves, as the grid may bottle some capacity up.
const MARGIN: f64 = 0.05;

/// What a reader says of it.
pub const DERIVED: &str = "the cheapest units that cover the first step's load and reserves start on, and the others off, \
                           each for long enough to switch";

/// Gives a state to each thermal unit that lacks one.
pub fn derive_initial_states(scenario: &mut Scenario) {
    let burners = scenario.list::<FuelUse>().iter().filter_map(|own| own.burner(scenario));
    let at_full_output = |own: Burner<'_>| own.fuel.full_price(scenario, 0) * own.running(0, own.unit.max_power(0));
    let fuel_costs: HashMap<String, f64> = burners.map(|own| (own.unit.name.clone(), at_full_output(own))).collect();
    let (load, profiled) = (scenario.total_load(0), &scenario.profiled_units);
    let reserve: f64 = scenario.reserves.iter().filter(|own| own.is_upward()).map(|own| own.amount[0]).sum();
    let mut net_load = load - profiled.iter().map(|unit| unit.max_power[0]).sum::<f64>();
    let mut uncovered = net_load + reserve + MARGIN * load;
    let mut room_for_minima = load - profiled.iter().map(|unit| unit.min_power[0]).sum::<f64>();

    let day = (24 * 60 / scenario.step_minutes).max(1);
    let mut units: Vec<&mut ThermalUnit> = scenario.thermal_units.iter_mut().collect();
    let average_cost = |unit: &ThermalUnit| {
        (unit.production_cost(0, unit.max_power(0)) + fuel_costs.get(&unit.name).unwrap_or(&0.0))
            / unit.max_power(0).max(1e-9)
    };
    let is_settled = |unit: &ThermalUnit| unit.initial.is_some() || unit.is_forced_on(0);
    units.sort_by(|a, b| is_settled(b).cmp(&is_settled(a)).then(average_cost(a).total_cmp(&average_cost(b))));
    let mut started = Vec::new();
    for unit in units {
        let is_needed = unit.is_forced_on(0) || uncovered > 0.0 && unit.min_power(0) <= room_for_minima;
        if unit.initial.map_or(is_needed, |given| given.is_on) {
            uncovered -= unit.max_power(0);
            room_for_minima -= unit.min_power(0);
            net_load -= unit.initial.map_or(unit.min_power(0), |given| given.power);
            started.extend(unit.initial.is_none().then_some(unit));
        } else {
            unit.initial.get_or_insert(InitialState::off(day.max(unit.min_downtime)));
        }
    }
    for unit in started {
        let above_minimum = net_load.min(unit.max_power(0) - unit.min_power(0)).max(0.0);
        net_load -= above_minimum;
        unit.initial = Some(InitialState::on(day.max(unit.min_uptime), unit.min_power(0) + above_minimum));
    }
}
