//! Whether scenarios can share one commitment.

use std::collections::HashSet;

use super::order_by_hosts;
use crate::component::{Role, positions};
use crate::kinds::thermal::outages;
use crate::registry::with_built_in;
use crate::{Diagnostic, Diagnostics, Error, Result, Scenario, Series, ThermalUnit};
use uc_data::Findings;
use uc_data::keys::*;
use uc_data::keys::{INITIAL_STATUS, MIN_DOWNTIME, MIN_UPTIME};
use uc_data::text::quoted;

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
    let mut share = |section: &str, noun: &str, differed: bool| {
        if differed {
            let message = format!("each {noun} belongs to all scenarios, and these differ");
            findings.warn(&[section], message, format!("those of scenario {} are used", quoted(&first.name)));
        }
    };
    macro_rules! copy {
        ($units:ident . $field:ident) => {{
            let (position, mut differed) = (positions(&first.$units), false);
            for unit in &mut other.$units {
                let shared = position.get(&*unit.name).map(|&nth| first.$units[nth].$field).unwrap_or_default();
                differed |= is_given(unit.$field) && unit.$field != shared;
                unit.$field = shared;
            }
            differed
        }};
    }
    share(GENERATORS, "shutdown cost", copy!(thermal_units.shutdown_cost));
    share(GENERATORS, "thermal investment", copy!(thermal_units.investment));
    share(GENERATORS, "profiled investment", copy!(profiled_units.investment));
    share(STORAGE_UNITS, "storage investment", copy!(storage_units.investment));
    other.investment_weight = first.investment_weight;
    // A decision that only some scenarios' entries share would be no one decision.
    for kind in with_built_in(first.kinds().into_iter().chain(other.kinds())) {
        let mut decisions = kind.tables.iter().filter(|output| output.role == Role::Decision);
        if decisions.any(|output| kind.holders(output, first) != kind.holders(output, other)) {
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

fn is_given<T: Default + PartialEq>(value: T) -> bool {
    value != T::default()
}
