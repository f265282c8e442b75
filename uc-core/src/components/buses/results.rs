use std::collections::HashMap;

use crate::instance::positions;
use crate::solution::{table_of, tidy};
use crate::solve::{Extractor, Multipliers};
use crate::{Link, Result, Scenario, Schedule};

pub(super) fn penalties(extractor: &Extractor<'_>, schedule: &mut Schedule) -> Result<f64> {
    let unbalanced =
        schedule.curtailment.values().chain(schedule.surplus.values()).flat_map(|series| series.iter().enumerate());
    Ok(unbalanced.map(|(t, amount)| amount.abs() * extractor.scenario.surplus_penalty(t)).sum())
}

pub(super) fn write_prices(scenario: &Scenario, multipliers: &Multipliers, schedule: &mut Schedule) {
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
