//! What the readers of other tools' formats share.

pub mod calendar;
pub mod curve;
pub(super) mod numbers;
pub(super) mod sheet;
pub(super) mod time_columns;
pub(super) mod timetable;
pub(super) mod unknown_states;

use uc_data::keys::MOST_STEPS;
use uc_data::text::quoted;
use uc_data::{Diagnostic, Fuel, Series};

use crate::{Draft, Error, Result};

pub(super) const DAY_MINUTES: usize = 24 * 60;
/// In $/MWh, what lost load and surplus cost where a format has no price for them.
pub const BALANCE_PENALTY: f64 = 10_000.0;
/// Likewise for overflow.
pub const FLOW_PENALTY: f64 = 5000.0;
/// Likewise for a shortfall of reserve, as in RTS-GMLC's published conversion to PLEXOS.
pub const RESERVE_PENALTY: f64 = 4000.0;
/// The penalty that makes a limit hard.
pub(super) const HARD: f64 = -1.0;

pub(super) fn at_line(line: usize, message: impl std::fmt::Display, repair: impl Into<String>) -> Error {
    Diagnostic::new(&[], format!("line {line}: {message}"), repair).into()
}

/// Rounded up, but not for rounding error alone.
pub(super) fn steps_in(hours: f64, step_hours: f64) -> usize {
    (hours / step_hours - 1e-9).ceil().max(0.0) as usize
}

/// The first few in quotes, and how many more there are.
pub(super) fn some_of<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 24;
    let mut names = names.into_iter();
    let shown = names.by_ref().take(SHOWN).map(quoted).collect::<Vec<_>>().join(", ");
    match names.count() {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// Adds the fuel unless it is there, and returns its name. Other formats price fuel by unit, so a label that is taken
/// at another price gets the unit's name too.
pub(super) fn fuel_for(scenario: &mut Draft, unit: &str, label: &str, price: Series, emissions: f64) -> String {
    let mut fuel = Fuel::new(label, price, emissions);
    match scenario.fuels.iter().find(|known| known.name == label) {
        Some(known) if *known == fuel => return fuel.name,
        Some(_) => fuel.name = format!("{label} for {unit}"),
        None => {}
    }
    let name = fuel.name.clone();
    scenario.fuels.push(fuel);
    name
}

/// How many steps make a span.
pub(crate) fn steps_of(minutes: usize, step_minutes: usize) -> Result<usize> {
    match minutes / step_minutes {
        steps @ 1..=MOST_STEPS if minutes.is_multiple_of(step_minutes) => Ok(steps),
        _ => Err(Error::Argument(format!("the span must be 1 to {MOST_STEPS} whole steps of {step_minutes} minutes"))),
    }
}
