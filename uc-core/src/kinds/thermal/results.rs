use uc_data::thermal::History;

use super::tables::*;
use crate::component::{Solved, table_of};
use crate::solution::{cell, tidy};
use crate::{Result, Scenario, Schedule, Table, ThermalUnit};

/// Returns the units' whole cost, by the instance's curves: a solver's point may fill segments out of order.
pub(super) fn report(units: &[ThermalUnit], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
    let (scenario, u, above) = (solved.scenario, solved.get(STATUSES)?, solved.get(ABOVE_MINIMUM)?);
    let status = |g: usize, t: usize| solved.whole(u[(g, t)]);
    let output = |g: usize, t: usize| match status(g, t) {
        0.0 => 0.0,
        status => status * units[g].min_power(t) + solved.value(above[(g, t)]),
    };
    schedule.is_on = solved.table(units, status);
    schedule.production = solved.table(units, output);
    fill_in_costs(scenario, schedule);

    let mut cost: f64 = schedule.production_cost.values().chain(schedule.startup_cost.values()).flatten().sum();
    let [mut burnt, mut emitted] = [Table::new(), Table::new()];
    for (g, unit) in units.iter().enumerate() {
        cost += unit.shutdown_cost * schedule.switch_off[g].iter().sum::<f64>();
        cost += scenario.investment_weight * unit.investment.open_cost() * cell(schedule.get(&IS_BUILT), &unit.name, 0);
        if let Some(fuel) = scenario.fuel_of(unit) {
            let amounts = unit.fuel_burnt(&schedule.is_on[g], &schedule.production[g]);
            cost += (0..scenario.steps).map(|t| scenario.fuel_price(fuel, t) * amounts[t]).sum::<f64>();
            burnt.insert(unit.name.clone(), solved.series(|t| amounts[t]));
            emitted.insert(unit.name.clone(), solved.series(|t| fuel.emissions * amounts[t]));
        }
    }
    schedule.set::<ThermalUnit>(&BURNT, burnt);
    schedule.set::<ThermalUnit>(&EMISSIONS, emitted);
    Ok(cost)
}

pub(super) fn derive(units: &[ThermalUnit], scenario: &Scenario, schedule: &mut Schedule) {
    if schedule.price.is_empty() {
        return;
    }
    fill_in_costs(scenario, schedule);
    schedule.revenue = revenues(scenario, schedule);
    let revenue =
        |g: &ThermalUnit, t: usize| tidy(schedule.price[&g.bus][t] * cell(schedule.get(&TRAJECTORY_POWER), &g.name, t));
    let with_trajectories = units.iter().filter(|g| g.has_trajectory());
    let table =
        with_trajectories.map(|g| (g.name.clone(), (0..scenario.steps).map(|t| revenue(g, t)).collect())).collect();
    schedule.set::<ThermalUnit>(&TRAJECTORY_REVENUE, table);
}

/// Works out the starts, the stops and each unit's costs from the statuses and outputs.
fn fill_in_costs(scenario: &Scenario, schedule: &mut Schedule) {
    let (units, steps) = (&scenario.thermal_units, scenario.steps);
    let history = |unit: &ThermalUnit| History { initial: unit.initial, is_on: &schedule.is_on[&unit.name] };
    let runs: Vec<History<'_>> = units.iter().map(history).collect();
    let running = |unit: &ThermalUnit, t: usize| unit.production_cost(t, cell(&schedule.production, &unit.name, t));
    schedule.production_cost = table_of(units, steps, |g, unit, t| if runs[g].on(t) { running(unit, t) } else { 0.0 });
    schedule.switch_on = table_of(units, steps, |g, _, t| runs[g].starts(t).into());
    schedule.switch_off = table_of(units, steps, |g, _, t| runs[g].stops(t).into());
    schedule.startup_cost = table_of(units, steps, |g, unit, t| {
        if schedule.switch_on[g][t] > 0.5 { unit.startup_cost(runs[g].steps_off(t)) } else { 0.0 }
    });
}

fn revenues(scenario: &Scenario, s: &Schedule) -> Table {
    let reserves = [
        (&s.spinning_reserve, &s.spinning_price),
        (&s.up_flexiramp, &s.up_flexiramp_price),
        (&s.down_flexiramp, &s.down_flexiramp_price),
    ];
    let for_reserves = |unit: &str, t: usize| -> f64 {
        let products = reserves
            .iter()
            .flat_map(|(held, prices)| held.iter().map(move |(product, held)| (held, cell(prices, product, t))));
        products.map(|(held, price)| price * cell(held, unit, t)).sum()
    };
    let for_energy = |g: &ThermalUnit, t: usize| s.price[&g.bus][t] * cell(&s.production, &g.name, t);
    table_of(&scenario.thermal_units, scenario.steps, |_, g, t| for_energy(g, t) + for_reserves(&g.name, t))
}
