//! The default method. Solvers are slow on a whole commitment problem, so it hands them small ones for as long as
//! that pays. It assumes nothing about the model, so it holds however the user has edited it.

use uc_model::Termination;

use super::Phase;
use super::neighbourhoods::Neighbourhoods;
use super::search::{Filter, Search, Verdict};
use crate::Result;

/// A small problem that needs more nodes than this is not worth finishing.
const SMALL_PROBLEM_NODES: u32 = 300;
/// Improving ends after this many neighbourhoods in a row that each close little of the gap.
const PATIENCE: usize = 2;

pub(super) fn solve(search: &mut Search<'_>) -> Result<Verdict> {
    try_users_start(search)?;

    search.enter(Phase::Relaxation);
    let relaxation = search.solve_secure_lp(None)?;
    if let Some(verdict) = relaxation.verdict()? {
        return Ok(verdict);
    }
    search.hold_back(search.started.elapsed() / 3);
    let mut neighbourhoods = Neighbourhoods::new(search.uc, relaxation.point.unwrap_or_default());

    search.enter(Phase::Rounding);
    if !search.is_proven() {
        solve_small(search, &neighbourhoods.integral_part())?;
    }
    let mut failures = 0;
    while failures < PATIENCE && !search.is_proven() && !search.must_stop() {
        let Some(fixings) = neighbourhoods.next(search.best.as_ref().map(|best| &best.point[..])) else { break };
        search.enter(Phase::Improving);
        let gap_before = open_gap(search);
        solve_small(search, &fixings)?;
        failures = if open_gap(search) < 0.95 * gap_before { 0 } else { failures + 1 };
    }
    // Once neighbourhoods have been searched here, the solver's own search of them adds little.
    solve_whole(search, failures > 0 && search.best.is_some())
}

fn open_gap(search: &Search<'_>) -> f64 {
    search.best.as_ref().zip(search.bound).map_or(f64::INFINITY, |(best, bound)| best.cost - bound)
}

fn try_users_start(search: &mut Search<'_>) -> Result<()> {
    let problem = search.problem();
    let integers = problem.starts().filter(|&(column, _)| problem.kinds()[column].is_integer());
    let fixings: Vec<_> = integers.map(|(column, value)| (column, value.round())).collect();
    let is_complete = |column: usize| fixings.binary_search_by_key(&column, |fixing| fixing.0).is_ok();
    // Completing a start that says little would be a solve of the whole problem, before the limits are known.
    if 2 * search.uc.is_on.into_iter().filter(|var| is_complete(var.index())).count() > search.uc.is_on.len() {
        search.enter(Phase::Rounding);
        solve_small(search, &fixings)?;
    }
    Ok(())
}

/// Looks for a better schedule with these variables fixed.
fn solve_small(search: &mut Search<'_>, fixings: &[(usize, f64)]) -> Result<()> {
    let agrees = |point: &[f64]| fixings.iter().all(|&(column, value)| (point[column] - value).abs() < 1e-6);
    let start =
        if search.best.as_ref().is_some_and(|best| agrees(&best.point)) { search.best_values() } else { Vec::new() };
    let options = search.milp_options(search.options.gap / 10.0, false).node_limit(SMALL_PROBLEM_NODES).lean(true);
    if let Some(point) = search.solve_milp(fixings, start, &options)?.point {
        adopt(search, point)?;
    }
    Ok(())
}

/// Takes a solver's schedule, made secure if it is not. Returns whether it was secure as it came.
fn adopt(search: &mut Search<'_>, point: Vec<f64>) -> Result<bool> {
    if search.best.as_ref().is_some_and(|best| best.cost <= search.problem().objective_at(&point)) {
        return Ok(true);
    }
    let screened = search.screen(&point, Filter::GENEROUS)?;
    let is_clear = screened.added == 0 && screened.is_secure();
    if !is_clear {
        search.redispatch(&point)?;
    }
    if is_clear || screened.is_secure() && search.best.is_none() {
        search.offer(point);
    }
    Ok(is_clear)
}

fn solve_whole(search: &mut Search<'_>, is_lean: bool) -> Result<Verdict> {
    while !search.is_proven() {
        if search.must_stop() {
            return Ok(Verdict::Stopped);
        }
        search.enter(Phase::Branching);
        let start = if search.best.is_some() { search.best_values() } else { search.problem().starts().collect() };
        let (options, limits_before) =
            (search.milp_options(search.options.gap, true).lean(is_lean), search.uc.flow_limit_count());
        let mut attempt = search.solve_milp(&[], start, &options)?;
        search.raise_bound(attempt.bound);
        let is_clear = attempt.point.take().map_or(Ok(false), |point| adopt(search, point))?;
        let has_new_limits = search.uc.flow_limit_count() > limits_before;
        match attempt.termination {
            Termination::Optimal if is_clear => break,
            Termination::Optimal | Termination::Interrupted if has_new_limits => {}
            _ if search.is_proven() => break,
            Termination::Optimal => attempt.termination = Termination::NumericalTrouble,
            _ => {}
        }
        if let Some(verdict) = attempt.verdict()?.filter(|_| !has_new_limits) {
            return Ok(verdict);
        }
    }
    Ok(Verdict::Optimal)
}
