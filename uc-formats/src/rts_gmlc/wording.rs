//! The checks of an instance name the keys of our format. This points them into the user's tables instead.

use uc_data::keys::{BUSES, GENERATORS, LINES, RESERVES, STORAGE_UNITS};
use uc_data::text::quoted;
use uc_data::{Diagnostic, Diagnostics};

use super::columns::*;
use super::pointers::Pointers;

/// A section, the table that it comes from, and the category of its pointers.
const SECTIONS: [(&str, &str, &str); 8] = [
    (BUSES, "bus.csv", "Bus"),
    ("Shunt devices", "bus.csv", ""),
    (GENERATORS, "gen.csv", "Generator"),
    (STORAGE_UNITS, "gen.csv", "Generator"),
    ("Fuels", "gen.csv", ""),
    (LINES, "branch.csv", ""),
    ("Links", "dc_branch.csv", ""),
    (RESERVES, "reserves.csv", "Reserve"),
];

/// How a key starts, and the column that it comes from.
const KEYS: [(&str, &str); 31] = [
    ("Load", LOAD),
    ("Conductance", "MW Shunt G"),
    ("Minimum power", MIN_POWER),
    ("Maximum power", MAX_POWER),
    ("Production cost curve (MW)", MAX_POWER),
    ("Production cost curve ($)", RUNNING_COST),
    ("Cost", RUNNING_COST),
    ("Fuel curve", "HR_avg_0"),
    ("Startup fuel", "Start Heat Cold MBTU"),
    ("Startup costs", START_COST),
    ("Startup limit", MIN_POWER),
    ("Shutdown limit", MIN_POWER),
    ("Shutdown cost", STOP_COST),
    ("Ramp", RAMP_RATE),
    ("Commitment status", MAX_POWER),
    ("Price", FUEL_PRICE),
    ("Emissions", CO2),
    ("Maximum charge rate", PUMP_LOAD),
    ("Minimum discharge rate", MIN_POWER),
    ("Maximum discharge rate", MAX_POWER),
    ("Discharge cost", RUNNING_COST),
    ("Maximum level", MAX_VOLUME),
    ("Initial level", INITIAL_VOLUME),
    ("Last period minimum level", INITIAL_VOLUME),
    ("Susceptance", "X"),
    ("Target bus", "To Bus"),
    ("Normal flow limit", RATING),
    ("Emergency flow limit", EMERGENCY_RATING),
    ("Maximum flow", LOAD),
    ("Amount", REQUIREMENT),
    ("Response time", TIMEFRAME),
];

pub fn in_tables(diagnostics: &Diagnostics, pointers: &Pointers) -> Diagnostics {
    Diagnostics(diagnostics.iter().map(|found| translate(found, pointers).unwrap_or_else(|| found.clone())).collect())
}

fn column_of(key: &str) -> Option<&'static str> {
    KEYS.iter().find(|(start, _)| key.starts_with(start)).map(|(_, column)| *column)
}

fn translate(found: &Diagnostic, pointers: &Pointers) -> Option<Diagnostic> {
    let (section, rest) = found.place.split_first()?;
    let &(_, table, category) = SECTIONS.iter().find(|known| known.0 == section)?;
    let (name, key) = (rest.first().map(String::as_str), rest.get(1));
    let column = key.and_then(|key| column_of(key));
    let parameter = column.map(|column| column.trim_end_matches(" (MW)"));
    let pointer = name.zip(parameter).and_then(|(name, parameter)| pointers.position([category, name, parameter]));
    let (file, column) = match pointer {
        Some(position) => (pointers.file_of(position).sheet.file_name(), None),
        None if key.is_some_and(|key| key.starts_with("Initial power")) => ("initial_status.csv", None),
        None if column.is_some_and(|column| column.ends_with("GWh")) => ("storage.csv", column),
        None => (table, column),
    };
    // A message may quote a second key, which has its unit in brackets.
    let quoted_keys = found.message.split('"').skip(1).step_by(2).filter(|part| part.ends_with(')'));
    let message = quoted_keys
        .filter_map(|key| Some((quoted(key), quoted(column_of(key)?))))
        .fold(found.message.clone(), |message, (key, column)| message.replace(&key, &column));
    let place: Vec<&str> = [file].into_iter().chain(name).chain(column).collect();
    Some(Diagnostic::new(&place, message, &found.repair))
}
