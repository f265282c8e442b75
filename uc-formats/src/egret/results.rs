//! Egret's results.

use std::collections::HashSet;

use uc_data::{Bus, Diagnostics, ProfiledUnit, Table, ThermalUnit};

use super::shedding;
use crate::Result;
use crate::entry::{Entry, Notes, read_series};
use crate::json::Json;

/// What a result says of each unit and bus. Each table is described at `uc_core::Schedule`.
#[derive(Default)]
#[allow(missing_docs, reason = "the fields are those of a schedule")]
pub struct Results {
    pub is_on: Table,
    pub production: Table,
    pub profiled_production: Table,
    pub curtailment: Table,
    pub surplus: Table,
    /// By unit, its part of the one spinning product.
    pub reserve: Table,
    pub warnings: Diagnostics,
}

/// Reads the result for a scenario with these units and buses.
pub fn read(
    document: &Json,
    thermal: &[ThermalUnit],
    profiled: &[ProfiledUnit],
    buses: &[Bus],
    steps: usize,
) -> Result<Results> {
    let thermal: HashSet<&str> = thermal.iter().map(|unit| &*unit.name).collect();
    let profiled: HashSet<&str> = profiled.iter().map(|unit| &*unit.name).collect();
    let (notes, mut schedule) = (Notes::new(false), Results::default());
    let mut elements = Entry::new(&notes, Vec::new(), document).child("elements");
    if let Some(elements) = &mut elements {
        elements.section("generator", |entry| {
            entry.ignore_rest();
            let given = entry.name();
            let is_known = thermal.contains(given) || profiled.contains(given);
            let name = given.strip_suffix("_T").or(given.strip_suffix("_R")).filter(|_| !is_known).unwrap_or(given);
            let Some(output) = values(entry, "pg", steps) else { return entry.missing("pg") };
            if profiled.contains(name) {
                schedule.profiled_production.insert(name.to_owned(), output);
                return;
            }
            // Converted cases keep renewables as thermal units that are always on.
            schedule
                .is_on
                .insert(name.to_owned(), values(entry, "commitment", steps).unwrap_or_else(|| vec![1.0; output.len()]));
            schedule.production.insert(name.to_owned(), output);
            schedule.reserve.extend(values(entry, "rg", steps).map(|held| (name.to_owned(), held)));
        });
        // Egret's one balance violation is positive for load that is not served.
        let violations = elements.section("bus", |entry| {
            entry.ignore_rest();
            let mut violation = values(entry, "p_balance_violation", steps);
            let (unit, bus) = (shedding::unit_name(entry.name()), buses.iter().find(|bus| bus.name == entry.name()));
            if let Some(bus) = bus.filter(|_| profiled.contains(&*unit)) {
                let beyond_load = |t: usize| {
                    violation.as_ref().and_then(|all| all.get(t)).map_or(0.0, |short| short - bus.load[t].max(0.0))
                };
                let unserved: Vec<f64> = (0..steps).map(|t| beyond_load(t).max(0.0)).collect();
                violation.iter_mut().flatten().zip(&unserved).for_each(|(short, intake)| *short -= intake);
                schedule.profiled_production.insert(unit, unserved);
            }
            violation
        });
        if let ([Some(violation)], [bus]) = (&violations[..], buses) {
            schedule.curtailment.insert(bus.name.clone(), violation.iter().map(|value| value.max(0.0)).collect());
            schedule.surplus.insert(bus.name.clone(), violation.iter().map(|value| (-value).max(0.0)).collect());
        }
    }
    Ok(Results { warnings: notes.conclude()?, ..schedule })
}

fn values(entry: &mut Entry<'_>, key: &'static str, steps: usize) -> Option<Vec<f64>> {
    let series = entry.raw(key)?;
    Some(read_series(entry, key, series.get("values").unwrap_or(series), steps))
}
