use crate::solve::Multipliers;
use crate::{Error, Options, Result, Row, Solution, UcModel, Var};

/// At a corner of the cost, many sets of duals are optimal. This many more MW at each step, over all buses, pick the set
/// with the highest sum.
const NUDGE: f64 = 1e-3;

/// The marginal cost of load, with these variables fixed and the others relaxed.
pub(super) fn multipliers(mut uc: UcModel, fixed: &[(Var, f64)], options: &Options) -> Result<Vec<Multipliers>> {
    let instance = uc.instance().clone();
    let (mut caps, mut hard_rows) = (Vec::new(), Vec::new());
    for ((scenario, dispatch), probability) in
        instance.scenarios().iter().zip(&uc.dispatches).zip(instance.probabilities())
    {
        let nudge = NUDGE / scenario.buses.len() as f64;
        let cells = scenario.buses.iter().flat_map(|bus| (0..scenario.steps).map(move |t| (bus.load[t], t)));
        for ((load, t), (&row, &curtail)) in cells.zip(dispatch.eq_net_injection.into_iter().zip(&dispatch.curtail)) {
            // The new MW may itself be curtailed, or spare the curtailment of a negative load, unless the user ruled that out.
            let penalty = probability * scenario.power_balance_penalty[t];
            let is_as_built = penalty >= 0.0
                && uc.model.bounds(curtail)? == (load.min(0.0), load.max(0.0))
                && uc.model.objective_coefficient(curtail)?.abs() == penalty;
            hard_rows.extend((penalty < 0.0).then_some((row, nudge)));
            caps.push(match is_as_built {
                false => (f64::NEG_INFINITY, f64::INFINITY),
                true if load < 0.0 => (-penalty, f64::INFINITY),
                true => (f64::NEG_INFINITY, penalty),
            });
            if let Ok((lower, upper)) = uc.model.row_bounds(row)
                && is_as_built
            {
                uc.model.set_row_bounds(row, lower + nudge, upper + nudge);
                uc.model.set_bounds(curtail, (load + nudge).min(0.0), if load < 0.0 { 0.0 } else { load + nudge });
            }
        }
    }
    // Where load cannot be curtailed, there may be no room for more.
    let mut all = match nudged_anyway(&uc, &hard_rows).map(|mut uc| uc.linear_multipliers(fixed, options)) {
        Some(Ok(all)) => all,
        _ => uc.linear_multipliers(fixed, options)?,
    };
    let prices = all.iter_mut().flat_map(|multipliers| &mut multipliers.energy);
    prices.zip(caps).for_each(|(price, (least, most))| *price = price.clamp(least, most));
    Ok(all)
}

/// A copy with a little more load in these rows, if there are any.
fn nudged_anyway(uc: &UcModel, rows: &[(Row, f64)]) -> Option<UcModel> {
    let mut uc = (!rows.is_empty()).then(|| uc.clone())?;
    for &(row, nudge) in rows {
        let (lower, upper) = uc.model.row_bounds(row).ok()?;
        uc.model.set_row_bounds(row, lower + nudge, upper + nudge);
    }
    Some(uc)
}

/// The statuses and the storage directions of the solution, and the user's integer variables as last solved.
pub(super) fn integer_decisions(uc: &UcModel, solution: &Solution) -> Result<Vec<(Var, f64)>> {
    let mut fixed = uc.commitment_of(solution)?;
    for ((scenario, dispatch), schedule) in
        uc.instance().scenarios().iter().zip(uc.dispatches()).zip(solution.schedules())
    {
        for (s, unit) in scenario.storage_units.iter().enumerate() {
            for t in 0..scenario.steps {
                let rates = [&schedule.charge_rate, &schedule.discharge_rate];
                let is_active = rates.map(|table| table.get(&unit.name).is_some_and(|rates| rates[t] > 1e-6));
                let ways =
                    [(dispatch.is_charging[(s, t)], &unit.charge), (dispatch.is_discharging[(s, t)], &unit.discharge)];
                for (way, (var, conversion)) in ways.into_iter().enumerate() {
                    // Where nothing keeps an idle unit from the next MW, it may set the price.
                    let is_barred = conversion.min_rate[t] > 0.0 || is_active[1 - way] && !unit.allows_simultaneous[t];
                    fixed.extend((is_active[way] || is_barred).then_some((var, is_active[way].into())));
                }
            }
        }
    }
    for var in uc.model.variables().skip(uc.built_variables) {
        if uc.model.kind(var)?.is_integer() {
            let unknown = |cause| Error::Argument(format!("LMPs need the values of your integer variables: {cause}"));
            fixed.push((var, uc.model.value(var).map_err(unknown)?.round()));
        }
    }
    Ok(fixed)
}
