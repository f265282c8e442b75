//! Puts sound data in its plain form. A second pass changes nothing.

use super::initial::LONGEST_TIME;
use super::keys::*;
use crate::diagnostic::Findings;
use crate::instance::keys::GENERATORS;
use crate::text::{number, remove_repeats};
use crate::{FuelUse, Scenario, ThermalUnit};

pub(super) fn repair(scenario: &mut Scenario, findings: &mut Findings) {
    (0..scenario.thermal_units.len()).for_each(|g| sort_startups(scenario, g));
    for unit in &mut scenario.thermal_units {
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

/// Orders the categories by their delays. Each keeps its cost and its fuel.
fn sort_startups(scenario: &mut Scenario, g: usize) {
    let unit = &mut scenario.thermal_units[g];
    if unit.startup.is_sorted_by_key(|category| category.delay) {
        return;
    }
    let mut order: Vec<usize> = (0..unit.startup.len()).collect();
    order.sort_by_key(|&k| unit.startup[k].delay);
    unit.startup = order.iter().map(|&k| unit.startup[k]).collect();
    let name = unit.name.clone();
    if let Some(fuel_use) = scenario.named_mut::<FuelUse>(&name).filter(|fuel_use| !fuel_use.startup.is_empty()) {
        fuel_use.startup = order.iter().map(|&k| fuel_use.startup[k]).collect();
    }
}

fn raise_startup_limit(unit: &mut ThermalUnit, findings: &mut Findings) {
    let minimum = unit.cost_curve[0].power.stored().iter().copied().fold(f64::INFINITY, f64::min);
    if unit.startup_limit < minimum - 1e-9 {
        let message = format!("it is {}, below the minimum output", number(unit.startup_limit));
        findings.warn(&[GENERATORS, &unit.name, STARTUP_LIMIT], message, format!("{} is used", number(minimum)));
    }
    unit.startup_limit = unit.startup_limit.max(minimum);
}
