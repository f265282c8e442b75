//! The changes made to sound data, each with a warning. A second pass changes nothing.

use super::keys::*;
use crate::diagnostic::Findings;
use crate::instance::MOST_STEPS;
use crate::instance::keys::GENERATORS;
use crate::text::{number, remove_repeats};
use crate::{Scenario, Series, ThermalUnit};

/// Longer than any horizon, and short enough to survive a trip through hours.
const LONGEST_TIME: usize = 10 * MOST_STEPS;

pub(super) fn repair(scenario: &mut Scenario, findings: &mut Findings) {
    for unit in &mut scenario.thermal_units {
        make_curve_convex(unit, scenario.steps, findings);
        make_startups_increasing(unit, findings);
        raise_startup_limit(unit, findings);
        unit.min_uptime = unit.min_uptime.clamp(1, LONGEST_TIME);
        unit.min_downtime = unit.min_downtime.clamp(1, LONGEST_TIME);
        unit.startup.iter_mut().for_each(|category| category.delay = category.delay.min(LONGEST_TIME));
        remove_repeats(&mut unit.reserves);
        if let Some(initial) = &mut unit.initial {
            initial.steps = initial.steps.min(LONGEST_TIME);
            if !initial.is_on && initial.power != 0.0 {
                let message = format!("it is {}, but the unit is off", number(initial.power));
                findings.warn(&[GENERATORS, &unit.name, INITIAL_POWER], message, "0 is used");
                initial.power = 0.0;
            }
        }
    }
}

fn make_curve_convex(unit: &mut ThermalUnit, steps: usize, findings: &mut Findings) {
    let steps = unit.curve_steps(steps);
    let convex_costs = |step| {
        let rises = unit.segments(step).map(|segment| segment.slope * segment.width);
        let costs = rises.scan(unit.min_power_cost(step), |cost, rise| {
            *cost += rise;
            Some(*cost)
        });
        costs.collect::<Vec<f64>>()
    };
    // Straight curves in real files bend the wrong way by rounding alone, which is not worth a warning.
    let is_moved = |step| {
        let pairs = unit.cost_curve[1..].iter().map(|point| point.cost[step]).zip(convex_costs(step));
        pairs.into_iter().any(|(given, convex)| (given - convex).abs() > 1e-6 + 1e-9 * given.abs())
    };
    if !(0..steps).any(is_moved) {
        return;
    }
    let costs: Vec<Vec<f64>> = (0..steps).map(convex_costs).collect();
    for (nth, point) in unit.cost_curve[1..].iter_mut().enumerate() {
        point.cost = Series::from_fn(steps, |step| costs[step][nth]);
    }
    let repair = "each slope is raised to the one before, and a jump at one output is left out";
    findings.warn(&[GENERATORS, &unit.name, CURVE_COST], "the curve is not convex", repair);
}

fn make_startups_increasing(unit: &mut ThermalUnit, findings: &mut Findings) {
    let mut delays: Vec<usize> = unit.startup.iter().map(|category| category.delay).collect();
    if !delays.is_sorted() {
        delays.sort_unstable();
        findings.warn(&[GENERATORS, &unit.name, STARTUP_DELAYS], "the delays do not increase", "they are sorted");
    }
    if !unit.startup.is_sorted_by(|hotter, colder| hotter.cost <= colder.cost) {
        let repair = "each is raised to the one before";
        findings.warn(&[GENERATORS, &unit.name, STARTUP_COSTS], "the costs do not increase", repair);
    }
    let mut dearest = f64::NEG_INFINITY;
    for (category, delay) in unit.startup.iter_mut().zip(delays) {
        dearest = dearest.max(category.cost);
        (category.delay, category.cost) = (delay, dearest);
    }
}

fn raise_startup_limit(unit: &mut ThermalUnit, findings: &mut Findings) {
    let minimum = unit.cost_curve[0].power.stored().iter().copied().fold(0.0, f64::max);
    if unit.startup_limit < minimum - 1e-9 {
        let message = format!("it is {}, below the minimum output", number(unit.startup_limit));
        findings.warn(&[GENERATORS, &unit.name, STARTUP_LIMIT], message, format!("{} is used", number(minimum)));
    }
    unit.startup_limit = unit.startup_limit.max(minimum);
}
