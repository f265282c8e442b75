//! The default method. Solvers are slow on a whole commitment problem, so it gets a bound and schedules from a
//! relaxation, and calls on them for the whole only if the gap is still open.

mod dispatch;
mod neighbourhoods;
mod start;
mod unedited;
mod whole;
mod windows;

use uc_model::Termination;
pub(super) use whole::solve_plainly;

use super::decomposed::{Decomposition, Pool};
use super::linear::LinearRelaxation;
use super::relaxation::{Relaxation, Root, Unsuitable};
use super::search::{Search, Verdict};
use super::settings::general::FEW_VARIABLES;
use crate::Result;

type Step<R> = fn(&mut R, &mut Search<'_>) -> Result<()>;

/// What follows the first bound, in order, until the gap is proven.
fn phases<R: Relaxation>() -> [Step<R>; 10] {
    [
        R::round_early,
        R::finish_root,
        R::add_cutting_planes,
        R::dive,
        settle,
        R::add_cutting_planes,
        R::branch,
        windows::search,
        R::branch,
        neighbourhoods::search,
    ]
}

/// Widens the gap to its fallback, if it has one, since the phases that follow take long. That happens at a point of the
/// search, and not at a time, so that the results do not depend on the machine.
fn settle<R>(_: &mut R, search: &mut Search<'_>) -> Result<()> {
    let fallback = search.options.fallback_gap.filter(|_| search.uc.built_variables > FEW_VARIABLES);
    search.options.gap = fallback.into_iter().fold(search.options.gap, f64::max);
    Ok(())
}

pub(super) fn solve(search: &mut Search<'_>) -> Result<Verdict> {
    start::try_users_start(search)?;
    if search.is_dispatch() {
        dispatch::sift_if_wide(search)?;
        let verdict = by_linear_program(search)?;
        if verdict != Verdict::Stopped || search.budget.must_stop() {
            return Ok(verdict);
        }
    }
    match by_decomposition(search)? {
        _ if search.bounds.was_misled() => Ok(Verdict::GaveUp(Termination::NumericalTrouble)),
        Ok(verdict) => Ok(verdict),
        Err(Unsuitable::IsSlower) => {
            search.log.blocks.clear();
            by_linear_program(search)
        }
        Err(Unsuitable::Fails(cause)) => {
            search.log.slow_path = Some(cause).filter(|_| !search.budget.must_stop());
            by_linear_program(search)
        }
    }
}

fn follow<R: Relaxation>(
    relaxation: &mut R,
    search: &mut Search<'_>,
) -> Result<std::result::Result<Verdict, Unsuitable>> {
    match relaxation.solve_root(search)? {
        Root::Bounded => {}
        Root::Ended(verdict) => return Ok(Ok(verdict)),
        Root::Unsuitable(cause) => return Ok(Err(cause)),
    }
    for phase in phases() {
        if !search.is_proven() {
            phase(relaxation, search)?;
        }
    }
    match relaxation.core(search)? {
        Ok(_) if search.bounds.was_misled() => Ok(Ok(Verdict::GaveUp(Termination::NumericalTrouble))),
        // Once neighbourhoods have been searched, the solver's own search of them adds little.
        Ok(core) => whole::solve_whole(
            search,
            &core,
            search.sub_solver.has_searched_neighbourhoods && search.bounds.best.is_some(),
        )
        .map(Ok),
        Err(cause) => Ok(Err(cause)),
    }
}

fn by_decomposition(search: &mut Search<'_>) -> Result<std::result::Result<Verdict, Unsuitable>> {
    let (pool, mut is_seeded) = (Pool::new(search), false);
    let ending = match pool.read_structure(search)? {
        Ok(structure) => {
            if unedited::goes_first(&structure) {
                unedited::seed(search, &pool)?;
                is_seeded = true;
            }
            match Decomposition::new(search, &pool, &structure)? {
                Ok(mut decomposition) => follow(&mut decomposition, search)?,
                Err(cause) => Err(cause),
            }
        }
        Err(cause) => Err(cause),
    };
    if matches!(ending, Err(Unsuitable::Fails(_))) && search.bounds.best.is_none() && !is_seeded {
        unedited::seed(search, &pool)?;
    }
    Ok(ending)
}

fn by_linear_program(search: &mut Search<'_>) -> Result<Verdict> {
    if search.is_proven() {
        return Ok(Verdict::Optimal);
    }
    Ok(follow(&mut LinearRelaxation::default(), search)?.unwrap_or(Verdict::GaveUp(Termination::NumericalTrouble)))
}
