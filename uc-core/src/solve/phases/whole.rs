//! The solver on all that the other phases have not ruled out.

use uc_model::Termination;

use crate::memory::free_bytes;
use crate::solve::bounds::Source;
use crate::solve::memory_watch::MemoryWatch;
use crate::solve::relaxation::Core;
use crate::solve::search::{Search, Verdict};
use crate::solve::settings::general::MEMORY_CHECKS;
use crate::{Phase, Result};

/// For when a bound has turned out false: the solver on the whole model, with no presolve and nothing ruled out.
pub(in crate::solve) fn solve_plainly(search: &mut Search<'_>) -> Result<Verdict> {
    search.uc.make_flow_limits_exact()?;
    search.options.skip_presolve();
    search.bounds.lower = None;
    search.sub_solver.cuts.clear();
    solve_whole(search, &Core::WHOLE, false)
}

pub(super) fn solve_whole(search: &mut Search<'_>, core: &Core, is_lean: bool) -> Result<Verdict> {
    let refuted_before = search.bounds.refuted.len();
    let memory = MemoryWatch::new(free_bytes, MEMORY_CHECKS);
    while !search.is_proven() {
        if search.budget.must_stop() {
            return Ok(Verdict::Stopped);
        }
        search.enter(Phase::Branching);
        let start =
            if search.bounds.best.is_some() { search.best_values() } else { search.problem().starts().collect() };
        let options = search.milp_options(search.options.gap, core.ceiling).lean(is_lean).stop_when(memory.alarm());
        let limits_before = search.uc.flow_limit_count();
        let mut attempt = search.solve_milp(&core.narrowings, start, &options, true)?;
        search.raise_bound(attempt.bound.map(|bound| bound.min(core.ceiling)), Source::Solver);
        let is_clear = attempt.point.take().map_or(Ok(false), |point| search.adopt(point))?;
        if search.bounds.refuted.len() > refuted_before {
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
