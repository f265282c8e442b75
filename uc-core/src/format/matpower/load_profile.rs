//! Gives a case's loads a series. Each bus keeps its share of the system, or of its area.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::changes::{self, COLUMN, KIND, LABEL, REPLACE, ROW, SCALE, TABLE, VALUE};
use super::script;
use super::tables::{Case, bus};
use crate::diagnostic::Findings;
use crate::format::import::sheet::key;
use crate::format::import::timetable::Timetable;
use crate::format::{ReadOptions, as_text, in_file, read_text};
use crate::text::{number, quoted};
use crate::{Diagnostic, Result, Scenario, Series};

/// The tables of a change that hold the load of a bus, and of an area.
const BUS_LOAD: usize = 7;
const AREA_LOAD: usize = 8;
/// The columns of such a change that cover the fixed real load.
const REAL_LOAD: [usize; 4] = [1, 2, 4, 5];
/// A series that never passes this, under a header with no unit, may be factors as well as MW.
const LARGEST_FACTOR: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Scope {
    System,
    Area(usize),
    Bus(usize),
}

/// For each scope that it covers, the MW at each step.
struct Profile {
    step_minutes: usize,
    loads: BTreeMap<Scope, Vec<f64>>,
}

/// The load of each scope in the case.
type Totals = HashMap<Scope, f64>;

pub fn apply(
    path: &Path,
    case: &Case,
    options: ReadOptions,
    scenario: &mut Scenario,
    findings: &mut Findings,
) -> Result<()> {
    // For each bus that is kept, from the narrowest to the widest.
    let mut scopes = Vec::new();
    for row in case.buses.rows().filter(|row| row.cells()[bus::TYPE - 1] != bus::ISOLATED) {
        scopes.push([Scope::Bus(row.whole(bus::NUMBER)?), Scope::Area(row.whole(bus::AREA)?), Scope::System]);
    }
    let mut totals = Totals::from([(Scope::System, 0.0)]);
    for (scopes, bus) in scopes.iter().zip(&scenario.buses) {
        scopes.iter().for_each(|&scope| *totals.entry(scope).or_default() += bus.load[0]);
    }
    let (text, label) = (read_text(path)?, path.display().to_string());
    let profile = match script::recognises(as_text(&text)) {
        true => of_changes(as_text(&text), &totals, options),
        false => of_sheet(&Timetable::parse(&text, &label, None)?, &totals, options, findings),
    };
    let Profile { step_minutes, loads } = profile.map_err(|error| in_file(error, &label))?;
    let is_shared = |scope: Scope| !matches!(scope, Scope::Bus(_));
    if loads.iter().any(|(&scope, mw)| is_shared(scope) && totals[&scope] == 0.0 && mw.iter().any(|&own| own != 0.0)) {
        let fault = Diagnostic::new(&[], "it has load for an area that has none in the case", "give that load by bus");
        return Err(in_file(fault.into(), &label));
    }
    (scenario.steps, scenario.step_minutes) = (loads.values().map(Vec::len).max().unwrap_or(1), step_minutes);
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
        findings.warn(
            &[],
            format!("the profile does not cover {} MW of the load", number(constant)),
            "that stays constant",
        );
    }
    Ok(())
}

fn of_sheet(table: &Timetable, totals: &Totals, options: ReadOptions, findings: &mut Findings) -> Result<Profile> {
    let sheet = &table.sheet;
    if options.start.is_some() && !table.is_dated {
        return Err(sheet
            .error("the rows have no dates, or none whose day and month are clear", "write them as 2020-07-05 13:00"));
    }
    let start = options.start.unwrap_or(table.start());
    let to_end = (table.end() - start).num_minutes().max(1) as usize;
    let steps =
        crate::format::steps_of(options.hours.map_or(to_end, |hours| hours.saturating_mul(60)), table.step_minutes)?;
    let columns = table.first_column..sheet.header.len();
    if columns.is_empty() {
        return Err(sheet.error("there is no column of loads", "add one"));
    }
    let holds_text = |&column: &usize| sheet.rows().all(|row| row.number_at(column).ok().flatten().is_none());
    if let Some(column) = columns.clone().find(holds_text) {
        let message = format!("{} holds no numbers", quoted(&sheet.header[column]));
        return Err(sheet.error(message, "put the time in the first columns, and remove those that are not loads"));
    }
    let mut loads = BTreeMap::new();
    for column in columns.clone() {
        let name = &sheet.header[column];
        let repair = "give one column for the system, or columns such as \"area 1\" or \"bus 101\"";
        let scope =
            scope_of(name).or((columns.len() == 1).then_some(Scope::System)).filter(|scope| totals.contains_key(scope));
        let scope =
            scope.ok_or_else(|| sheet.error(format!("{} is no area or bus of the case", quoted(name)), repair))?;
        let mut values = table.values(column, start, steps, table.step_minutes)?;
        let mw_per_unit = match mw_per_unit(name, totals[&scope]) {
            Some(stated) => stated,
            None if values.iter().any(|value| value.abs() > LARGEST_FACTOR) || matches!(scope, Scope::Bus(_)) => 1.0,
            None if totals[&scope] > 10.0 * LARGEST_FACTOR => {
                let message = format!("the profile's {} has no unit, and small values", quoted(name));
                findings.warn(&[], message, "they are taken as factors on the case's load");
                totals[&scope]
            }
            None => {
                return Err(sheet.error(
                    format!("{} may hold MW or factors", quoted(name)),
                    "put \"MW\" or \"factor\" in its name",
                ));
            }
        };
        values.iter_mut().for_each(|value| *value *= mw_per_unit);
        if loads.insert(scope, values).is_some() {
            return Err(sheet.error(format!("{} repeats another column", quoted(name)), "remove one"));
        }
    }
    Ok(Profile { step_minutes: table.step_minutes, loads })
}

fn words(name: &str) -> impl Iterator<Item = String> {
    name.split([' ', '_', '(', ')', '[', ']']).map(key).filter(|word| !word.is_empty())
}

/// A bare number is an area, as in RTS-GMLC's series.
fn scope_of(name: &str) -> Option<Scope> {
    let name = key(name);
    let number_after =
        |word: &str| name.split_once(word)?.1.split(|own: char| !own.is_ascii_digit()).next()?.parse().ok();
    number_after("bus").map(Scope::Bus).or(number_after("area").or(name.parse().ok()).map(Scope::Area))
}

/// By the unit in a column's name, if it has one.
fn mw_per_unit(name: &str, total: f64) -> Option<f64> {
    let of_word = |word: String| match &*word {
        "mw" | "mwh" => Some(1.0),
        "gw" | "gwh" => Some(1e3),
        "kw" | "kwh" => Some(1e-3),
        "factor" | "scale" | "multiplier" | "share" | "pu" => Some(total),
        "percent" => Some(total / 100.0),
        _ => None,
    };
    name.contains('%').then_some(total / 100.0).or_else(|| words(name).find_map(of_word))
}

/// Each label is an hour.
fn of_changes(text: &str, totals: &Totals, options: ReadOptions) -> Result<Profile> {
    if options.start.is_some() {
        return Err(Diagnostic::new(
            &[],
            "a table of changes has no dates",
            "convert it whole, and then use `uc slice`",
        )
        .into());
    }
    let mut by_hour: BTreeMap<usize, Vec<(Scope, f64)>> = BTreeMap::new();
    for row in changes::parse(text)?.rows() {
        let scope = match (row.whole(TABLE)?, row.whole(ROW)?) {
            _ if !REAL_LOAD.contains(&row.whole(COLUMN)?) => None,
            (BUS_LOAD, 0) => Some(Scope::System),
            (BUS_LOAD, number) => Some(Scope::Bus(number)),
            (AREA_LOAD, number) => Some(Scope::Area(number)),
            _ => None,
        };
        let (scope, total) = scope.and_then(|scope| totals.get_key_value(&scope)).ok_or_else(|| {
            row.error("the change is not to the fixed load of the case, or of one of its areas or buses", "remove it")
        })?;
        let load = match row.whole(KIND)? {
            REPLACE => row.get(VALUE)?,
            SCALE => row.get(VALUE)? * total,
            _ => row.get(VALUE)? + total,
        };
        by_hour.entry(row.whole(LABEL)?).or_default().push((*scope, load));
    }
    let steps = options.hours.unwrap_or(by_hour.len());
    if steps > by_hour.len() || steps == 0 {
        return Err(Diagnostic::new(
            &[],
            format!("the table has {} hours", by_hour.len()),
            "choose a span within them",
        )
        .into());
    }
    let mut loads = BTreeMap::new();
    for (t, changes) in by_hour.values().take(steps).enumerate() {
        changes
            .iter()
            .for_each(|&(scope, load)| loads.entry(scope).or_insert_with(|| vec![totals[&scope]; steps])[t] = load);
    }
    Ok(Profile { step_minutes: 60, loads })
}
