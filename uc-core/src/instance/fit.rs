//! Whether scenarios can share one commitment.

use std::collections::HashSet;

use super::keys::*;
use super::{Scenario, check, order_by_hosts, positions};
use crate::components::thermal::{INITIAL_STATUS, MIN_DOWNTIME, MIN_UPTIME, outages};
use crate::diagnostic::Findings;
use crate::text::quoted;
use crate::{Diagnostic, Diagnostics, Error, Result, Series, ThermalUnit};

/// Checks the scenarios against the first, and gives them its order of thermal units and its first-stage costs.
/// Returns the warnings.
pub(super) fn align(scenarios: &mut [Scenario]) -> Result<Vec<Diagnostic>> {
    let Some((first, others)) = scenarios.split_first_mut() else { return Ok(Vec::new()) };
    let order = positions(&first.thermal_units);
    let mut names = HashSet::from([first.name.clone()]);
    let (mut errors, mut warnings) = (Vec::new(), Vec::new());
    for other in others {
        let mut findings = Findings::default();
        if !names.insert(other.name.clone()) {
            findings.error(&[PARAMETERS, SCENARIO_NAME], "two scenarios have this name", "give each its own");
        }
        compare(first, other, &mut findings);
        other.thermal_units.sort_by_key(|unit| order.get(&*unit.name).copied());
        order_by_hosts(other);
        share_first_stage(first, other, &mut findings);
        let label = format!("scenario {}", quoted(&other.name));
        errors.extend(Diagnostics(findings.errors).in_file(&label).0);
        warnings.extend(Diagnostics(findings.warnings).in_file(&label).0);
    }
    if !errors.is_empty() {
        return Err(Error::Input(Diagnostics(errors)));
    }
    share_outages(scenarios);
    Ok(warnings)
}

/// Scenarios share their statuses, so an outage in one takes the unit off in all.
fn share_outages(scenarios: &mut [Scenario]) {
    let steps = scenarios[0].steps;
    for g in 0..scenarios[0].thermal_units.len() {
        let in_service =
            Series::from_fn(steps, |t| scenarios.iter().all(|scenario| scenario.thermal_units[g].in_service[t]));
        for unit in scenarios
            .iter_mut()
            .map(|scenario| &mut scenario.thermal_units[g])
            .filter(|unit| unit.in_service != in_service)
        {
            unit.in_service = in_service.clone();
            outages::excuse_from_running(unit, steps);
        }
    }
}

fn share_first_stage(first: &Scenario, other: &mut Scenario, findings: &mut Findings) {
    for kind in first.kinds().into_iter().filter(|kind| kind.is_first_stage) {
        if other.list_of(kind).is_some_and(|own| first.list_of(kind).is_none_or(|list| !list.equals(own))) {
            let message = format!("each {} belongs to all scenarios, and these differ", kind.noun);
            findings.warn(&[kind.section], message, format!("those of scenario {} are used", quoted(&first.name)));
        }
        other.copy_list(kind, first);
    }
    other.investment_weight = first.investment_weight;
    check::check_hosts(other, findings);
    // A decision that only some scenarios' entries share would be no one decision.
    for kind in super::with_built_in(first.kinds().into_iter().chain(other.kinds())) {
        let decides = kind.tables.iter().any(|output| output.role == crate::component::Role::Decision);
        if decides && kind.names(first) != kind.names(other) {
            let message = format!("its entries are not those of scenario {}, in the same order", quoted(&first.name));
            findings.error(&[kind.section], message, "scenarios share their decisions, so make them agree");
        }
    }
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
    let status = unit.initial.map_or("absent".to_owned(), |initial| match initial.has_status() {
        true => format!("{} for {} steps", if initial.is_on { "on" } else { "off" }, initial.steps),
        false => "unknown".to_owned(),
    });
    let steps = |count: usize| format!("{count} steps");
    [(MIN_UPTIME, steps(unit.min_uptime)), (MIN_DOWNTIME, steps(unit.min_downtime)), (INITIAL_STATUS, status)]
}
