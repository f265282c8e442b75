//! From multipliers to a schedule's tables.

use std::collections::HashMap;

use crate::component::{positions, table_of};
use crate::formulation::Dispatch;
use crate::solution::tidy;
use crate::solve::Multipliers;
use crate::transmission::FlowBound;
use crate::{Key, Link, Reserve, Scenario, Schedule, Table};

pub(super) fn write_prices(
    schedule: &mut Schedule,
    scenario: &Scenario,
    dispatch: &Dispatch,
    multipliers: &Multipliers,
) {
    schedule.clear_prices();
    write_reserve_prices(scenario, multipliers, schedule);
    write_bus_prices(scenario, multipliers, schedule);
    write_line_prices(scenario, multipliers, schedule);
    for &(limit, price) in &multipliers.limits {
        let Some(FlowBound { name, .. }) = dispatch.transmission.bound(limit.line) else { continue };
        let (kind, shadow_price) = &dispatch.results.bound_prices[limit.line - scenario.lines.len()];
        let mut table = schedule.replace(*kind, shadow_price, Table::new());
        table.entry(name.clone()).or_insert_with(|| vec![0.0; scenario.steps])[limit.step] += tidy(price);
        schedule.replace(*kind, shadow_price, table);
    }
    for ((kind, output, ..), duals) in dispatch.results.priced_rows.iter().zip(&multipliers.others) {
        let mut table = schedule.get(output).clone();
        for (id, name) in kind.holders(output, scenario).into_iter().enumerate() {
            let series = table.entry(name.to_owned()).or_insert_with(|| vec![0.0; scenario.steps]);
            for (t, price) in series.iter_mut().enumerate() {
                *price = tidy(*price + duals.get((Key::Id(id, name), t)).unwrap_or(&0.0));
            }
        }
        schedule.replace(*kind, output, table);
    }
}

fn write_bus_prices(scenario: &Scenario, multipliers: &Multipliers, schedule: &mut Schedule) {
    let (steps, network) = (scenario.steps, &multipliers.network);
    schedule.price = table_of(&scenario.buses, steps, |bus, _, t| multipliers.energy[bus * steps + t]);
    (schedule.energy_price, schedule.congestion_price) = (schedule.price.clone(), schedule.price.clone());
    let (position, mut systems) = (positions(&scenario.buses), HashMap::new());
    let links: Vec<_> =
        scenario.list::<Link>().iter().map(|link| (position[&*link.source], position[&*link.target])).collect();
    for t in 0..steps {
        systems.entry(network.topology_at(t)).or_insert_with(|| network.at(t).topology.joined_by(&links));
    }
    for (buses, t) in (0..steps).flat_map(|t| systems[&network.topology_at(t)].iter().map(move |buses| (buses, t))) {
        let has_load = buses.iter().any(|&bus| scenario.buses[bus].load[t] > 0.0);
        let weight = |bus: usize| if has_load { scenario.buses[bus].load[t].max(0.0) } else { 1.0 };
        let total: f64 = buses.iter().map(|&bus| weight(bus)).sum();
        let mean = tidy(buses.iter().map(|&bus| weight(bus) / total * schedule.price[bus][t]).sum());
        for &bus in buses {
            (schedule.energy_price[bus][t], schedule.congestion_price[bus][t]) =
                (mean, tidy(schedule.price[bus][t] - mean));
        }
    }
}

/// A MW of a product also counts towards its ancestors, so its price is the sum of its own row's dual and theirs.
fn write_reserve_prices(scenario: &Scenario, multipliers: &Multipliers, schedule: &mut Schedule) {
    let (all, steps) = (&scenario.reserves, scenario.steps);
    let prices = |is_capacity: bool, duals: &[f64]| -> Table {
        let products: Vec<&Reserve> = all.iter().filter(|product| product.is_capacity() == is_capacity).collect();
        let length = steps - usize::from(!is_capacity);
        let dual = |product: &Reserve, t: usize| {
            products
                .iter()
                .position(|other| other.name == product.name)
                .filter(|_| t < length)
                .map_or(0.0, |nth| duals[nth * length + t])
        };
        let series = |product: &Reserve| {
            (0..steps).map(|t| tidy(product.lineage(all).map(|ancestor| dual(ancestor, t)).sum())).collect()
        };
        products.iter().map(|product| (product.name.clone(), series(product))).collect()
    };
    schedule.spinning_price = prices(true, &multipliers.spinning);
    schedule.up_flexiramp_price = prices(false, &multipliers.flexiramp[0]);
    schedule.down_flexiramp_price = prices(false, &multipliers.flexiramp[1]);
}

fn write_line_prices(scenario: &Scenario, multipliers: &Multipliers, schedule: &mut Schedule) {
    for &(limit, price) in multipliers.limits.iter().filter(|(limit, _)| limit.line < scenario.lines.len()) {
        let line = scenario.lines[limit.line].name.clone();
        let series = match limit.contingency.map(|contingency| scenario.contingencies[contingency].name.clone()) {
            None => schedule.normal_limit_price.entry(line),
            Some(contingency) => schedule.emergency_limit_price.entry(line).or_default().entry(contingency),
        };
        series.or_insert_with(|| vec![0.0; scenario.steps])[limit.step] += tidy(price);
    }
}
