//! `initial_status.csv`. Its header names units. The first row has the hours on, or off as a negative number, and the
//! second, if there is one, the last output.

use std::collections::HashSet;
use std::path::Path;

use csv::StringRecord;
use uc_data::InitialState;
use uc_data::text::{key, nearest, quoted};

use super::columns::UNIT;
use super::folder::optional_text;
use super::reading::Reading;
use crate::Result;
use crate::import::sheet::{Sheet, without_zero_decimals};
use crate::import::some_of;
use crate::import::unknown_states::{LEFT_OPEN, leave_states_open};

fn unit_keys(generators: &Sheet) -> Result<HashSet<String>> {
    generators.rows().map(|row| row.identifier(UNIT).map(key)).collect()
}

pub fn read_initial_status(tables: &Path, generators: &Sheet) -> Result<Option<Sheet>> {
    let Some((text, label)) = optional_text(tables, "initial_status.csv")? else { return Ok(None) };
    let units = unit_keys(generators)?;
    let names_unit = |cells: &StringRecord, _: Option<&StringRecord>| {
        cells.iter().any(|cell| units.contains(&key(without_zero_decimals(cell.trim()))))
    };
    Sheet::parse(&text, &label, "the name of a unit in gen.csv", names_unit).map(Some)
}

impl Reading<'_> {
    pub(super) fn set_initial_states(&mut self) -> Result<()> {
        if let Some(sheet) = &self.data.initial_status {
            self.read_states(sheet)?;
            self.check_unread_columns(sheet)?;
            self.findings.warn(&["initial_status.csv"], "it has no date", "it is taken for the start of the span");
        }
        let lacking = self.units_without_state();
        if !lacking.is_empty() {
            let message = match self.data.initial_status {
                Some(_) => format!("initial_status.csv does not give the state of {}", some_of(lacking)),
                None => format!("no initial_status.csv gives the state of {} thermal units", lacking.len()),
            };
            leave_states_open(&mut self.scenario);
            self.findings.warn(&[], message, LEFT_OPEN);
        }
        Ok(())
    }

    fn units_without_state(&self) -> Vec<&str> {
        self.scenario.thermal_units.iter().filter(|unit| unit.initial.is_none()).map(|unit| &*unit.name).collect()
    }

    fn read_states(&mut self, sheet: &Sheet) -> Result<()> {
        for unit in &mut self.scenario.thermal_units {
            let Some(column) = sheet.column_for(&unit.name)? else { continue };
            let cell = |nth: usize| sheet.rows().nth(nth).map_or(Ok(None), |row| row.number_at(column));
            let Some(hours) = cell(0)? else { continue };
            if hours == 0.0 {
                return Err(sheet.row(0).error(
                    format!("the status of {} is 0", quoted(&unit.name)),
                    "give the hours on, or minus the hours off",
                ));
            }
            let power = if hours > 0.0 { cell(1)? } else { Some(0.0) };
            if let Some(row) = sheet.rows().nth(1).filter(|_| power.is_none()) {
                row.warn(&mut self.findings, &unit.name, "it has no value", "no ramp limit holds at the first step");
            }
            let state = InitialState::after(hours, power.unwrap_or(0.0), self.scenario.step_minutes);
            unit.initial = Some(if power.is_some() { state } else { state.at_unknown_power() });
        }
        Ok(())
    }

    /// Fails if a column names no unit, and looks meant for one that has no state.
    fn check_unread_columns(&mut self, sheet: &Sheet) -> Result<()> {
        let units = unit_keys(&self.data.generators)?;
        let is_stray = |title: &&String| !title.is_empty() && !units.contains(&key(without_zero_decimals(title)));
        for title in sheet.header.iter().filter(is_stray) {
            let message = format!("{} is no unit of gen.csv", quoted(title));
            if let Some(meant) = nearest(title, self.units_without_state()) {
                return Err(
                    sheet.error(message, format!("write {} if that is meant, or else remove it", quoted(meant)))
                );
            }
            self.findings.warn(&["initial_status.csv", title], message, "the column is left out");
        }
        Ok(())
    }
}
