//! A thermal unit's entry, whose times in hours become whole steps.

use super::entry::Entry;
use super::instance_reader::OLD_PRODUCT;
use crate::instance::keys::*;
use crate::text::{number, quoted};
use crate::{CurvePoint, InitialState, Series, StartupCategory, ThermalUnit};

/// Keys in upstream's files that upstream never enforced either.
const DEAD_LIMITS: [&str; 2] = ["Maximum daily starts", "Maximum daily energy (MWh)"];
/// Hours written in decimals miss a whole step by about this much.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Context {
    pub step_minutes: usize,
    pub has_old_reserve: bool,
    pub has_products: bool,
}

pub(super) fn read_thermal(entry: &mut Entry<'_>, context: Context) -> ThermalUnit {
    let mut unit = ThermalUnit::new(entry.name(), entry.required::<String>(BUS), &[]);
    for (key, steps) in [(MIN_UPTIME, &mut unit.min_uptime), (MIN_DOWNTIME, &mut unit.min_downtime)] {
        let hours = entry.optional(key);
        *steps = context.steps_up(entry, key, hours);
    }
    unit.startup = read_startup(entry, context);
    entry.update(RAMP_UP, &mut unit.ramp_up);
    entry.update(RAMP_DOWN, &mut unit.ramp_down);
    entry.update(STARTUP_LIMIT, &mut unit.startup_limit);
    entry.update(SHUTDOWN_LIMIT, &mut unit.shutdown_limit);
    entry.update_series(MUST_RUN, &mut unit.must_run);
    entry.update(COMMITMENT, &mut unit.commitment);
    entry.update(ELIGIBILITY, &mut unit.reserves);
    let mut flags: Series<bool> = true.into();
    let is_given = entry.raw(PROVIDES_SPINNING).is_some();
    entry.update_series(PROVIDES_SPINNING, &mut flags);
    let provides = flags.stored().contains(&true);
    if provides && flags.stored().contains(&false) {
        unit.provides_spinning = flags;
    }
    match is_given.then_some(provides) {
        None | Some(true) if context.has_old_reserve => unit.reserves.push(OLD_PRODUCT.to_owned()),
        Some(provides) if context.has_products && provides == unit.reserves.is_empty() => {
            entry.warn(
                PROVIDES_SPINNING,
                "it has no effect from format 0.3 on",
                format!("use {}", quoted(ELIGIBILITY)),
            );
        }
        _ => {}
    }
    entry.raw("Provides non-spinning reserves?");
    for key in DEAD_LIMITS {
        if entry.raw(key).is_some() {
            entry.warn(key, "this limit is not enforced", "add it to the model as a row of your own");
        }
    }
    unit.initial = read_initial_state(entry, context);
    unit.cost_curve = read_curve(entry);
    unit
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

fn read_startup(entry: &mut Entry<'_>, context: Context) -> Vec<StartupCategory> {
    let costs: Vec<f64> = entry.optional(STARTUP_COSTS).unwrap_or(vec![0.0]);
    let delays =
        entry.optional::<Vec<f64>>(STARTUP_DELAYS).map_or(vec![None], |hours| hours.into_iter().map(Some).collect());
    if delays.len() != costs.len() && !costs.is_empty() {
        let message = format!("it has {} values, but {} has {}", delays.len(), quoted(STARTUP_COSTS), costs.len());
        entry.error(STARTUP_DELAYS, message, "give one delay for each cost");
    }
    let delays = delays.into_iter().chain(std::iter::repeat(None));
    let category = |(cost, hours)| StartupCategory { cost, delay: context.steps_up(entry, STARTUP_DELAYS, hours) };
    costs.into_iter().zip(delays).map(category).collect()
}

fn read_initial_state(entry: &mut Entry<'_>, context: Context) -> Option<InitialState> {
    match (entry.optional::<f64>(INITIAL_STATUS), entry.optional::<f64>(INITIAL_POWER)) {
        (Some(hours), Some(power)) => {
            let steps = (context.in_steps(hours.abs()) * (1.0 + 1e-15) + ROUNDING) as usize;
            // Rounding this down rounds up what is still owed of a minimum time. NaN has had its error.
            let (steps, brief_hours) =
                if hours.is_nan() { (1, 0.0) } else { (steps, if steps == 0 { hours.abs() } else { 0.0 }) };
            Some(InitialState { is_on: hours > 0.0, steps, power, brief_hours })
        }
        (None, None) => None,
        (status, _) => {
            entry.missing(if status.is_none() { INITIAL_STATUS } else { INITIAL_POWER });
            None
        }
    }
}

impl Context {
    fn in_steps(self, hours: f64) -> f64 {
        hours * 60.0 / self.step_minutes as f64
    }

    /// Rounds up to whole steps. The default is an hour.
    fn steps_up(self, entry: &Entry<'_>, key: &str, hours: Option<f64>) -> usize {
        let exact = self.in_steps(hours.unwrap_or(1.0));
        let steps = (exact * (1.0 - 1e-15) - ROUNDING).ceil();
        match hours {
            Some(hours) if hours < 0.0 => entry.error(key, format!("it is {}", number(hours)), "it cannot be negative"),
            Some(hours) if steps - exact > 1e-6 => {
                let message = format!("{} h is not a whole number of steps", number(hours));
                entry.warn(
                    key,
                    message,
                    format!("it is rounded up to {} h", number(steps * self.step_minutes as f64 / 60.0)),
                );
            }
            _ => {}
        }
        steps as usize
    }
}
