//! Egret's results, as a solution.

use super::shedding;
use crate::format::entry::{Entry, Notes};
use crate::format::json::Json;
use crate::format::solution_file::read_series;
use crate::instance::positions;
use crate::{Diagnostic, Instance, ReserveKind, Result, Schedule, Solution, Table};

pub(in crate::format) fn read(document: &Json, instance: &Instance) -> Result<Solution> {
    let [scenario] = instance.scenarios() else {
        return Err(Diagnostic::new(
            &[],
            "an Egret result has one scenario, but the instance has several",
            "give one file",
        )
        .into());
    };
    let (thermal, profiled) = (positions(&scenario.thermal_units), positions(&scenario.profiled_units));
    let notes = Notes::new(false);
    let mut schedule = Schedule { scenario: scenario.name.clone(), ..Schedule::default() };
    let mut reserve = Table::new();
    let mut elements = Entry::new(&notes, Vec::new(), document).child("elements");
    if let Some(elements) = &mut elements {
        elements.section("generator", |entry| {
            entry.ignore_rest();
            let given = entry.name();
            let is_known = thermal.contains_key(given) || profiled.contains_key(given);
            let name = given.strip_suffix("_T").or(given.strip_suffix("_R")).filter(|_| !is_known).unwrap_or(given);
            let Some(output) = values(entry, "pg", scenario.steps) else { return entry.missing("pg") };
            if profiled.contains_key(name) {
                schedule.profiled_production.insert(name.to_owned(), output);
                return;
            }
            // Converted cases keep renewables as thermal units that are always on.
            schedule.is_on.insert(
                name.to_owned(),
                values(entry, "commitment", scenario.steps).unwrap_or_else(|| vec![1.0; output.len()]),
            );
            schedule.production.insert(name.to_owned(), output);
            reserve.extend(values(entry, "rg", scenario.steps).map(|held| (name.to_owned(), held)));
        });
        // Egret's one balance violation is positive for load that is not served.
        let violations = elements.section("bus", |entry| {
            entry.ignore_rest();
            let mut violation = values(entry, "p_balance_violation", scenario.steps);
            let (unit, bus) =
                (shedding::unit_name(entry.name()), scenario.buses.iter().find(|bus| bus.name == entry.name()));
            if let Some(bus) = bus.filter(|_| profiled.contains_key(&*unit)) {
                let beyond_load = |t: usize| {
                    violation.as_ref().and_then(|all| all.get(t)).map_or(0.0, |short| short - bus.load[t].max(0.0))
                };
                let unserved: Vec<f64> = (0..scenario.steps).map(|t| beyond_load(t).max(0.0)).collect();
                violation.iter_mut().flatten().zip(&unserved).for_each(|(short, intake)| *short -= intake);
                schedule.profiled_production.insert(unit, unserved);
            }
            violation
        });
        if let ([Some(violation)], [bus]) = (&violations[..], &scenario.buses[..]) {
            schedule.curtailment.insert(bus.name.clone(), violation.iter().map(|value| value.max(0.0)).collect());
            schedule.surplus.insert(bus.name.clone(), violation.iter().map(|value| (-value).max(0.0)).collect());
        }
    }
    if let Some(product) = scenario.reserves.iter().find(|reserve| reserve.kind == ReserveKind::Spinning) {
        schedule.spinning_reserve.insert(product.name.clone(), reserve);
    }
    Ok(Solution { warnings: notes.conclude()?, ..Solution::of(instance, vec![schedule]) })
}

fn values(entry: &mut Entry<'_>, key: &'static str, steps: usize) -> Option<Vec<f64>> {
    let series = entry.raw(key)?;
    Some(read_series(entry, key, series.get("values").unwrap_or(series), steps))
}
