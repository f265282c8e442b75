//! From multipliers to a schedule's tables.

use crate::solution::{cell, table_of, tidy};
use crate::solve::Multipliers;
use crate::{ReserveKind, Scenario, Schedule, Table};

/// A smaller shadow price is a solver's rounding.
const BINDING: f64 = 1e-6;

pub(super) fn write_prices(
    schedule: &mut Schedule,
    scenario: &Scenario,
    islands: &[Vec<usize>],
    multipliers: &Multipliers,
    probability: f64,
) {
    let steps = scenario.steps;
    let table = |names: &mut dyn Iterator<Item = &String>, values: &[f64], length: usize| -> Table {
        let series = |nth: usize| {
            (0..steps).map(|t| if t < length { tidy(values[nth * length + t] / probability) } else { 0.0 }).collect()
        };
        names.enumerate().map(|(nth, name)| (name.clone(), series(nth))).collect()
    };
    let products = |kind: ReserveKind| {
        scenario.reserves.iter().filter(move |product| product.kind == kind).map(|product| &product.name)
    };
    schedule.price = table(&mut scenario.buses.iter().map(|bus| &bus.name), &multipliers.energy, steps);
    schedule.spinning_price = table(&mut products(ReserveKind::Spinning), &multipliers.spinning, steps);
    schedule.up_flexiramp_price = table(&mut products(ReserveKind::Flexiramp), &multipliers.flexiramp[0], steps - 1);
    schedule.down_flexiramp_price = table(&mut products(ReserveKind::Flexiramp), &multipliers.flexiramp[1], steps - 1);

    (schedule.energy_price, schedule.congestion_price) = (schedule.price.clone(), schedule.price.clone());
    for (buses, t) in islands.iter().flat_map(|buses| (0..steps).map(move |t| (buses, t))) {
        let has_load = buses.iter().any(|&bus| scenario.buses[bus].load[t] > 0.0);
        let weight = |bus: usize| if has_load { scenario.buses[bus].load[t].max(0.0) } else { 1.0 };
        let total: f64 = buses.iter().map(|&bus| weight(bus)).sum();
        let mean = tidy(buses.iter().map(|&bus| weight(bus) / total * schedule.price[bus][t]).sum());
        for &bus in buses {
            (schedule.energy_price[bus][t], schedule.congestion_price[bus][t]) =
                (mean, tidy(schedule.price[bus][t] - mean));
        }
    }

    (schedule.normal_limit_price, schedule.emergency_limit_price) = Default::default();
    for &(limit, price) in multipliers.limits.iter().filter(|(_, price)| price / probability > BINDING) {
        let line = scenario.lines[limit.line].name.clone();
        let series = match limit.contingency.map(|contingency| scenario.contingencies[contingency].name.clone()) {
            None => schedule.normal_limit_price.entry(line),
            Some(contingency) => schedule.emergency_limit_price.entry(line).or_default().entry(contingency),
        };
        series.or_insert_with(|| vec![0.0; steps])[limit.step] += tidy(price / probability);
    }
}

/// Also fills in the costs that settlements need, which another tool's solution may lack.
pub(super) fn write_revenues(schedule: &mut Schedule, scenario: &Scenario) {
    let (Scenario { thermal_units, profiled_units, storage_units, steps, .. }, s) = (scenario, &*schedule);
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
    let paid = |bus: &str, table: &Table, name: &str, t: usize| s.price[bus][t] * cell(table, name, t);
    (schedule.revenue, schedule.profiled_revenue, schedule.storage_revenue) = (
        table_of(thermal_units, *steps, |_, g, t| paid(&g.bus, &s.production, &g.name, t) + for_reserves(&g.name, t)),
        table_of(profiled_units, *steps, |_, g, t| paid(&g.bus, &s.profiled_production, &g.name, t)),
        table_of(storage_units, *steps, |_, g, t| {
            paid(&g.bus, &s.discharge_rate, &g.name, t) - paid(&g.bus, &s.charge_rate, &g.name, t)
        }),
    );
    schedule.fill_in_costs(scenario);
}
