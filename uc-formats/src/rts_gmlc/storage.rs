//! The storage units of `gen.csv`, with their volumes from `storage.csv`.

use uc_data::StorageUnit;
use uc_data::text::{key, quoted};

use super::columns::*;
use super::reading::Reading;
use super::reservoirs::Reservoirs;
use crate::Result;
use crate::import::sheet::{Row, Sheet};

const INFLOW: &str = "Natural_Inflow";

impl<'a> Reading<'a> {
    /// The whole loss is put on charging, as in the published conversion to PLEXOS.
    pub(super) fn storage_unit(&mut self, row: Row<'a>, name: &str, bus: &str) -> Result<StorageUnit> {
        let (head, hours) = (self.head_reservoir(row, name)?, self.scenario.step_hours());
        row.refuse_unknown(&[PUMP_LOAD, EFFICIENCY])?;
        head.refuse_unknown(&[INITIAL_VOLUME])?;
        let volume = head.size(MAX_VOLUME).and_then(|_| head.number(MAX_VOLUME))?;
        let (initial_volume, rating) = (head.size(INITIAL_VOLUME)?.unwrap_or(0.0), row.number(MAX_POWER)?);
        if initial_volume > volume {
            let message = format!("{} is above {}", quoted(INITIAL_VOLUME), quoted(MAX_VOLUME));
            return Err(head.error(message, "correct one"));
        }
        let mut unit = StorageUnit::new(name, bus, 1000.0 * volume, rating);
        (unit.initial_level, unit.allows_simultaneous) = (1000.0 * initial_volume, false.into());
        unit.final_min_level = Some(unit.initial_level);

        // A negative minimum is another way to give the charging rate.
        let least = row.optional(MIN_POWER)?.unwrap_or(0.0);
        let pump_load = row.size(PUMP_LOAD)?.filter(|&load| load > 0.0 || least >= 0.0);
        unit.charge.max_rate = pump_load.unwrap_or(if least < 0.0 { -least } else { rating }).into();
        unit.discharge.min_rate = least.max(0.0).into();
        if let Some(most) = self.series_from(["Generator", name, MAX_POWER], 0.0)? {
            unit.discharge.min_rate = most.map(|most| least.clamp(0.0, most));
            unit.discharge.max_rate = most;
        }
        for object in self.data.reservoirs.inflow_objects(name) {
            unit.inflow = self.series_from(["Generator", object, INFLOW], 0.0)?.unwrap_or(unit.inflow);
        }
        unit.discharge.cost = (hours * self.cost(row, RUNNING_COST)?).into();
        match row.optional(EFFICIENCY)? {
            Some(percent) if 1.0 < percent && percent <= 100.0 => unit.charge.efficiency = (percent / 100.0).into(),
            Some(other) => return Err(row.error(format!("{} is {other}", quoted(EFFICIENCY)), "give it in per cent")),
            None => row.warn(&mut self.findings, EFFICIENCY, "it has no value", "nothing is lost"),
        }
        if row.size(RAMP_RATE)?.is_some_and(|rate| 0.0 < rate && 60.0 * hours * rate < rating) {
            let place = ["gen.csv", name, RAMP_RATE];
            self.findings.depart(&place, "storage has no ramp limits here", "this one is left out");
        }
        Ok(unit)
    }

    fn head_reservoir(&self, row: Row<'_>, name: &str) -> Result<Row<'a>> {
        self.data.reservoirs.sheet().map_or(Ok(()), |sheet| sheet.refuse_misspelt(&[INITIAL_VOLUME, "position"]))?;
        let mut heads = self.data.reservoirs.of_unit(name);
        heads.retain(|reservoir| !reservoir.text("position").is_ok_and(|position| key(position) == "tail"));
        match heads[..] {
            [] => Err(row.error(format!("storage.csv has no row for {}", quoted(name)), "add one, with its volume")),
            [head] => Ok(head),
            [_, second, ..] => Err(second.error(
                format!("{} has a second reservoir", quoted(name)),
                "remove it, or put \"tail\" under \"position\"",
            )),
        }
    }

    /// Returns whether the unit has an inflow.
    pub(super) fn leave_out_inflow(&mut self, name: &str) -> bool {
        let objects = self.data.reservoirs.inflow_objects(name);
        objects.into_iter().filter(|object| self.leave_out_series(object, &[INFLOW])).count() > 0
    }

    pub(super) fn warn_of_storage(&mut self) {
        if !self.scenario.storage_units.is_empty() {
            let repair = "storage ends at least as full as it began, and loses only in charging";
            self.findings.warn(
                &["storage.csv"],
                "there is no final level, and one efficiency for the round trip",
                repair,
            );
        }
        if let Reservoirs::Foreign = self.data.reservoirs {
            let message = format!("it is no table of reservoirs by {}, and gen.csv has no storage unit", quoted(UNIT));
            self.findings.warn(&["storage.csv"], message, "it is left out");
        }
        for row in self.data.reservoirs.sheet().into_iter().flat_map(Sheet::rows) {
            let name = row.identifier(UNIT).unwrap_or_default();
            let is_thermal = self.scenario.thermal_units.iter().any(|unit| unit.name == name);
            if is_thermal || !self.data.generators.rows().any(|unit| unit.identifier(UNIT).is_ok_and(|id| id == name)) {
                let message = format!("gen.csv has no storage unit {}", quoted(name));
                row.warn(&mut self.findings, UNIT, message, "the row is left out");
            }
        }
    }
}
