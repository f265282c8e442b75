//! The thermal units of `gen.csv`.

use uc_data::text::{key, quoted};
use uc_data::{SLACK, Series, StartupCategory, ThermalUnit};

use super::columns::*;
use super::reading::Reading;
use crate::Result;
use crate::import::curve::Point;
use crate::import::sheet::Row;
use crate::import::{curve, fuel_for, steps_in};

const TONNES_PER_POUND: f64 = 0.000_453_592_37;
const AVERAGE_HEAT_RATE: &str = "HR_avg_0";

pub fn has_heat_rates(row: Row<'_>) -> Result<bool> {
    let is_given = |column: &str| Result::Ok(row.optional(column)?.is_some_and(|rate| rate != 0.0));
    Ok(is_given(AVERAGE_HEAT_RATE)? || is_given("HR_incr_1")?)
}

impl<'a> Reading<'a> {
    pub(super) fn add_thermal_unit(&mut self, row: Row<'a>, mut unit: ThermalUnit) -> Result<()> {
        let hours = self.scenario.step_hours();
        let ranges = self.operating_ranges(row, &mut unit)?;
        let price = self.series(["Generator", &unit.name, FUEL_PRICE])?.or(row.optional(FUEL_PRICE)?.map(Series::from));
        let heat = self.heat_curve(row, price.as_ref())?;
        let burnt: Vec<_> = ranges.iter().map(|&(least, most)| curve::between(&heat, least, most)).collect();
        let (burnt, running_cost) = (curve::as_series(&burnt), hours * self.cost(row, RUNNING_COST)?);
        unit.cost_curve = burnt.clone();
        unit.cost_curve.iter_mut().for_each(|point| point.cost = point.power.map(|power| running_cost * power));

        let mut required = |column: &str| {
            let value = row.require(column).and_then(|_| row.size(column))?;
            if value.is_none() {
                row.warn(&mut self.findings, column, "it has no value", "there is no such limit");
            }
            Result::Ok(value)
        };
        unit.min_downtime = steps_in(required(DOWNTIME)?.unwrap_or(0.0), hours).max(1);
        unit.min_uptime = steps_in(required(UPTIME)?.unwrap_or(0.0), hours).max(1);
        unit.ramp_up = required(RAMP_RATE)?.map_or(f64::INFINITY, |rate| 60.0 * hours * rate);
        unit.ramp_down = unit.ramp_up;
        unit.startup_limit = ranges.iter().map(|range| range.0).fold(0.0, f64::max);
        unit.shutdown_limit = unit.startup_limit;
        let (starts, cost) = (start_heats(row, unit.min_downtime, hours)?, self.cost(row, START_COST)?);
        unit.startup = starts.iter().map(|&(delay, _)| StartupCategory { delay, cost }).collect();

        let burns = heat.iter().any(|point| point.1 != 0.0) || starts.iter().any(|start| start.1 != 0.0);
        if price.is_some() || burns {
            let price = price.map_or_else(|| row.number(FUEL_PRICE).map(Series::from), Ok)?;
            let label = row.optional_text("Fuel")?.unwrap_or("fuel");
            unit.fuel = Some(fuel_for(&mut self.scenario, &unit.name, label, price, emissions(row)?));
            unit.fuel_curve = burnt.iter().map(|point| point.cost.map(|heat| hours * heat)).collect();
            unit.startup_fuel = starts.iter().map(|start| start.1).collect();
        }
        unit.shutdown_cost = self.cost(row, STOP_COST)?;
        self.scenario.thermal_units.push(unit);
        Ok(())
    }

    /// The least and the greatest output while on, at each step or for all. The unit is out of service while its series
    /// derate it below its minimum, or to nothing.
    fn operating_ranges(&mut self, row: Row<'_>, unit: &mut ThermalUnit) -> Result<Vec<(f64, f64)>> {
        if self.data.pointers.position(["Generator", &unit.name, MIN_POWER]).is_none() {
            row.number(MIN_POWER)?;
        }
        let [least, most] = self.output_limits(row, &unit.name, 0.0)?;
        let steps = if least.is_constant() && most.is_constant() { 1 } else { self.scenario.steps };
        let is_out = |t: usize| most[t] < least[t] - SLACK || most[t] <= 0.0;
        unit.in_service = Series::from_fn(steps, |t| !is_out(t));
        // The limits on starts and stops follow from the highest minimum, which an outage must not raise.
        let highest = (0..steps).filter(|&t| !is_out(t)).map(|t| least[t]).reduce(f64::max).unwrap_or(f64::INFINITY);
        let range = |t: usize| match is_out(t) {
            true => (least[t].min(highest), least[t].min(highest)),
            false => (least[t], most[t].max(least[t])),
        };
        Ok((0..steps).map(range).collect())
    }

    /// In MMBtu/h. Heat rates are in Btu/kWh: an average up to the first point, and then one for each segment.
    fn heat_curve(&mut self, row: Row<'_>, fuel_price: Option<&Series>) -> Result<Vec<Point>> {
        let is_free = fuel_price.is_none_or(|price| *price == 0.0.into());
        if is_free && row.optional(AVERAGE_HEAT_RATE)?.is_none() && !has_heat_rates(row)? {
            let repair = format!("the unit burns no fuel, and its output costs only its {}", quoted(RUNNING_COST));
            row.warn(&mut self.findings, AVERAGE_HEAT_RATE, "there are no heat rates", repair);
            return Ok(vec![(0.0, 0.0)]);
        }
        let (capacity, average) = (row.number(MAX_POWER)?, heat_rate(row, AVERAGE_HEAT_RATE)?);
        let share = |nth: usize| Result::Ok(row.size(&format!("Output_pct_{nth}"))?.filter(|&share| share != 0.0));
        let first = capacity * if share(1)?.is_some() { row.number("Output_pct_0")? } else { share(0)?.unwrap_or(0.0) };
        let (mut points, mut nth) = (vec![(first, first * average / 1000.0)], 1);
        while let Some(share) = share(nth)? {
            let ((before, heat), power) = (points[points.len() - 1], share * capacity);
            if power > before {
                points.push((power, heat + (power - before) * heat_rate(row, &format!("HR_incr_{nth}"))? / 1000.0));
            } else if power < before {
                return Err(row.error(format!("\"Output_pct_{nth}\" is below the one before"), "give rising shares"));
            }
            nth += 1;
        }
        let last = points[points.len() - 1].0;
        let has_next_rate = row.optional(&format!("HR_incr_{nth}"))?.is_some_and(|rate| rate != 0.0);
        if last < capacity * (1.0 - 1e-3) && (has_next_rate || share(nth + 1)?.is_some()) {
            return Err(row.error(format!("\"Output_pct_{nth}\" has no value, but the curve goes on"), "give one"));
        }
        if last > 1.5 * capacity {
            return Err(
                row.error("the last \"Output_pct\" is far above 1", "give shares of the maximum, not percentages")
            );
        }
        if points.len() == 1 {
            if row.optional(MIN_POWER)? != Some(capacity) {
                row.warn(&mut self.findings, AVERAGE_HEAT_RATE, "it is the only heat rate", "it holds at every output");
            }
            return Ok(vec![(0.0, 0.0), (1000.0, average)]);
        }
        Ok(points)
    }
}

fn heat_rate(row: Row<'_>, column: &str) -> Result<f64> {
    row.size(column).and_then(|_| row.number(column))
}

/// In t/MMBtu. The published column has "Unit-specific" where it has no figure.
fn emissions(row: Row<'_>) -> Result<f64> {
    match row.optional_text(CO2)? {
        Some(cell) if key(cell) != "unitspecific" => Ok(TONNES_PER_POUND * row.size(CO2)?.unwrap_or(0.0)),
        _ => Ok(0.0),
    }
}

/// The steps off from which each category applies, with its MMBtu. As in Egret, no delay is below the minimum downtime,
/// the coldest of those with one delay stands, and the first applies from the minimum downtime.
fn start_heats(row: Row<'_>, min_downtime: usize, hours: f64) -> Result<Vec<(usize, f64)>> {
    let (mut starts, mut is_timed) = (Vec::<(usize, f64)>::new(), false);
    for warmth in ["Hot", "Warm", "Cold"] {
        let heat = row.size(&format!("Start Heat {warmth} MBTU"))?.or(row.size(&format!("Start Heat {warmth} MMBTU"))?);
        let Some(heat) = heat else { continue };
        let column = format!("Start Time {warmth} Hr");
        let time = row.size(&column)?;
        match time {
            None if is_timed && heat == 0.0 => continue,
            None if is_timed => _ = row.number(&column)?,
            _ => is_timed = time.is_some(),
        }
        let delay = steps_in(time.unwrap_or(0.0), hours).max(min_downtime);
        starts.retain(|hotter| hotter.0 < delay);
        starts.push((delay, heat));
    }
    starts.resize(starts.len().max(1), (0, 0.0));
    starts[0].0 = min_downtime;
    Ok(starts)
}
