use super::History;
use crate::solution::{cell, table_of};
use crate::solve::Extractor;
use crate::{Result, Scenario, Schedule, Table, ThermalUnit};

/// Returns the cost of running and starting, by the instance's curves: a solver's point may fill segments out of order.
pub(super) fn extract(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let units = &extractor.scenario.thermal_units;
    let status = |g: usize, t: usize| extractor.whole(extractor.is_on[(g, t)]);
    let output = |g: usize, t: usize| match status(g, t) {
        0.0 => 0.0,
        status => status * units[g].min_power(t) + extractor.value(extractor.dispatch.prod_above[(g, t)]),
    };
    schedule.is_on = extractor.table(units, status);
    schedule.production = extractor.table(units, output);
    fill_in_costs(extractor.scenario, schedule);
    Ok(schedule.production_cost.values().chain(schedule.startup_cost.values()).flatten().sum())
}

pub(super) fn derive(scenario: &Scenario, schedule: &mut Schedule) {
    if !schedule.price.is_empty() {
        fill_in_costs(scenario, schedule);
        schedule.revenue = revenues(scenario, schedule);
    }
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
