//! Whether scenarios can share one commitment.

use std::collections::HashSet;

use super::keys::*;
use super::{Scenario, ThermalUnit, positions};
use crate::diagnostic::Findings;
use crate::text::quoted;
use crate::{Diagnostics, Error, Result};

/// Checks the scenarios against the first, and puts their thermal units in its order.
pub(super) fn align(scenarios: &mut [Scenario]) -> Result<()> {
    let Some((first, others)) = scenarios.split_first_mut() else { return Ok(()) };
    let order = positions(&first.thermal_units);
    let mut names = HashSet::from([first.name.clone()]);
    let mut errors = Vec::new();
    for other in others {
        let mut findings = Findings::default();
        if !names.insert(other.name.clone()) {
            findings.error(&[PARAMETERS, SCENARIO_NAME], "two scenarios have this name", "give each its own");
        }
        compare(first, other, &mut findings);
        other.thermal_units.sort_by_key(|unit| order.get(&*unit.name).copied());
        errors.extend(Diagnostics(findings.errors).in_file(&format!("scenario {}", quoted(&other.name))).0);
    }
    if errors.is_empty() { Ok(()) } else { Err(Error::Input(Diagnostics(errors))) }
}

fn compare(first: &Scenario, other: &Scenario, findings: &mut Findings) {
    let mut require_same = |place: &[&str], here: String, there: String| {
        if here != there {
            let message = format!("it is {here} here, but {there} in scenario {}", quoted(&first.name));
            findings.error(place, message, "scenarios share their commitment, so make them agree");
        }
    };
    require_same(&[PARAMETERS, HORIZON_HOURS], format!("{} steps", other.steps), format!("{} steps", first.steps));
    require_same(&[PARAMETERS, TIME_STEP], other.step_minutes.to_string(), first.step_minutes.to_string());
    let (in_first, in_other) = (positions(&first.thermal_units), positions(&other.thermal_units));
    for unit in first.thermal_units.iter().filter(|unit| !in_other.contains_key(&*unit.name)) {
        require_same(&[GENERATORS, &unit.name], "absent".to_owned(), "a thermal unit".to_owned());
    }
    for unit in &other.thermal_units {
        let Some(&position) = in_first.get(&*unit.name) else {
            require_same(&[GENERATORS, &unit.name], "a thermal unit".to_owned(), "absent".to_owned());
            continue;
        };
        for ((key, here), (_, there)) in shared_data(unit).into_iter().zip(shared_data(&first.thermal_units[position]))
        {
            require_same(&[GENERATORS, &unit.name, key], here, there);
        }
    }
}

fn shared_data(unit: &ThermalUnit) -> [(&'static str, String); 3] {
    let status = unit.initial.map_or("absent".to_owned(), |initial| {
        format!("{} for {} steps", if initial.is_on { "on" } else { "off" }, initial.steps)
    });
    let steps = |count: usize| format!("{count} steps");
    [(MIN_UPTIME, steps(unit.min_uptime)), (MIN_DOWNTIME, steps(unit.min_downtime)), (INITIAL_STATUS, status)]
}
