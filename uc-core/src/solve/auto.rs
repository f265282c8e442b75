//! The default method. Solvers are slow on a whole commitment problem, so it gets a bound and schedules by other
//! means, and calls on them for the whole only if the gap is still open.

use uc_model::Termination;

use super::Phase;
use super::decomposed::{self, Core};
use super::incumbent::Source;
use super::memory_watch::MemoryWatch;
use super::neighbourhoods::Neighbourhoods;
use super::presolve::Narrowing;
use super::rounding::round_where_free;
use super::search::{Attempt, Search, Verdict};
use super::settings::general::{FAILURE_SHARE, MEMORY_CHECKS, MOST_FAILURES};
use super::settings::sifting::MANY_OUTPUTS;
use crate::Result;
use crate::memory::free_bytes;

pub(super) fn solve(search: &mut Search<'_>) -> Result<Verdict> {
    try_users_start(search)?;
    if is_dispatch(search) {
        sift_if_wide(search)?;
        let verdict = if search.is_proven() { Verdict::Optimal } else { solve_relaxation_first(search)? };
        if verdict != Verdict::Stopped || search.must_stop() {
            return Ok(verdict);
        }
    }
    match decomposed::solve(search)? {
        _ if search.was_misled() => Ok(Verdict::GaveUp(Termination::NumericalTrouble)),
        Some(core) => solve_whole(search, &core, true),
        None if search.is_proven() => Ok(Verdict::Optimal),
        None => solve_relaxation_first(search),
    }
}

/// Whether there is no commitment to decide. That leaves a linear program, or nearly one, which has an exact optimum.
pub(super) fn is_dispatch(search: &Search<'_>) -> bool {
    let (problem, statuses) = (search.problem(), search.uc.statuses());
    let is_open = |column: usize| problem.lower()[column] < problem.upper()[column];
    match statuses.is_empty() {
        true => !(0..problem.column_count()).any(|column| problem.kinds()[column].is_integer() && is_open(column)),
        false => !statuses.into_iter().flatten().any(is_open),
    }
}

fn sift_if_wide(search: &mut Search<'_>) -> Result<()> {
    let outputs: usize = search.uc.dispatches().iter().map(|dispatch| dispatch.prod_profiled.len()).sum();
    if outputs <= MANY_OUTPUTS || !search.has_flow_limits() {
        return Ok(());
    }
    search.enter(Phase::Relaxation);
    decomposed::guess_dispatch(search)?;
    let attempt = search.sift(&[]);
    search.wants_duals = false;
    if let Attempt { point: Some(mut point), bound, .. } = attempt? {
        search.raise_bound(bound, Source::Solver);
        if round_where_free(search.problem(), &mut point).is_empty() {
            search.offer_dispatched(point);
        }
    }
    Ok(())
}

/// For when a bound has turned out false: the solver on the whole model, with no presolve and nothing ruled out.
pub(super) fn solve_plainly(search: &mut Search<'_>) -> Result<Verdict> {
    search.uc.make_flow_limits_exact()?;
    search.options.skip_presolve();
    search.bound = None;
    search.cuts.clear();
    solve_whole(search, &Core::WHOLE, false)
}

/// This route assumes nothing about the model, so it holds however the user has edited it.
fn solve_relaxation_first(search: &mut Search<'_>) -> Result<Verdict> {
    search.enter(Phase::Relaxation);
    let relaxation = search.solve_secure_lp(None)?;
    if let Some(verdict) = relaxation.verdict()? {
        return Ok(verdict);
    }
    search.hold_back(search.started.elapsed() / 3);
    let point = relaxation.point.unwrap_or_default();
    let mut rounded = point.clone();
    if round_where_free(search.problem(), &mut rounded).is_empty() {
        search.offer_dispatched(rounded);
    }
    let mut neighbourhoods = Neighbourhoods::new(search.uc, point, search.options.seed);

    search.enter(Phase::Rounding);
    if !search.is_proven() {
        search.solve_small(&neighbourhoods.integral_part())?;
    }
    let mut failures = 0;
    while failures < MOST_FAILURES && !search.is_proven() && !search.must_stop() {
        let Some(fixings) = neighbourhoods.next(search.best.as_ref().map(|best| &best.point[..])) else { break };
        search.enter(Phase::Improving);
        let gap_before = open_gap(search);
        search.solve_small(&fixings)?;
        failures = if open_gap(search) < FAILURE_SHARE * gap_before { 0 } else { failures + 1 };
    }
    // Once neighbourhoods have been searched here, the solver's own search of them adds little.
    solve_whole(search, &Core::WHOLE, failures > 0 && search.best.is_some())
}

fn open_gap(search: &Search<'_>) -> f64 {
    search.best.as_ref().zip(search.bound()).map_or(f64::INFINITY, |(best, bound)| best.cost - bound)
}

fn try_users_start(search: &mut Search<'_>) -> Result<()> {
    let problem = search.problem();
    let integers = problem.starts().filter(|&(column, _)| problem.kinds()[column].is_integer());
    let fixings: Vec<_> = integers.map(|(column, value)| Narrowing::to(column, value.round())).collect();
    let is_complete = |column: usize| fixings.binary_search_by_key(&column, |fixing| fixing.column).is_ok();
    // Completing a start that says little would be a solve of the whole problem, before the limits are known.
    let statuses: Vec<usize> = search.uc.statuses().into_iter().flatten().collect();
    if 2 * statuses.iter().filter(|&&column| is_complete(column)).count() > statuses.len() {
        search.enter(Phase::Rounding);
        search.solve_small(&fixings)?;
    }
    Ok(())
}

fn solve_whole(search: &mut Search<'_>, core: &Core, is_lean: bool) -> Result<Verdict> {
    let refuted_before = search.refuted_bounds.len();
    let memory = MemoryWatch::new(free_bytes, MEMORY_CHECKS);
    while !search.is_proven() {
        if search.must_stop() {
            return Ok(Verdict::Stopped);
        }
        search.enter(Phase::Branching);
        let start = if search.best.is_some() { search.best_values() } else { search.problem().starts().collect() };
        let options = search.milp_options(search.options.gap, core.ceiling).lean(is_lean).stop_when(memory.alarm());
        let limits_before = search.uc.flow_limit_count();
        let mut attempt = search.solve_milp(&core.narrowings, start, &options, true)?;
        search.raise_bound(attempt.bound.map(|bound| bound.min(core.ceiling)), Source::Solver);
        let is_clear = attempt.point.take().map_or(Ok(false), |point| search.adopt(point))?;
        if search.refuted_bounds.len() > refuted_before {
            return Ok(Verdict::GaveUp(Termination::NumericalTrouble));
        }
        if search.is_proven() || attempt.termination == Termination::Optimal && is_clear {
            break;
        }
        if memory.has_run_short() {
            return Ok(Verdict::GaveUp(Termination::MemoryLimit));
        }
        // With new limits, another round can get further. Without, a solved problem should have been secure.
        if search.uc.flow_limit_count() == limits_before {
            return Ok(attempt.verdict()?.unwrap_or(Verdict::GaveUp(Termination::NumericalTrouble)));
        }
    }
    Ok(Verdict::Optimal)
}
