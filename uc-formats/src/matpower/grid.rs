//! Buses, branches and DC lines, in the model of `rundcopf`.

use std::collections::HashMap;

use uc_data::{Bus, Findings, Line, Link, Shunt};

use super::costs::Cost;
use super::tables::{Case, Row, branch, bus, dc_line};
use crate::import::{HARD, curve};
use crate::{Draft, Result};

/// In p.u., what stands for a reactance of 0. It holds the branch's ends at nearly one angle.
const LEAST_REACTANCE: f64 = 1e-7;
/// MATPOWER takes a rating from this up for no limit.
const UNLIMITED: f64 = 1e10;

/// By number, whether each bus is part of the grid.
pub struct Buses(HashMap<usize, bool>);

impl Buses {
    pub fn add(case: &Case, scenario: &mut Draft, findings: &mut Findings) -> Result<Self> {
        let mut is_kept = HashMap::new();
        for row in case.buses.rows() {
            let (number, is_isolated) = (row.whole(bus::NUMBER)?, row.get(bus::TYPE)? == bus::ISOLATED);
            if is_kept.insert(number, !is_isolated).is_some() {
                return Err(row.error(format!("bus {number} is listed again"), "give each bus its own number"));
            }
            if is_isolated {
                row.note(|place| {
                    findings.warn(place, "the bus is isolated", "it is left out, with its load, units and branches")
                });
                continue;
            }
            scenario.buses.push(Bus::new(number.to_string(), row.get(bus::LOAD)?));
            let draw = row.get(bus::CONDUCTANCE)?;
            if draw != 0.0 {
                scenario.shunts.push(Shunt::new(format!("shunt {number}"), number.to_string(), draw / case.base_mva));
            }
        }
        Ok(Self(is_kept))
    }

    /// The name of the bus in this column, unless that is isolated.
    pub fn at(&self, row: Row<'_>, column: usize) -> Result<Option<String>> {
        let number = row.whole(column)?;
        let is_kept =
            self.0.get(&number).ok_or_else(|| row.error(format!("bus {number} is not in `bus`"), "add it there"))?;
        Ok(is_kept.then(|| number.to_string()))
    }
}

pub fn line_name(row: usize) -> String {
    format!("l{row}")
}

/// A branch's flow is (θ from − θ to − shift) / (x × tap).
pub fn add_branches(case: &Case, buses: &Buses, scenario: &mut Draft, findings: &mut Findings) -> Result<()> {
    for row in case.branches.rows() {
        let Some((from, to)) = buses.at(row, branch::FROM)?.zip(buses.at(row, branch::TO)?) else { continue };
        if from == to {
            row.note(|place| findings.warn(place, "the branch joins a bus to itself", "it is left out"));
            continue;
        }
        let (mut reactance, is_in_service) = (row.get(branch::REACTANCE)?, row.get(branch::STATUS)? != 0.0);
        // The star of a transformer with three windings may have an arm that is 0 but for rounding.
        if reactance.abs() < 1e-12 {
            reactance = LEAST_REACTANCE;
            row.note(|place| findings.warn(place, "the reactance is 0", format!("{LEAST_REACTANCE:e} is used")));
        }
        let tap = Some(row.get(branch::TAP)?).filter(|&tap| tap != 0.0).unwrap_or(1.0);
        let mut line = Line::new(line_name(row.number), from, to, case.base_mva / (reactance * tap));
        line.phase_shift = row.get(branch::SHIFT)?.to_radians();
        line.in_service = is_in_service.into();
        line.penalty = HARD.into();
        let [long_term, short_term, emergency] = branch::RATINGS.map(|column| row.limit(column));
        let ratings = [emergency?, short_term?, long_term?];
        if let Some(rating) = ratings.iter().find(|&&rating| rating < 0.0) {
            return Err(row.error(format!("a rating is {rating}"), "give 0 for no limit"));
        }
        let first_of =
            |ratings: &[f64]| ratings.iter().copied().find(|&rating| rating != 0.0).filter(|&limit| limit < UNLIMITED);
        line.normal_limit = first_of(&ratings[2..]).unwrap_or(f64::INFINITY).into();
        line.emergency_limit = first_of(&ratings).unwrap_or(f64::INFINITY).into();

        let [least, most] = branch::ANGLES.map(|column| row.limit(column));
        let (least, most) = (least?, most?);
        let radians = |degrees: f64| if degrees.abs() < 360.0 { degrees.to_radians() } else { degrees * f64::INFINITY };
        if is_in_service && (least, most) != (0.0, 0.0) && (least > -360.0 || most < 360.0) {
            (line.min_angle, line.max_angle) = (radians(least), radians(most));
        }
        scenario.lines.push(line);
    }
    Ok(())
}

/// A DC line's buses, unless it is out of service.
pub fn dc_ends(row: Row<'_>, buses: &Buses) -> Result<Option<(String, String)>> {
    let (ends, status) = (buses.at(row, dc_line::FROM)?.zip(buses.at(row, dc_line::TO)?), row.get(dc_line::STATUS)?);
    Ok(ends.filter(|_| status > 0.0))
}

/// The share of a DC line's flow that is not lost.
pub fn dc_efficiency(row: Row<'_>) -> Result<f64> {
    match row.get(dc_line::LOSS_SHARE)? {
        share if (0.0..1.0 - 1e-6).contains(&share) => Ok(1.0 - share),
        share => Err(row.error(format!("the share that is lost is {share}"), "give at least 0, and less than 1")),
    }
}

/// The least and the greatest flow at a DC line's "from" end, which may be infinite. MATPOWER puts a negative limit
/// on the "to" end, where the power then enters.
pub fn dc_flow_limits(row: Row<'_>) -> Result<[f64; 2]> {
    let (fixed_loss, efficiency) = (row.get(dc_line::FIXED_LOSS)?, dc_efficiency(row)?);
    let at_source = |limit: f64| if limit < 0.0 { (limit + fixed_loss) / efficiency } else { limit };
    let [least, most] = dc_line::FLOWS.map(|column| row.power_limit(column).map(at_source));
    Ok([least?, most?])
}

/// A DC line delivers flow − (fixed loss + share × flow). Each piece of its cost curve is a link. Returns the cost that
/// no flow changes, in $/h. `ceiling` stands for an infinite limit.
pub fn add_dc_lines(
    case: &Case,
    buses: &Buses,
    ceiling: f64,
    scenario: &mut Draft,
    findings: &mut Findings,
) -> Result<f64> {
    let (mut fixed_cost, hours) = (0.0, scenario.step_hours());
    for row in case.dc_lines.rows() {
        let Some((from, to)) = dc_ends(row, buses)? else { continue };
        let (name, efficiency) = (format!("dc{}", row.number), dc_efficiency(row)?);
        let [mut least, most] =
            dc_flow_limits(row)?.map(|flow| if flow.is_finite() { flow } else { ceiling.copysign(flow) });
        if least > most {
            return Err(row.error("the least flow is above the greatest", "correct columns 10 and 11"));
        }
        if least < 0.0 && efficiency != 1.0 {
            let what = "the line has losses and may run backwards, where MATPOWER's formula gains energy";
            row.note(|place| findings.depart(place, what, "it loses the same share either way, at no cost backwards"));
            let mut back = Link::new(format!("{name} backwards"), &to, &from, -least);
            (back.min_flow, back.efficiency) = ((-most).max(0.0).into(), efficiency.into());
            scenario.links.push(back);
            least = 0.0;
        }
        let Cost { mut points, quadratic } = Cost::read(case.dc_costs.row(row.number), least, most.max(least))?;
        if let [(flow, cost)] = points[..] {
            points.push((flow, cost));
        }
        for (nth, piece) in points.windows(2).enumerate() {
            let slope = if piece[1].0 > piece[0].0 { curve::slope(piece) } else { 0.0 };
            let (name, start) =
                if nth == 0 { (name.clone(), 0.0) } else { (format!("{name} part {}", nth + 1), piece[0].0) };
            let mut link = Link::new(name, &from, &to, piece[1].0 - start);
            (link.min_flow, link.efficiency, link.cost) =
                ((piece[0].0 - start).into(), efficiency.into(), (hours * slope).into());
            link.quadratic_cost = (hours * quadratic).into();
            fixed_cost += if nth == 0 { piece[1].1 - slope * piece[1].0 } else { 0.0 };
            scenario.links.push(link);
        }
        let fixed_loss = row.get(dc_line::FIXED_LOSS)?;
        if fixed_loss != 0.0 {
            scenario.shunts.push(Shunt::new(format!("{name} loss"), to, fixed_loss / case.base_mva));
        }
    }
    if scenario.buses.len() > 1 && scenario.lines.is_empty() && scenario.links.is_empty() {
        let message = format!("no branch joins any of the {} buses", scenario.buses.len());
        findings.error(&["branch"], message, "add the branches, or put everything at one bus");
    }
    if !scenario.links.is_empty() {
        findings.warn(&["dcline"], "MATPOWER uses these lines only after `toggle_dcline`", "here they are in use");
    }
    Ok(fixed_cost)
}
