//! Names the units whose output cannot be brought down to the load, and the rule that holds each up.

use uc_data::keys::{MIN_POWER, *};
use uc_data::text::{number, quoted};

use crate::{InitialState, ThermalUnit, UcModel};

const MOST_NAMED: usize = 3;
/// MW that a solver leaves by rounding.
const NOISE: f64 = 1e-6;

/// A sentence on the largest outputs in one island and step, at a point that has the least surplus. It may be empty.
pub(super) fn describe(uc: &UcModel, point: &[f64], scenario: usize, island: usize, t: usize) -> String {
    let (data, dispatch) = (&uc.instance().scenarios()[scenario], &uc.dispatches()[scenario]);
    let buses = &dispatch.transmission.network.at(t).islands()[island];
    let is_here = |name: &String| buses.iter().any(|&bus| data.buses[bus].name == *name);
    let mut held: Vec<(f64, &str, String)> = Vec::new();
    for (g, unit) in data.thermal_units.iter().enumerate() {
        let is_on: Vec<bool> = (0..data.steps).map(|t| point[uc.is_on[(g, t)].index()] > 0.5).collect();
        if is_on[t] && is_here(&unit.bus) {
            let output = unit.min_power(t) + point[dispatch.prod_above[(g, t)].index()];
            held.push((output, &unit.name, thermal_rule(unit, &is_on, t, output)));
        }
    }
    let profiled = data.profiled_units.iter().filter(|unit| unit.min_power[t] > 0.0 && is_here(&unit.bus));
    held.extend(profiled.map(|unit| (unit.min_power[t], &*unit.name, format!("its {}", quoted(MIN_POWER)))));
    for (s, unit) in data.storage_units.iter().enumerate().filter(|(_, unit)| is_here(&unit.bus)) {
        let output = point[dispatch.discharge_rate[(s, t)].index()] - point[dispatch.charge_rate[(s, t)].index()];
        held.push((output, &unit.name, "its limits on the level".to_owned()));
    }
    held.retain(|unit| unit.0 > NOISE);
    held.sort_by(|a, b| b.0.total_cmp(&a.0));
    let clause = |(output, name, rule): &(f64, &str, String)| {
        format!("{} is held at {} MW by {rule}", quoted(name), number(*output))
    };
    let mut clauses: Vec<String> = held.iter().take(MOST_NAMED).map(clause).collect();
    clauses.extend((held.len() > MOST_NAMED).then(|| format!("and {} more", held.len() - MOST_NAMED)));
    if clauses.is_empty() { String::new() } else { format!(". {}", clauses.join(", ")) }
}

fn thermal_rule(unit: &ThermalUnit, is_on: &[bool], t: usize, output: f64) -> String {
    let initial = unit.initial.unwrap_or(InitialState::off(1));
    let has_run_throughout = initial.is_on && is_on[..t].iter().all(|&on| on);
    let ramped_down =
        |steps: usize| if steps == 0 { initial.power } else { initial.power - steps as f64 * unit.ramp_down };
    let its = |key: &str| format!("its {}", quoted(key));
    let from_initial = format!("{} from {}", its(RAMP_DOWN), its(INITIAL_POWER));
    match () {
        () if has_run_throughout && ramped_down(t + 1) > unit.min_power(t) + NOISE => from_initial,
        () if output > unit.min_power(t) + NOISE => "its ramp limits, and its output at other steps".to_owned(),
        () if unit.is_forced_on(t) => its(if unit.must_run[t] { MUST_RUN } else { COMMITMENT }),
        () if has_run_throughout && initial.steps + t < unit.min_uptime => its(MIN_UPTIME),
        () if has_run_throughout && ramped_down(t).max(unit.min_power(t)) > unit.shutdown_limit => its(SHUTDOWN_LIMIT),
        () => "its minimum times, and what it is needed for at other steps".to_owned(),
    }
}
