use super::{IS_ON, PRODUCTION};
use crate::component::Ended;
use crate::{InitialState, ThermalUnit};

/// What a solver's rounding may leave above a limit.
const ROUNDING: f64 = 1e-5;

pub(super) fn carry_over(unit: &mut ThermalUnit, ended: &Ended<'_, ThermalUnit>) {
    let Some(first) = ended.before.initial else { return };
    let (mut state, steps) = (first, ended.steps);
    if let Some((is_on, output)) = ended.last(&IS_ON).zip(ended.last(&PRODUCTION)) {
        state.is_on = is_on > 0.5;
        let spell = ended.series(&IS_ON)[..steps].iter().rev().take_while(|&&on| (on > 0.5) == state.is_on).count();
        state.steps = spell + if spell == steps && first.is_on == state.is_on { first.steps } else { 0 };
        state.power = output.max(0.0);
    }
    let can_just_stop = (unit.shutdown_limit..unit.shutdown_limit + ROUNDING).contains(&state.power);
    let brief = if steps == 0 || state.steps == steps && state.is_on == first.is_on { first.brief_hours } else { 0.0 };
    let [minutes_before, minutes] = ended.step_minutes.map(|minutes| minutes as f64);
    let hours = state.steps as f64 * minutes_before / 60.0 + brief;
    let whole_steps = (60.0 * hours / minutes + 1e-6) as usize;
    unit.initial = Some(InitialState {
        steps: whole_steps,
        brief_hours: if whole_steps == 0 { hours } else { 0.0 },
        power: if can_just_stop { unit.shutdown_limit } else { state.power },
        ..state
    });
}
