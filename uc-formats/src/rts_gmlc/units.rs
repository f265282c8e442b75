//! `gen.csv`: tells the kinds of unit apart, and reads those that follow a series.

use uc_data::text::{key, quoted};
use uc_data::{ForcedOutages, ProfiledUnit, Series, StorageUnit, ThermalUnit};

use super::columns::*;
use super::reading::Reading;
use super::reservoirs::is_storage;
use super::thermal::has_heat_rates;
use crate::Result;
use crate::import::sheet::Row;
use crate::import::some_of;

/// The unit types that follow a series, as [`key`] gives them.
const PROFILED: [&str; 6] = ["wind", "pv", "rtpv", "hydro", "ror", "solar"];
const OPTIONAL_COLUMNS: [&str; 18] = [
    "Category",
    "Fuel",
    MIN_POWER,
    RUNNING_COST,
    START_COST,
    STOP_COST,
    PUMP_LOAD,
    EFFICIENCY,
    FUEL_PRICE,
    "Start Time Hot Hr",
    "Start Time Warm Hr",
    "Start Time Cold Hr",
    "Start Heat Hot MBTU",
    "Start Heat Warm MBTU",
    "Start Heat Cold MBTU",
    "Start Heat Hot MMBTU",
    "Start Heat Warm MMBTU",
    "Start Heat Cold MMBTU",
];

impl<'a> Reading<'a> {
    pub(super) fn add_units(&mut self) -> Result<()> {
        let sheet = &self.data.generators;
        sheet.refuse_misspelt(&OPTIONAL_COLUMNS)?;
        let (mut condensers, mut solar_thermal) = (Vec::new(), Vec::new());
        for row in sheet.rows() {
            let (name, bus, unit_type) = (row.identifier(UNIT)?, self.bus(row, BUS_ID)?, row.text("Unit Type")?);
            let category = Some(row.optional_text("Category")?.unwrap_or(unit_type).to_owned());
            match &*key(unit_type) {
                "synccond" => condensers.push(name),
                "csp" => solar_thermal.push(name),
                _ if is_storage(row) => {
                    let unit = StorageUnit { category, ..self.storage_unit(row, name, bus)? };
                    self.scenario.storage_units.push(unit);
                }
                _ if row.optional(PUMP_LOAD)?.is_some_and(|load| load > 0.0) && !has_heat_rates(row)? => {
                    let message =
                        format!("the unit has a {}, but its type is {}", quoted(PUMP_LOAD), quoted(unit_type));
                    return Err(row.error(message, "give the type STORAGE, or remove that load"));
                }
                known if PROFILED.contains(&known) || self.only_follows_series(row, name)? => {
                    let unit = ProfiledUnit {
                        category,
                        forced_outages: forced_outages(row)?,
                        ..self.profiled_unit(row, name, bus)?
                    };
                    self.scenario.profiled_units.push(unit);
                }
                _ => {
                    let forced_outages = forced_outages(row)?;
                    self.add_thermal_unit(
                        row,
                        ThermalUnit { category, forced_outages, ..ThermalUnit::new(name, bus, &[]) },
                    )?
                }
            }
        }
        for (names, why) in [
            (condensers, "give no real power"),
            (solar_thermal, "is solar thermal, with a turbine that runs on stored heat"),
        ] {
            for name in &names {
                self.leave_out_series(name, &[MIN_POWER, MAX_POWER]);
                self.leave_out_inflow(name);
            }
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

    /// Whether a unit of an unknown type has a series of its maximum, and nothing that only a thermal unit has.
    fn only_follows_series(&self, row: Row<'_>, name: &str) -> Result<bool> {
        let is_given = |column: &str| Result::Ok(row.optional(column)?.is_some_and(|value| value > 0.0));
        Ok(self.data.pointers.position(["Generator", name, MAX_POWER]).is_some()
            && !(has_heat_rates(row)? || is_given(FUEL_PRICE)? || is_given(UPTIME)? && is_given(DOWNTIME)?))
    }

    fn profiled_unit(&mut self, row: Row<'a>, name: &str, bus: &str) -> Result<ProfiledUnit> {
        let [least, most] = self.output_limits(row, name, f64::NEG_INFINITY)?;
        if self.data.pointers.position(["Generator", name, MAX_POWER]).is_none() {
            row.warn(&mut self.findings, MAX_POWER, "it has no series", "it is available in full at every step");
        } else if self.leave_out_inflow(name) {
            let repair = format!("its series of {} says what it can give", quoted(MAX_POWER));
            self.findings.warn(&["timeseries_pointers.csv", name], "the inflow is left out", repair);
        }
        if (0..self.span.steps).any(|t| most[t] < least[t]) {
            row.warn(&mut self.findings, MIN_POWER, "at times less is available", "the unit then gives what there is");
        }
        let mut unit = ProfiledUnit::new(name, bus, most.clone());
        unit.min_power = Series::from_fn(self.span.steps, |t| least[t].min(most[t]));
        unit.cost = (self.scenario.step_hours() * self.cost(row, RUNNING_COST)?).into();
        Ok(unit)
    }

    /// A unit's minimum and maximum, each from its series or else from its column. The series may cross, which derates
    /// the unit; the columns may not. The minimum may not be below `floor`.
    pub(super) fn output_limits(&mut self, row: Row<'_>, name: &str, floor: f64) -> Result<[Series; 2]> {
        let least = self.series_from(["Generator", name, MIN_POWER], floor)?;
        let most = self.series(["Generator", name, MAX_POWER])?;
        let (fixed_least, fixed_most) = (row.optional(MIN_POWER)?.unwrap_or(0.0), row.optional(MAX_POWER)?);
        if least.is_none() {
            // A maximum of 0 beside a series only fills the cell.
            if let Some(most) = fixed_most.filter(|&fixed| fixed < fixed_least && (fixed != 0.0 || most.is_none())) {
                let (least_name, most_name) = (quoted(MIN_POWER), quoted(MAX_POWER));
                let message = format!("the {fixed_least} of {least_name} is above the {most} of {most_name}");
                return Err(row.error(message, "correct one"));
            }
            if fixed_least < floor {
                return Err(
                    row.error(format!("{} is {fixed_least}", quoted(MIN_POWER)), format!("give {floor} or more"))
                );
            }
        }
        let most = most.map_or_else(|| row.number(MAX_POWER).map(Series::from), Ok)?;
        Ok([least.unwrap_or(fixed_least.into()), most])
    }

    /// A cost that the row need not have.
    pub(super) fn cost(&mut self, row: Row<'_>, column: &str) -> Result<f64> {
        if let Some(mark) = row.unknown_mark(column)? {
            row.warn(&mut self.findings, column, format!("it is {}", quoted(mark)), "there is no such cost");
        }
        Ok(row.optional(column)?.unwrap_or(0.0))
    }
}

fn forced_outages(row: Row<'_>) -> Result<ForcedOutages> {
    let [rate, repair_hours] = [row.size("FOR")?, row.size("MTTR Hr")?].map(|value| value.unwrap_or(0.0));
    if rate > 1.0 {
        return Err(row.error(format!("\"FOR\" is {rate}"), "give a share of the time, from 0 to 1"));
    }
    Ok(ForcedOutages { rate, repair_hours })
}
