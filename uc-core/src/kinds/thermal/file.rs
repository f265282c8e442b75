//! The keys of a thermal unit that are no plain fields: its lists, and its times, which become whole steps.

use uc_data::keys::{ELIGIBILITY, *};
use uc_data::text::{number, quoted};
use uc_data::thermal::ROUNDING;
use uc_formats::json::Json;

use crate::component::{Entry, FileContext, Node};
use crate::{CurvePoint, InitialState, Series, StartupCategory, ThermalUnit};

pub(super) fn read(unit: &mut ThermalUnit, entry: &mut Entry<'_>, file: FileContext) {
    for (key, steps) in [(MIN_UPTIME, &mut unit.min_uptime), (MIN_DOWNTIME, &mut unit.min_downtime)] {
        let hours = entry.optional(key);
        *steps = steps_up(file, entry, key, hours);
    }
    unit.startup = read_startup(entry, file);
    let is_given = entry.raw(PROVIDES_SPINNING).is_some();
    let provides = unit.provides_spinning.stored().contains(&true);
    // One value for all steps is said by the eligibility.
    if !(provides && unit.provides_spinning.stored().contains(&false)) {
        unit.provides_spinning = true.into();
    }
    match is_given.then_some(provides) {
        None | Some(true) if file.old_reserve.is_some() => unit.reserves.extend(file.old_reserve.map(String::from)),
        Some(provides) if file.has_products && provides == unit.reserves.is_empty() => {
            entry.warn(
                PROVIDES_SPINNING,
                "it has no effect from format 0.3 on",
                format!("use {}", quoted(ELIGIBILITY)),
            );
        }
        _ => {}
    }
    entry.raw("Provides non-spinning reserves?");
    unit.initial = read_initial_state(entry, file);
    unit.cost_curve = read_curve(entry);
}

pub(super) fn write<'a>(unit: &'a ThermalUnit, key: &str, file: FileContext) -> Option<Node<'a>> {
    let hours = |steps: usize| steps as f64 * file.step_minutes as f64 / 60.0;
    let list = |nodes: &mut dyn Iterator<Item = Option<Node<'a>>>| Some(Node::List(nodes.flatten().collect()));
    let status = |initial: InitialState| {
        let length = if initial.steps > 0 { hours(initial.steps) } else { initial.brief_hours };
        if initial.is_on { length } else { -length }
    };
    match key {
        CURVE_POWER => list(&mut unit.cost_curve.iter().map(|point| Node::series(&point.power))),
        CURVE_COST => list(&mut unit.cost_curve.iter().map(|point| Node::series(&point.cost))),
        STARTUP_COSTS => list(&mut unit.startup.iter().map(|category| Node::finite(category.cost))),
        STARTUP_DELAYS => list(&mut unit.startup.iter().map(|category| Node::finite(hours(category.delay)))),
        MIN_UPTIME => Node::finite(hours(unit.min_uptime)),
        MIN_DOWNTIME => Node::finite(hours(unit.min_downtime)),
        INITIAL_STATUS if !unit.initial?.has_status() => Some(Node::of(UNKNOWN)),
        INITIAL_POWER if !unit.initial?.has_power() => Some(Node::of(UNKNOWN)),
        INITIAL_STATUS => Node::finite(status(unit.initial?)),
        INITIAL_POWER => Node::finite(unit.initial?.power),
        _ => None,
    }
}

fn read_curve(entry: &mut Entry<'_>) -> Vec<CurvePoint> {
    let (powers, costs): (Vec<Series>, Vec<Series>) = (entry.required(CURVE_POWER), entry.required(CURVE_COST));
    if powers.len() != costs.len() && !powers.is_empty() {
        let message = format!("it has {} points, but {} has {}", costs.len(), quoted(CURVE_POWER), powers.len());
        entry.error(CURVE_COST, message, "give one cost for each output");
    }
    let costs = costs.into_iter().chain(std::iter::repeat(f64::NAN.into()));
    powers.into_iter().zip(costs).map(|(power, cost)| CurvePoint { power, cost }).collect()
}

fn read_startup(entry: &mut Entry<'_>, file: FileContext) -> Vec<StartupCategory> {
    let costs: Vec<f64> = entry.optional(STARTUP_COSTS).unwrap_or(vec![0.0]);
    let delays =
        entry.optional::<Vec<f64>>(STARTUP_DELAYS).map_or(vec![None], |hours| hours.into_iter().map(Some).collect());
    if delays.len() != costs.len() && !costs.is_empty() {
        let message = format!("it has {} values, but {} has {}", delays.len(), quoted(STARTUP_COSTS), costs.len());
        entry.error(STARTUP_DELAYS, message, "give one delay for each cost");
    }
    let delays = delays.into_iter().chain(std::iter::repeat(None));
    let category = |(cost, hours)| StartupCategory { cost, delay: steps_up(file, entry, STARTUP_DELAYS, hours) };
    costs.into_iter().zip(delays).map(category).collect()
}

fn read_initial_state(entry: &mut Entry<'_>, file: FileContext) -> Option<InitialState> {
    // The inner `None` is a value that is said to be unknown.
    let [status, power] = [INITIAL_STATUS, INITIAL_POWER].map(|key| {
        let given = entry.raw(key)?;
        let is_unknown = matches!(given, Json::Text(word) if word.trim().eq_ignore_ascii_case(UNKNOWN));
        if is_unknown { Some(None) } else { entry.optional::<f64>(key).map(Some) }
    });
    match (status, power) {
        (None, None) => None,
        (Some(None), Some(None) | None) => Some(InitialState::unknown()),
        (Some(None), Some(Some(_))) => {
            entry.error(INITIAL_POWER, "it is given, but the status is unknown", "give both, or make both unknown");
            None
        }
        // NaN has had its error.
        (Some(Some(hours)), Some(_)) if hours.is_nan() => Some(InitialState::off(1)),
        (Some(Some(hours)), Some(power)) => {
            let state = InitialState::after(hours, power.unwrap_or(0.0), file.step_minutes);
            Some(if power.is_some() { state } else { state.at_unknown_power() })
        }
        (status, _) => {
            entry.missing(if status.is_none() { INITIAL_STATUS } else { INITIAL_POWER });
            None
        }
    }
}

/// Rounds up to whole steps. The default is an hour.
fn steps_up(file: FileContext, entry: &Entry<'_>, key: &str, hours: Option<f64>) -> usize {
    let exact = hours.unwrap_or(1.0) * 60.0 / file.step_minutes as f64;
    let steps = (exact * (1.0 - 1e-15) - ROUNDING).ceil();
    match hours {
        Some(hours) if hours < 0.0 => entry.error(key, format!("it is {}", number(hours)), "it cannot be negative"),
        Some(hours) if steps - exact > 1e-6 => {
            let message = format!("{} h is not a whole number of steps", number(hours));
            entry.warn(
                key,
                message,
                format!("it is rounded up to {} h", number(steps * file.step_minutes as f64 / 60.0)),
            );
        }
        _ => {}
    }
    steps as usize
}
