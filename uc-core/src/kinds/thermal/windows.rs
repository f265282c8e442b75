use super::tables::{IS_BUILT, IS_ON, PRODUCTION};
use crate::component::{Ended, Window};
use crate::kinds::investment;
use crate::{Series, ThermalUnit};

/// What a solver's rounding may leave above a limit.
const ROUNDING: f64 = 1e-5;

pub(super) fn carry_over(unit: &mut ThermalUnit, ended: &Ended<'_, ThermalUnit>) {
    investment::carry_over(&mut unit.investment, ended.series(&IS_BUILT));
    let Some(first) = ended.before.initial else { return };
    let (statuses, steps) = (ended.series(&IS_ON), ended.steps);
    let mut state = first;
    if let Some(output) = ended.last(&PRODUCTION).filter(|_| !statuses.is_empty()) {
        state = statuses[..steps].iter().fold(first, |state, &is_on| state.then(is_on > 0.5, output.max(0.0)));
        if (unit.shutdown_limit..unit.shutdown_limit + ROUNDING).contains(&state.power) {
            state.power = unit.shutdown_limit;
        }
    }
    unit.max_power_before = match steps.checked_sub(1) {
        Some(last) => Some(ended.before.max_power(last)).filter(|&most| state.is_on && most != unit.max_power(0)),
        None => ended.before.max_power_before,
    };
    if state.has_status() {
        let has_never_switched = steps == 0 || state.steps == first.steps + steps && state.is_on == first.is_on;
        let [minutes_before, minutes] = ended.step_minutes.map(|minutes| minutes as f64);
        let hours =
            state.steps as f64 * minutes_before / 60.0 + if has_never_switched { first.brief_hours } else { 0.0 };
        state.steps = (60.0 * hours / minutes + 1e-6) as usize;
        state.brief_hours = if state.steps == 0 { hours } else { 0.0 };
    }
    unit.initial = Some(state);
}

/// A start early in a window has its trajectory before the window, where it is already settled.
pub(super) fn enter_window(unit: &mut ThermalUnit, window: &Window<'_, ThermalUnit>) {
    investment::enter_window(&mut unit.investment, window);
    if window.steps.start > 0 && !unit.startup_trajectory.is_empty() {
        let settled =
            |t: usize| window.settled(&IS_ON).get(window.steps.start + t).filter(|_| t < unit.startup_trajectory.len());
        unit.settled = Series::from_fn(window.steps.len(), |t| settled(t).map(|&on| on > 0.5).or(unit.settled[t]));
    }
}
