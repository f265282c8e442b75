//! What one solve hands to the next.

use crate::{InitialState, Instance, Result, Scenario, Schedule, Solution};

/// What a solver's rounding may leave above a limit.
const ROUNDING: f64 = 1e-5;

/// `next`, starting from the state in which the first `steps` of this solution of `before` end. A unit that `before`
/// lacks keeps its own. Each scenario follows the one of its name, or else the first.
pub(super) fn carry_over(next: &Instance, before: &Instance, solution: &Solution, steps: usize) -> Result<Instance> {
    next.edit(|scenario| {
        let position = before.scenarios().iter().position(|own| own.name == scenario.name).unwrap_or(0);
        set_states(scenario, &before.scenarios()[position], &solution.schedules()[position], steps);
    })
}

fn set_states(next: &mut Scenario, before: &Scenario, schedule: &Schedule, steps: usize) {
    let position = crate::instance::positions(&before.thermal_units);
    for unit in &mut next.thermal_units {
        let Some(first) = position.get(&*unit.name).and_then(|&g| before.thermal_units[g].initial) else { continue };
        let mut state = first;
        if steps > 0 {
            let statuses = &schedule.is_on[&unit.name][..steps];
            state.is_on = statuses[steps - 1] > 0.5;
            let spell = statuses.iter().rev().take_while(|&&on| (on > 0.5) == state.is_on).count();
            state.steps = spell + if spell == steps && first.is_on == state.is_on { first.steps } else { 0 };
            state.power = schedule.production[&unit.name][steps - 1].max(0.0);
        }
        let can_just_stop = (unit.shutdown_limit..unit.shutdown_limit + ROUNDING).contains(&state.power);
        let brief =
            if steps == 0 || state.steps == steps && state.is_on == first.is_on { first.brief_hours } else { 0.0 };
        let hours = state.steps as f64 * before.step_hours() + brief;
        let whole_steps = (60.0 * hours / next.step_minutes as f64 + 1e-6) as usize;
        unit.initial = Some(InitialState {
            steps: whole_steps,
            brief_hours: if whole_steps == 0 { hours } else { 0.0 },
            power: if can_just_stop { unit.shutdown_limit } else { state.power },
            ..state
        });
    }
    for unit in &mut next.storage_units {
        if let Some(first) = before.storage_units.iter().find(|own| own.name == unit.name) {
            let last =
                steps.checked_sub(1).map(|last| schedule.storage_level[&unit.name][last].max(first.min_level[last]));
            unit.initial_level = last.unwrap_or(first.initial_level);
        }
    }
}
