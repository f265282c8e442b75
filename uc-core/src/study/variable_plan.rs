//! Has real time follow the day-ahead's plan for those of a user's variables that carry a state.
//!
//! A market of an hour or two sees no reason to keep a store filled for tonight. So a variable that a constraint looks back
//! on aims at its planned value wherever a day-ahead step ends, and leaves it only to avoid a penalty.

use std::collections::HashSet;

use crate::kinds::variables::{VALUES, tables::VALUE};
use crate::{
    Constraint, Instance, Quantity, Result, Scenario, Schedule, Series, Solution, UcModel, UserVariable, constraint,
    variable,
};

/// A variable's position, a real-time step, and the planned value there.
pub(super) type Aim = (usize, usize, f64);

pub(super) fn aims(real_time: &Instance, day_ahead: &Instance, plan: &Solution) -> Vec<Aim> {
    let (scenario, mut aims) = (real_time.scenario(), Vec::new());
    let terms = scenario.list::<Constraint>().iter().flat_map(|constraint| &constraint.terms);
    let lagged = terms.filter(|term| term.lag > 0 && term.quantity == Quantity::Variable);
    let states: HashSet<&str> =
        lagged.flat_map(|term| term.members.iter().flatten()).map(|member| &*member.0).collect();
    let ratio = day_ahead.scenario().step_minutes / scenario.step_minutes;
    for (v, variable) in
        scenario.list::<UserVariable>().iter().enumerate().filter(|(_, variable)| states.contains(&*variable.name))
    {
        let Some(planned) = plan.schedule().get(&VALUE).get(&variable.name) else { continue };
        let ends = (0..scenario.steps).filter(|t| (real_time.first_step() + t + 1).is_multiple_of(ratio));
        aims.extend(ends.filter_map(|t| Some((v, t, *planned.get((real_time.first_step() + t) / ratio)?))));
    }
    aims
}

pub(super) fn charge_departures(uc: &mut UcModel, aims: &[Aim], price: f64) -> Result<()> {
    let value = uc.dispatches[0].results.families.get(VALUES)?;
    let departure = variable!(uc.model, [k in 0..aims.len(), side in 0..2] >= 0, cost = price);
    constraint!(uc.model, [k in 0..aims.len()], value[aims[k].0, aims[k].1] + departure[k, 0] - departure[k, 1] == aims[k].2);
    Ok(())
}

/// Fixes the variables where the trial had them, but for a margin that keeps rounding from making that infeasible.
pub(super) fn hold(scenario: &mut Scenario, trial: &Schedule, aims: &[Aim]) {
    const MARGIN: f64 = 1e-5;
    let steps = scenario.steps;
    for same in aims.chunk_by(|one, other| one.0 == other.0) {
        let Some(variable) = scenario.list_mut::<UserVariable>().get_mut(same[0].0) else { continue };
        let (found, margin) = (&trial.get(&VALUE)[&variable.name], if variable.is_integer { 0.0 } else { MARGIN });
        let held = |t: usize, side: f64| {
            let value = if variable.is_integer { found[t].round() } else { found[t] } + side * margin;
            same.iter().any(|aim| aim.1 == t).then(|| value.clamp(variable.minimum[t], variable.maximum[t]))
        };
        let least = Series::from_fn(steps, |t| held(t, -1.0).unwrap_or(variable.minimum[t]));
        (variable.minimum, variable.maximum) =
            (least, Series::from_fn(steps, |t| held(t, 1.0).unwrap_or(variable.maximum[t])));
    }
}
