//! Loads from a CSV file. Each bus keeps its share of the system, or of its area.

use std::collections::HashMap;

use uc_data::text::{key, number, quoted};
use uc_data::{Clock, Findings, Series};

use super::tables::{Case, bus};
use crate::import::numbers::is_number;
use crate::import::sheet::{Sheet, is_total, words};
use crate::import::timetable::Timetable;
use crate::import::{some_of, steps_of};
use crate::{Draft, ImportOptions, Result};

/// A series that never passes this, under a header with no unit, may be factors as well as MW.
const LARGEST_FACTOR: f64 = 3.0;
const NAME_THE_COLUMNS: &str = "give one column for the system, or columns such as \"area 1\" or \"bus 101\"";

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Scope {
    System,
    Area(usize),
    Bus(usize),
}

pub fn apply(
    mut table: Timetable,
    case: &Case,
    options: ImportOptions,
    scenario: &mut Draft,
    findings: &mut Findings,
) -> Result<()> {
    // For each bus that is kept, from the narrowest to the widest.
    let mut scopes = Vec::new();
    for row in case.buses.rows().filter(|row| row.cells()[bus::TYPE - 1] != bus::ISOLATED) {
        scopes.push([Scope::Bus(row.whole(bus::NUMBER)?), Scope::Area(row.whole(bus::AREA)?), Scope::System]);
    }
    let mut totals = HashMap::from([(Scope::System, 0.0)]);
    for (scopes, bus) in scopes.iter().zip(&scenario.buses) {
        scopes.iter().for_each(|&scope| *totals.entry(scope).or_default() += bus.load[0]);
    }
    table.set_clock(table.clock_for(options.start, options.start_offset)?);
    table.warn(findings);
    let loads = read_loads(&table, &totals, options, findings)?;
    (scenario.steps, scenario.step_minutes) = (loads.values().map(Vec::len).max().unwrap_or(1), table.step_minutes);
    scenario.start = table.is_dated.then(|| Clock::Plain.at_utc(options.start.unwrap_or(table.start())));
    let mut constant = 0.0;
    for (scopes, bus) in scopes.iter().zip(&mut scenario.buses) {
        match scopes.iter().find_map(|scope| loads.get_key_value(scope)) {
            Some((Scope::Bus(_), mw)) => bus.load = Series::from_fn(mw.len(), |t| mw[t]),
            Some((scope, mw)) if totals[scope] != 0.0 => {
                bus.load = Series::from_fn(mw.len(), |t| mw[t] * bus.load[0] / totals[scope])
            }
            _ => constant += bus.load[0].abs(),
        }
    }
    if constant > 0.0 {
        let message = format!("the profile does not cover {} MW of the load", number(constant));
        findings.warn(&[], message, "that stays constant");
    }
    Ok(())
}

/// For each scope that the table covers, the MW at each step. `totals` has the load of each scope in the case.
fn read_loads(
    table: &Timetable,
    totals: &HashMap<Scope, f64>,
    options: ImportOptions,
    findings: &mut Findings,
) -> Result<HashMap<Scope, Vec<f64>>> {
    let (sheet, columns) = (&table.sheet, load_columns(table, findings)?);
    if options.start.is_some() && !table.is_dated {
        return Err(sheet
            .error("the rows have no dates, or none whose day and month are clear", "write them as 2020-07-05 13:00"));
    }
    let start = options.start.unwrap_or(table.start());
    let to_end =
        Some((table.end() - start).num_minutes()).filter(|&minutes| minutes > 0).ok_or_else(|| table.lacks(start))?;
    let steps = steps_of(options.hours.map_or(to_end as usize, |hours| hours.saturating_mul(60)), table.step_minutes)?;
    let mut loads = HashMap::new();
    for (column, scope) in columns {
        let name = &sheet.header[column];
        let total = *totals.get(&scope).ok_or_else(|| no_scope(sheet, column))?;
        let mut values = table.values(column, start, steps, table.step_minutes)?;
        let mw_per_unit = match mw_per_unit(name, total) {
            Some(stated) => stated,
            None if values.iter().any(|value| value.abs() > LARGEST_FACTOR) || matches!(scope, Scope::Bus(_)) => 1.0,
            None if total > 10.0 * LARGEST_FACTOR => {
                let message = format!("the profile's {} has no unit, and small values", quoted(name));
                findings.warn(&[], message, "they are taken as factors on the case's load");
                total
            }
            None => {
                let message = format!("{} may hold MW or factors", quoted(name));
                return Err(sheet.error(message, "put \"MW\" or \"factor\" in its name"));
            }
        };
        values.iter_mut().for_each(|value| *value *= mw_per_unit);
        if total == 0.0 && !matches!(scope, Scope::Bus(_)) && values.iter().any(|&mw| mw != 0.0) {
            let message = format!("{} has load for an area that has none in the case", quoted(name));
            return Err(sheet.error(message, "give that load by bus"));
        }
        if loads.insert(scope, values).is_some() {
            return Err(sheet.error(format!("{} repeats another column", quoted(name)), "remove one"));
        }
    }
    Ok(loads)
}

/// The columns of loads, each with its scope. The others, such as remarks, are left out with a warning.
fn load_columns(table: &Timetable, findings: &mut Findings) -> Result<Vec<(usize, Scope)>> {
    let (sheet, name) = (&table.sheet, |column: usize| &*table.sheet.header[column]);
    let names_load = |column: &usize| words(name(*column)).any(|word| ["load", "demand"].contains(&&*word));
    let has_unit = |column: &usize| mw_per_unit(name(*column), 1.0).is_some();
    let has_number = |column: &usize| sheet.rows().any(|row| row.text_at(*column).is_some_and(is_number));
    let (scoped, others): (Vec<usize>, Vec<usize>) =
        table.value_columns.iter().partition(|&&column| scope_of(name(column)).is_some());
    let mut columns: Vec<_> = scoped.into_iter().filter_map(|column| Some((column, scope_of(name(column))?))).collect();
    // A column of text is a remark, unless its name has a unit.
    let candidates: Vec<usize> =
        others.iter().copied().filter(|column| has_number(column) || has_unit(column)).collect();
    if columns.is_empty() {
        let named: Vec<usize> = candidates.iter().copied().filter(names_load).collect();
        let in_mw = |column: &usize| words(name(*column)).eq(["mw"]);
        let chosen = match (&candidates[..], &named[..]) {
            (_, &[only]) => Some(only),
            // A column that is named for the load is the load, even if its cells are unsound.
            (_, []) if let Some(unsound) = others.iter().copied().find(names_load) => Some(unsound),
            (&[only], []) => Some(only),
            (_, []) => candidates.iter().copied().find(in_mw),
            _ => None,
        };
        match (chosen, candidates.first()) {
            (Some(column), _) => columns.push((column, Scope::System)),
            (None, Some(&first)) => return Err(no_scope(sheet, first)),
            (None, None) => return Err(sheet.error("there is no column of loads", "add one")),
        }
    } else if let Some(&stray) = candidates.iter().find(|&&column| !words(name(column)).any(|word| is_total(&word))) {
        return Err(no_scope(sheet, stray));
    }
    let left_out: Vec<&str> = others.into_iter().filter(|&column| column != columns[0].0).map(name).collect();
    if !left_out.is_empty() {
        findings.warn(
            &[sheet.file_name()],
            format!("no load is read from {}", some_of(left_out)),
            "such columns are left out",
        );
    }
    Ok(columns)
}

fn no_scope(sheet: &Sheet, column: usize) -> crate::Error {
    sheet.error(format!("{} is no area or bus of the case", quoted(&sheet.header[column])), NAME_THE_COLUMNS)
}

/// A bare number is an area, as in RTS-GMLC's series.
fn scope_of(name: &str) -> Option<Scope> {
    let name = key(name);
    let number_after =
        |word: &str| name.split_once(word)?.1.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok();
    number_after("bus").map(Scope::Bus).or(number_after("area").or(name.parse().ok()).map(Scope::Area))
}

/// By the unit in a column's name, if it has one. A price such as `$/MWh` has none.
fn mw_per_unit(name: &str, total: f64) -> Option<f64> {
    let of_word = |word: String| match &*word {
        "mw" | "mwh" => Some(1.0),
        "gw" | "gwh" => Some(1e3),
        "kw" | "kwh" => Some(1e-3),
        "factor" | "scale" | "multiplier" | "share" | "pu" => Some(total),
        "percent" => Some(total / 100.0),
        _ => None,
    };
    let name = name.to_lowercase().replace("/mwh", "").replace('.', "");
    name.contains('%').then_some(total / 100.0).or_else(|| words(&name).find_map(of_word))
}
