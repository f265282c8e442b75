//! Follows the levels that a storage unit can reach, step by step, and reports the step at which none is left.

use super::keys::*;
use crate::{Conversion, Diagnostic, Scenario, StorageUnit};
use uc_data::SLACK;
use uc_data::keys::STORAGE_UNITS;
use uc_data::text::{number, quoted};

/// Least rates split the levels into ranges. Past this many, one range covers them all, so a report is always true.
const MOST_RANGES: usize = 64;

type Range = (f64, f64);

pub(super) fn find(unit: &StorageUnit, scenario: &Scenario) -> Option<Diagnostic> {
    let mut ranges = vec![if unit.is_cyclic {
        unit.level_limits(scenario.steps - 1, scenario.steps)
    } else {
        (unit.initial_level, unit.initial_level)
    }];
    for step in 0..scenario.steps {
        let (kept, changes) = (1.0 - unit.loss_factor[step], changes(unit, step, scenario.step_hours()));
        let moved =
            ranges.iter().flat_map(|level| changes.iter().map(|by| (kept * level.0 + by.0, kept * level.1 + by.1)));
        let reached = merged(moved.collect());
        let (floor, ceiling) = unit.level_limits(step, scenario.steps);
        let allowed = reached.iter().map(|&(least, most)| (least.max(floor), most.min(ceiling)));
        ranges = allowed.filter(|(least, most)| *least <= most + SLACK).collect();
        if ranges.is_empty() {
            return Some(explain(unit, step, &reached, (floor, ceiling)));
        }
    }
    None
}

/// The MWh by which one step can change the level.
fn changes(unit: &StorageUnit, t: usize, hours: f64) -> Vec<Range> {
    let rates = |way: &Conversion, factor: f64| (factor * way.min_rate[t], factor * way.max_rate[t]);
    let gain = rates(&unit.charge, hours * unit.charge.efficiency[t]);
    let drain = rates(&unit.discharge, hours / unit.discharge.efficiency[t]);
    let both = unit.allows_simultaneous[t].then_some((gain.0 - drain.1, gain.1 - drain.0));
    merged(
        [(0.0, 0.0), gain, (-drain.1, -drain.0)]
            .into_iter()
            .chain(both)
            .map(|(least, most)| (least, most + hours * unit.inflow[t]))
            .collect(),
    )
}

/// In rising order, with none that touch.
fn merged(mut ranges: Vec<Range>) -> Vec<Range> {
    ranges.sort_by(|a, b| a.0.total_cmp(&b.0));
    ranges.dedup_by(|next, last| {
        let touches = next.0 <= last.1 + SLACK;
        last.1 = if touches { last.1.max(next.1) } else { last.1 };
        touches
    });
    if ranges.len() > MOST_RANGES { vec![(ranges[0].0, ranges[ranges.len() - 1].1)] } else { ranges }
}

fn explain(unit: &StorageUnit, step: usize, reached: &[Range], (floor, ceiling): Range) -> Diagnostic {
    let floor_key = if floor == unit.min_level[step] { MIN_LEVEL } else { FINAL_MIN_LEVEL };
    let ceiling_key = if ceiling == unit.max_level[step] { MAX_LEVEL } else { FINAL_MAX_LEVEL };
    let (least, most) = (reached[0].0, reached[reached.len() - 1].1);
    let blame = |key, message: String, repair: &str| {
        let message = format!("at step {}, the level must be {message}", step + 1);
        Diagnostic::new(&[STORAGE_UNITS, &unit.name, key], message, repair)
    };
    if most.min(ceiling) < floor - SLACK {
        let message = format!("at least {} MWh, but can rise only to {}", number(floor), number(most.min(ceiling)));
        return blame(floor_key, message, "ease the limit, or raise the rate");
    }
    if least > ceiling + SLACK {
        let message = format!("at most {} MWh, but can fall only to {}", number(ceiling), number(least));
        return blame(ceiling_key, message, "ease the limit, or raise the rate");
    }
    let below = reached.iter().map(|range| range.1).filter(|&level| level < floor).fold(least, f64::max);
    let above = reached.iter().map(|range| range.0).filter(|&level| level > ceiling).fold(most, f64::min);
    let has_least_charge = unit.charge.min_rate.stored().iter().any(|&rate| rate > 0.0);
    let [floor, ceiling, below, above] = [floor, ceiling, below, above].map(number);
    let message = format!(
        "from {floor} to {ceiling} MWh, by {} and {}, but the least rates leave none between {below} and {above}",
        quoted(floor_key),
        quoted(ceiling_key)
    );
    let key = if has_least_charge { CHARGE.min_rate } else { DISCHARGE.min_rate };
    blame(key, message, "lower the least rate, or widen the limits")
}
