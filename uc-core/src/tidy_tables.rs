//! A solution as CSV files, with a row for each scenario, component and step, and a column for each table.

use std::io::Write;
use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use crate::format::{as_cell, write_csv};
use crate::solution::Owner;
use crate::{Error, Instance, Result, Scenario, Schedule, Solution, validate};

/// Each file's name, the column that names a component, and whose tables it holds.
const FILES: [(&str, &str, &[Owner]); 7] = [
    ("thermal_units.csv", "unit", &[Owner::Thermal]),
    ("profiled_units.csv", "unit", &[Owner::Profiled]),
    ("storage_units.csv", "unit", &[Owner::Storage]),
    ("price_sensitive_loads.csv", "load", &[Owner::Load]),
    ("buses.csv", "bus", &[Owner::Bus]),
    ("lines.csv", "line", &[Owner::Line]),
    ("reserve_products.csv", "product", &[Owner::Spinning, Owner::Flexiramp]),
];

/// Likewise for the tables by two names, with the owner of the second.
const NESTED_FILES: [(&str, [&str; 2], Owner); 2] = [
    ("reserves.csv", ["product", "unit"], Owner::Thermal),
    ("contingencies.csv", ["line", "contingency"], Owner::Contingency),
];

type Csv<'a> = csv::Writer<&'a mut dyn Write>;

impl Solution {
    /// Writes this solution of the instance as tidy CSV files in a folder, which is made if need be: one file for each
    /// kind of component, with a row for each scenario, name and step.
    pub fn write_csv(&self, folder: impl AsRef<Path>, instance: &Instance) -> Result<()> {
        validate::require_fit(instance, self)?;
        write(folder.as_ref(), instance, self)
    }
}

/// Every file is written, if only with its header, so that none is left over from another solution.
fn write(folder: &Path, instance: &Instance, solution: &Solution) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, cause))?;
    let file =
        |name: &str, header: &[&[&str]], rows: &dyn Fn(&mut Csv<'_>, &Scenario, &Schedule) -> csv::Result<()>| {
            let mut scenarios = instance.scenarios().iter().zip(solution.schedules());
            let header = [&["scenario"], &header.concat()[..]].concat();
            write_csv(&folder.join(name), &header, |csv| {
                scenarios.try_for_each(|(data, schedule)| rows(csv, data, schedule))
            })
        };
    let blank = Schedule::default();
    for (name, noun, owners) in FILES {
        let labels = blank.tables().into_iter().filter(|(label, _)| owners.contains(&label.owner));
        let columns: Vec<_> = labels.map(|(label, _)| label.column).collect();
        let (place, given): (&[&str], &[&str]) = match owners[0] {
            Owner::Bus => (&[], &["load"]),
            Owner::Line => (&["source", "target"], &[]),
            Owner::Spinning => (&[], &["amount"]),
            _ => (&["bus"], &[]),
        };
        file(name, &[&[noun], place, &["step"], given, &columns], &|csv, scenario, schedule| {
            let tables: Vec<_> =
                schedule.tables().into_iter().filter(|(label, _)| owners.contains(&label.owner)).collect();
            components(scenario, owners[0]).into_iter().try_for_each(|(names, given)| {
                let found = tables.iter().map(|(_, table)| table.get(names[0]));
                write_steps(csv, scenario, &names, &given.iter().map(Some).chain(found).collect::<Vec<_>>())
            })
        })?;
    }
    for (name, nouns, inner) in NESTED_FILES {
        let labels = blank.nested_tables().into_iter().filter(|(label, _)| label.owner[1] == inner);
        let columns: Vec<_> = labels.map(|(label, _)| label.column).collect();
        file(name, &[&nouns, &["step"], &columns], &|csv, scenario, schedule| {
            let own = schedule.nested_tables().into_iter().filter(|(label, _)| label.owner[1] == inner);
            let tables: Vec<&IndexMap<_, _>> = own.map(|(_, tables)| tables).collect();
            let outer = tables.iter().copied().flatten();
            let pairs: IndexSet<[&str; 2]> =
                outer.flat_map(|(a, table)| table.keys().map(move |b| [&**a, &**b])).collect();
            pairs.into_iter().try_for_each(|[a, b]| {
                write_steps(
                    csv,
                    scenario,
                    &[a, b],
                    &tables.iter().map(|table| table.get(a)?.get(b)).collect::<Vec<_>>(),
                )
            })
        })?;
    }
    file("settlements.csv", &[&["kind", "unit", "revenue", "cost", "make_whole"]], &|csv, scenario, schedule| {
        schedule.settlements().into_iter().try_for_each(|paid| {
            csv.serialize((
                as_cell(&scenario.name),
                paid.kind,
                as_cell(&paid.unit),
                paid.revenue,
                paid.cost,
                paid.make_whole,
            ))
        })
    })
}

/// Each one's name and buses, and the series from the instance that belongs beside its results.
fn components(scenario: &Scenario, owner: Owner) -> Vec<(Vec<&str>, Option<Vec<f64>>)> {
    macro_rules! each {
        ($list:ident: $($text:ident),*; $($series:ident)?) => {
            scenario.$list.iter().map(|item| {
                let series = None$(.or(Some((0..scenario.steps).map(|t| item.$series[t]).collect())))?;
                (vec![$(&*item.$text),*], series)
            }).collect()
        };
    }
    match owner {
        Owner::Thermal => each!(thermal_units: name, bus;),
        Owner::Profiled => each!(profiled_units: name, bus;),
        Owner::Storage => each!(storage_units: name, bus;),
        Owner::Load => each!(price_sensitive_loads: name, bus;),
        Owner::Bus => each!(buses: name; load),
        Owner::Line => each!(lines: name, source, target;),
        Owner::Contingency => each!(contingencies: name;),
        Owner::Spinning | Owner::Flexiramp => each!(reserves: name; amount),
    }
}

fn write_steps(
    csv: &mut Csv<'_>,
    scenario: &Scenario,
    names: &[&str],
    columns: &[Option<&Vec<f64>>],
) -> csv::Result<()> {
    let names: Vec<String> = [&*scenario.name].iter().chain(names).map(|name| as_cell(name)).collect();
    (0..scenario.steps).try_for_each(|t| {
        let values: Vec<Option<f64>> = columns.iter().map(|series| series.map(|series| series[t] + 0.0)).collect();
        csv.serialize((&names, t + 1, values))
    })
}
