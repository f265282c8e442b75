//! Generators, as units that must run.

use std::collections::HashMap;

use uc_data::{Findings, InitialState, ProfiledUnit, ThermalUnit};

use super::costs::Cost;
use super::grid::Buses;
use super::tables::{Case, Row, generator};
use crate::import::curve;
use crate::import::curve::Point;
use crate::{Draft, Result};

/// A generator that is in service.
pub struct Generator<'a> {
    pub row: Row<'a>,
    pub name: String,
    pub bus: String,
    pub fuel: Option<&'a str>,
    pub cost: Cost,
}

pub fn name(case: &Case, row: usize) -> String {
    case.names.get(row - 1).cloned().unwrap_or_else(|| format!("g{row}"))
}

/// `ceiling` stands for an infinite limit on output. A generator that has an entry in `labels` counts as in service.
pub fn in_service<'a>(
    case: &'a Case,
    buses: &Buses,
    ceiling: f64,
    labels: &'a HashMap<String, Option<String>>,
    findings: &mut Findings,
) -> Result<Vec<Generator<'a>>> {
    let mut all = Vec::new();
    for row in case.generators.rows() {
        let (bus, status) = (buses.at(row, generator::BUS)?, row.get(generator::STATUS)?);
        let label = labels.get(&name(case, row.number));
        let Some(bus) = bus.filter(|_| status > 0.0 || label.is_some()) else { continue };
        let [least, most] =
            row.output_limits()?.map(|limit| if limit.is_finite() { limit } else { ceiling.copysign(limit) });
        if least > most {
            return Err(row.error(
                "the minimum output is above the maximum",
                "give the maximum in column 9, and the minimum in 10",
            ));
        }
        let cost = Cost::read(case.costs.row(row.number), least, most)?;
        all.push(Generator {
            row,
            name: name(case, row.number),
            bus,
            fuel: label.and_then(Option::as_ref).or(case.fuels.get(row.number - 1)).map(|fuel| &**fuel),
            cost,
        });
    }
    let left_out = case.generators.rows().len() - all.len();
    if left_out > 0 {
        findings.warn(&["gen"], format!("{left_out} of the generators are out of service"), "they are left out");
    }
    Ok(all)
}

/// A unit that has been on and must stay on, with this curve in $/h.
pub fn always_on(name: &str, bus: &str, points: &[Point], scenario: &Draft) -> ThermalUnit {
    let per_step: Vec<Point> = points.iter().map(|&(power, cost)| (power, scenario.step_hours() * cost)).collect();
    let mut unit = ThermalUnit::new(name, bus, &per_step);
    unit.must_run = true.into();
    unit.initial = Some(InitialState::on(1, points[0].0));
    unit
}

impl Generator<'_> {
    /// A thermal unit cannot take power, so each piece of the curve below 0 MW becomes a profiled unit. The curve is
    /// convex, so they fill in order.
    pub fn add(&self, scenario: &mut Draft, findings: &mut Findings) {
        let Cost { ref points, quadratic } = self.cost;
        let (least, most, hours) = (points[0].0, points[points.len() - 1].0, scenario.step_hours());
        let (mut points, category) = (points.clone(), self.fuel.map(str::to_owned));
        if least < 0.0 {
            let mut add = |name: String, least: f64, most: f64, price: f64, quadratic: f64| {
                let mut unit = ProfiledUnit::new(name, &self.bus, most);
                (unit.min_power, unit.cost) = (least.into(), (hours * price).into());
                (unit.quadratic_cost, unit.category) = ((hours * quadratic).into(), category.clone());
                scenario.profiled_units.push(unit);
            };
            for (nth, piece) in curve::between(&points, least, most.min(0.0)).windows(2).rev().enumerate() {
                let price = curve::slope(piece) + 2.0 * quadratic * piece[1].0;
                add(format!("{} intake {}", self.name, nth + 1), piece[0].0 - piece[1].0, 0.0, price, quadratic);
            }
            if most < 0.0 {
                add(format!("{} fixed intake", self.name), most, most, 0.0, 0.0);
            }
            points = if most > 0.0 { curve::between(&points, 0.0, most) } else { vec![(0.0, self.cost.at(most))] };
            let repair = "what it takes is the output of profiled units with \"intake\" in their names";
            self.row.note(|place| findings.warn(place, "the minimum output is negative", repair));
        }
        let unit = always_on(&self.name, &self.bus, &points, scenario);
        scenario.thermal_units.push(ThermalUnit { category, quadratic_cost: (hours * quadratic).into(), ..unit });
    }
}
