use std::collections::HashSet;

use super::held_integers::{held_directions, segments_reached};
use super::penalties::{NUDGE, duals_without_unpaid};
use crate::component::Source;
use crate::solution::cell;
use crate::solve::Multipliers;
use crate::{Error, Key, Options, Result, Row, Solution, UcModel, Var};

/// The marginal cost of load, with these variables fixed and the others relaxed.
pub(super) fn multipliers(mut uc: UcModel, fixed: &[(Var, f64)], options: &Options) -> Result<Vec<Multipliers>> {
    let (instance, dispatches) = (uc.instance().clone(), uc.dispatches().to_vec());
    let (mut caps, mut nudged_rows, mut hard_rows) = (Vec::new(), Vec::new(), Vec::new());
    for ((scenario, dispatch), probability) in
        instance.scenarios().iter().zip(&dispatches).zip(instance.probabilities())
    {
        let is_held = dispatch.transmission.rebalancing.is_some();
        let nudge = NUDGE / scenario.buses.len() as f64;
        let cells = scenario.buses.iter().flat_map(|bus| (0..scenario.steps).map(move |t| (bus.load[t], t)));
        for ((load, t), (&row, &curtail)) in cells.zip(dispatch.eq_net_injection.into_iter().zip(&dispatch.curtail)) {
            // The new MW may itself be curtailed, or spare the curtailment of a negative load, unless the user ruled that out.
            let penalty = probability * scenario.power_balance_penalty[t];
            let (least, most) = uc.model.bounds(curtail)?;
            let is_as_built = penalty >= 0.0
                && (is_held || (least, most) == (load.min(0.0), load.max(0.0)))
                && uc.model.objective_coefficient(curtail)?.abs() == penalty;
            hard_rows.extend((penalty < 0.0).then_some((row, nudge)));
            caps.push(match is_as_built {
                false => (f64::NEG_INFINITY, f64::INFINITY),
                true if load < 0.0 => (-scenario.power_balance_penalty[t], f64::INFINITY),
                true => (f64::NEG_INFINITY, scenario.power_balance_penalty[t]),
            });
            // Where shedding is held, nothing is sure to take up the nudge of a negative load.
            if is_as_built && !(is_held && load < 0.0) && uc.model.row_bounds(row).is_ok() {
                shift(&mut uc, row, nudge)?;
                nudged_rows.push((row, nudge));
                uc.at_bounds.extend((load == 0.0).then_some((curtail.index(), 0.0)));
                uc.model.set_bounds(
                    curtail,
                    least.max((load + nudge).min(0.0)),
                    if load < 0.0 { 0.0 } else { most + nudge },
                );
            }
        }
    }
    // Where load cannot be curtailed, there may be no room for more.
    let solve = |uc: &mut UcModel| {
        if let Some(mut nudged) = nudged_anyway(uc, &hard_rows)
            && let Ok(duals) = nudged.linear_duals(fixed, options)
        {
            hard_rows.iter().try_for_each(|&(row, nudge)| shift(&mut nudged, row, -nudge))?;
            *uc = nudged;
            return Ok(duals);
        }
        uc.linear_duals(fixed, options)
    };
    let without_nudges = |nudged: &UcModel| {
        let mut uc = nudged.clone();
        nudged_rows.iter().try_for_each(|&(row, nudge)| shift(&mut uc, row, -nudge))?;
        Ok(uc.linear_duals(fixed, options)?.point.unwrap_or_default())
    };
    let mut all = duals_without_unpaid(&mut uc, solve, without_nudges)?.into_multipliers(&uc);
    let prices = all.iter_mut().flat_map(|multipliers| &mut multipliers.energy);
    prices.zip(caps).for_each(|(price, (least, most))| *price = price.clamp(least, most));
    Ok(all)
}

/// A copy with a little more load in these rows, if there are any.
fn nudged_anyway(uc: &UcModel, rows: &[(Row, f64)]) -> Option<UcModel> {
    let mut uc = (!rows.is_empty()).then(|| uc.clone())?;
    rows.iter().try_for_each(|&(row, nudge)| shift(&mut uc, row, nudge)).ok()?;
    Some(uc)
}

fn shift(uc: &mut UcModel, row: Row, by: f64) -> Result<()> {
    let (lower, upper) = uc.model.row_bounds(row)?;
    uc.model.set_row_bounds(row, lower + by, upper + by);
    Ok(())
}

/// The integer variables that the solution has values for, and the user's others as last solved.
pub(super) fn integer_decisions(uc: &UcModel, solution: &Solution) -> Result<Vec<(Var, f64)>> {
    let mut fixed = uc.commitment_of(solution)?;
    for (position, schedule) in solution.schedules().iter().enumerate() {
        fixed.extend(
            segments_reached(uc, position, schedule).into_iter().chain(held_directions(uc, position, schedule)),
        );
    }
    let tabled = tabled_decisions(uc, solution, |_| true);
    // An idle storage unit's directions stay free, so that it can set a price.
    let directions =
        uc.dispatches().iter().flat_map(|dispatch| dispatch.is_charging.into_iter().chain(&dispatch.is_discharging));
    let known: HashSet<Var> = tabled.iter().map(|decision| decision.0).chain(directions.copied()).collect();
    let untabled =
        uc.dispatches().iter().flat_map(|dispatch| &dispatch.results.integers).filter(|var| !known.contains(var));
    for var in untabled.copied().chain(uc.model.variables().skip(uc.built_variables)) {
        if uc.model.kind(var)?.is_integer() {
            let unknown = |cause| Error::Argument(format!("LMPs need the values of your integer variables: {cause}"));
            fixed.push((var, uc.model.value(var).map_err(unknown)?.round()));
        }
    }
    Ok([fixed, tabled].concat())
}

/// The integer variables behind these of the solution's tables, with their values there.
pub(super) fn tabled_decisions(uc: &UcModel, solution: &Solution, is_wanted: fn(&Source) -> bool) -> Vec<(Var, f64)> {
    let mut fixed = Vec::new();
    for ((scenario, dispatch), schedule) in
        uc.instance().scenarios().iter().zip(uc.dispatches()).zip(solution.schedules())
    {
        for (kind, output, source) in dispatch.results.tables.iter().filter(|table| is_wanted(&table.2)) {
            for (id, name) in kind.holders(output, scenario).into_iter().enumerate() {
                let variables: Vec<(usize, &Var)> = match source {
                    Source::Variables(family) => {
                        (0..scenario.steps).filter_map(|t| Some((t, family.get((Key::Id(id, name), t))?))).collect()
                    }
                    Source::Decisions(family) => {
                        family.get(Key::Id(id, name)).map(|var| (0, var)).into_iter().collect()
                    }
                    Source::Expressions(_) => Vec::new(),
                };
                let integers =
                    variables.into_iter().filter(|(_, var)| uc.model.kind(**var).is_ok_and(|kind| kind.is_integer()));
                fixed.extend(integers.map(|(t, &var)| (var, cell(schedule.get(output), name, t).round())));
            }
        }
    }
    fixed
}
