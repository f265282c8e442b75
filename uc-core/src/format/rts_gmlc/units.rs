//! `gen.csv`, `storage.csv` and `initial_status.csv`.

use std::collections::HashSet;
use std::path::Path;

use super::Draft;
use crate::format::import::curve::{self, Point};
use crate::format::import::merit_order::{DERIVED, derive_initial_states};
use crate::format::import::sheet::{Row, Sheet, key};
use crate::format::import::{fuel_for, some_of, steps_in};
use crate::format::read_text;
use crate::text::quoted;
use crate::{
    FuelUse, InitialState, ProfiledUnit, Result, Series, ShutdownCost, StartupCategory, StorageUnit, ThermalUnit,
};

const NAME: &str = "GEN UID";
const MIN_POWER: &str = "PMin MW";
const MAX_POWER: &str = "PMax MW";
const TONNES_PER_POUND: f64 = 0.000_453_592_37;
/// The unit types that follow a series, as [`key`] gives them.
const PROFILED: [&str; 6] = ["wind", "pv", "rtpv", "hydro", "ror", "solar"];

pub fn is_inflow(parameter: &str) -> bool {
    key(parameter) == "naturalinflow"
}

/// Its header names units.
pub fn read_initial_status(path: &Path, generators: &Sheet) -> Result<Sheet> {
    let names: HashSet<String> = generators.rows().map(|row| row.identifier(NAME).map(key)).collect::<Result<_>>()?;
    let names_unit =
        |cells: &csv::StringRecord, _: Option<&csv::StringRecord>| cells.iter().any(|cell| names.contains(&key(cell)));
    Sheet::parse(&read_text(path)?, &path.display().to_string(), "the name of a unit in gen.csv", names_unit)
}

impl<'a> Draft<'a> {
    pub(super) fn add_units(&mut self) -> Result<()> {
        let (mut condensers, mut solar_thermal) = (Vec::new(), Vec::new());
        for row in self.data.generators.rows() {
            let (name, bus, unit_type) = (row.identifier(NAME)?, self.bus(row, "Bus ID")?, row.text("Unit Type")?);
            let category = Some(row.optional_text("Category")?.unwrap_or(unit_type).to_owned());
            let limits = [self.series(["Generator", name, MIN_POWER])?, self.series(["Generator", name, MAX_POWER])?];
            match &*key(unit_type) {
                "synccond" => condensers.push(name),
                "csp" => solar_thermal.push(name),
                "storage" => {
                    self.scenario.storage_units.push(StorageUnit { category, ..self.storage_unit(row, name, bus)? })
                }
                own if PROFILED.contains(&own) || limits[1].is_some() && row.optional("HR_avg_0")?.is_none() => {
                    let [least, most] = limits;
                    let mut unit =
                        ProfiledUnit::new(name, bus, most.map_or_else(|| row.number(MAX_POWER).map(Series::from), Ok)?);
                    unit.min_power = least.unwrap_or(row.optional(MIN_POWER)?.unwrap_or(0.0).into());
                    unit.cost = (self.scenario.step_hours() * row.optional("VOM")?.unwrap_or(0.0)).into();
                    self.scenario.profiled_units.push(ProfiledUnit { category, ..unit });
                }
                _ => {
                    self.add_thermal_unit(row, ThermalUnit { category, ..ThermalUnit::new(name, bus, &[]) }, limits)?
                }
            }
        }
        for (names, why) in [
            (condensers, "give no real power"),
            (solar_thermal, "is solar thermal, with a turbine that runs on stored heat"),
        ] {
            if !names.is_empty() {
                self.findings.warn(&["gen.csv"], format!("{} {why}", some_of(names)), "such units are left out");
            }
        }
        self.findings.warn(
            &["gen.csv"],
            "there are no limits for starts and stops",
            "a unit starts and stops at its minimum output",
        );
        Ok(())
    }

    fn add_thermal_unit(
        &mut self,
        row: Row<'a>,
        mut unit: ThermalUnit,
        [least, most]: [Option<Series>; 2],
    ) -> Result<()> {
        let hours = self.scenario.step_hours();
        let (least, most) =
            (least.unwrap_or(row.number(MIN_POWER)?.into()), most.unwrap_or(row.number(MAX_POWER)?.into()));
        let steps = if least.is_constant() && most.is_constant() { 1 } else { self.scenario.steps };
        if least[0] > most[0] && steps == 1 {
            return Err(row.error("the minimum output is above the maximum", "correct one"));
        }
        // A unit that is derated below its minimum is out.
        unit.commitment = Series::from_fn(steps, |t| (most[t] < least[t]).then_some(false));
        let heat = heat_curve(row)?;
        let burnt = curve::as_series(
            &(0..steps).map(|t| curve::between(&heat, least[t], most[t].max(least[t]))).collect::<Vec<_>>(),
        );
        let running_cost = hours * row.optional("VOM")?.unwrap_or(0.0);
        unit.cost_curve = burnt.clone();
        unit.cost_curve.iter_mut().for_each(|point| point.cost = point.power.map(|power| running_cost * power));

        let mut required = |column: &str| {
            let value = row.require(column).and_then(|_| row.size(column))?;
            if value.is_none() {
                self.findings.warn(&["gen.csv", &unit.name, column], "it has no value", "there is no such limit");
            }
            Result::Ok(value)
        };
        let downtime = required("Min Down Time Hr")?.unwrap_or(0.0);
        unit.min_downtime = steps_in(downtime, hours).max(1);
        unit.min_uptime = steps_in(required("Min Up Time Hr")?.unwrap_or(0.0), hours).max(1);
        unit.ramp_up = required("Ramp Rate MW/Min")?.map_or(f64::INFINITY, |rate| 60.0 * hours * rate);
        unit.ramp_down = unit.ramp_up;
        unit.startup_limit = least.stored().iter().copied().fold(0.0, f64::max);
        unit.shutdown_limit = unit.startup_limit;
        let (starts, cost) =
            (start_heats(row, unit.min_downtime, hours)?, row.optional("Non Fuel Start Cost $")?.unwrap_or(0.0));
        unit.startup = starts.iter().map(|&(delay, _)| StartupCategory { delay, cost }).collect();

        // The published column has "Unit-specific" where it has no figure.
        let emissions = TONNES_PER_POUND * row.size("Emissions CO2 Lbs/MMBTU").unwrap_or(None).unwrap_or(0.0);
        let price = self.series(["Generator", &unit.name, "Fuel Price $/MMBTU"])?;
        let price = price.map_or_else(|| row.number("Fuel Price $/MMBTU").map(Series::from), Ok)?;
        let fuel =
            fuel_for(&mut self.scenario, &unit.name, row.optional_text("Fuel")?.unwrap_or("fuel"), price, emissions);
        let mut fuel_use = FuelUse::new(&unit.name, fuel, &[]);
        fuel_use.curve = burnt.iter().map(|point| point.cost.map(|heat| hours * heat)).collect();
        fuel_use.startup = starts.iter().map(|start| start.1).collect();
        self.scenario.add(fuel_use);
        if let Some(cost) = row.optional("Non Fuel Shutdown Cost $")?.filter(|&cost| cost != 0.0) {
            self.scenario.add(ShutdownCost::new(&unit.name, cost));
        }
        self.scenario.thermal_units.push(unit);
        Ok(())
    }

    /// The whole loss is put on charging, as in the published conversion to PLEXOS.
    fn storage_unit(&self, row: Row<'a>, name: &str, bus: &str) -> Result<StorageUnit> {
        let is_head = |own: &Row<'_>| {
            own.identifier(NAME).is_ok_and(|own| own == name)
                && !own.text("position").is_ok_and(|position| key(position) == "tail")
        };
        let head = self.data.storage.iter().flat_map(Sheet::rows).find(is_head);
        let head = head.ok_or_else(|| {
            row.error(format!("storage.csv has no row for {}", quoted(name)), "add one, with its volume")
        })?;
        let mut unit = StorageUnit::new(name, bus, 1000.0 * head.number("Max Volume GWh")?, row.number(MAX_POWER)?);
        unit.initial_level = 1000.0 * head.size("Initial Volume GWh")?.unwrap_or(0.0);
        unit.final_min_level = Some(unit.initial_level);
        row.size("Pump Load MW")?.into_iter().for_each(|rate| unit.charge.max_rate = rate.into());
        unit.discharge.cost = (self.scenario.step_hours() * row.optional("VOM")?.unwrap_or(0.0)).into();
        match row.optional("Storage Roundtrip Efficiency")?.unwrap_or(100.0) {
            percent if 1.0 < percent && percent <= 100.0 => unit.charge.efficiency = (percent / 100.0).into(),
            other => return Err(row.error(format!("the efficiency is {other}"), "give it in per cent")),
        }
        Ok(unit)
    }

    /// The first row has the hours on, or off as a negative number, and the second, if there is one, the last output.
    pub(super) fn set_initial_states(&mut self) -> Result<()> {
        if !self.scenario.storage_units.is_empty() {
            let repair = "storage ends at least as full as it began, and loses only in charging";
            self.findings.warn(
                &["storage.csv"],
                "there is no final level, and one efficiency for the round trip",
                repair,
            );
        }
        if let Some(sheet) = &self.data.initial_status {
            for unit in &mut self.scenario.thermal_units {
                let cell = |nth: usize| sheet.rows().nth(nth).map_or(Ok(None), |row| row.optional(&unit.name));
                let Some(hours) = cell(0)? else { continue };
                if hours == 0.0 {
                    return Err(sheet.row(0).error(
                        format!("the status of {} is 0", quoted(&unit.name)),
                        "give the hours on, or minus the hours off",
                    ));
                }
                let power = if hours > 0.0 { cell(1)?.unwrap_or(unit.min_power(0)) } else { 0.0 };
                unit.initial = Some(InitialState::after(hours, power, self.scenario.step_minutes));
            }
            self.findings.warn(&["initial_status.csv"], "it has no date", "it is taken for the start of the span");
        }
        let lacking = self.scenario.thermal_units.iter().filter(|unit| unit.initial.is_none()).count();
        if lacking > 0 {
            derive_initial_states(&mut self.scenario);
            self.findings.warn(
                &[],
                format!("no initial_status.csv gives the state of {lacking} thermal units"),
                DERIVED,
            );
        }
        Ok(())
    }
}

/// In MMBtu/h. Heat rates are in Btu/kWh: an average up to the first point, and then one for each segment.
fn heat_curve(row: Row<'_>) -> Result<Vec<Point>> {
    let capacity = row.number(MAX_POWER)?;
    let first = capacity * row.number("Output_pct_0")?;
    let mut points = vec![(first, first * row.number("HR_avg_0")? / 1000.0)];
    for nth in 1.. {
        let Some(share) = row.optional(&format!("Output_pct_{nth}"))?.filter(|&share| share != 0.0) else { break };
        let ((before, heat), power) = (points[points.len() - 1], share * capacity);
        if power > before {
            points.push((power, heat + (power - before) * row.number(&format!("HR_incr_{nth}"))? / 1000.0));
        } else if power < before {
            return Err(row.error(format!("\"Output_pct_{nth}\" is below the one before"), "give rising shares"));
        }
    }
    if points[points.len() - 1].0 > 1.5 * capacity {
        return Err(row.error("the last \"Output_pct\" is far above 1", "give shares of the maximum, not percentages"));
    }
    Ok(points)
}

/// The steps off from which each category applies, with its MMBtu. As in Egret, no delay is below the minimum downtime,
/// the coldest of those with one delay stands, and the first applies from the minimum downtime.
fn start_heats(row: Row<'_>, min_downtime: usize, hours: f64) -> Result<Vec<(usize, f64)>> {
    let mut starts: Vec<(usize, f64)> = Vec::new();
    for warmth in ["Hot", "Warm", "Cold"] {
        let heat = row.size(&format!("Start Heat {warmth} MBTU"))?.or(row.size(&format!("Start Heat {warmth} MMBTU"))?);
        let Some(heat) = heat else { continue };
        let delay = steps_in(row.size(&format!("Start Time {warmth} Hr"))?.unwrap_or(0.0), hours).max(min_downtime);
        starts.retain(|hotter| hotter.0 < delay);
        starts.push((delay, heat));
    }
    starts.resize(starts.len().max(1), (0, 0.0));
    starts[0].0 = min_downtime;
    Ok(starts)
}
