//! Puts sound data in its plain form. A second pass changes nothing.

use uc_data::Findings;
use uc_data::keys::{GENERATORS, *};
use uc_data::text::{number, remove_repeats};
use uc_data::thermal::LONGEST_TIME;

use crate::ThermalUnit;
use crate::kinds::investment;

pub(super) fn repair(all: &mut [ThermalUnit], findings: &mut Findings) {
    for unit in all {
        sort_startups(unit);
        investment::repair(&mut unit.investment);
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
fn sort_startups(unit: &mut ThermalUnit) {
    if unit.startup.is_sorted_by_key(|category| category.delay) {
        return;
    }
    let mut order: Vec<usize> = (0..unit.startup.len()).collect();
    order.sort_by_key(|&k| unit.startup[k].delay);
    unit.startup = order.iter().map(|&k| unit.startup[k]).collect();
    if !unit.startup_fuel.is_empty() {
        unit.startup_fuel = order.iter().map(|&k| unit.startup_fuel[k]).collect();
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
