//! Problems with no commitment to decide.

use crate::solve::bounds::Source;
use crate::solve::decomposed;
use crate::solve::rounding::round_where_free;
use crate::solve::search::{Attempt, Search};
use crate::solve::settings::sifting::MANY_OUTPUTS;
use crate::{Phase, Result};

/// Solves a dispatch of very many units on a grid by sifting, from the decomposition's guess.
pub(super) fn sift_if_wide(search: &mut Search<'_>) -> Result<()> {
    let outputs: usize = search.uc.dispatches().iter().map(|dispatch| dispatch.prod_profiled.len()).sum();
    if outputs <= MANY_OUTPUTS || !search.has_flow_limits() {
        return Ok(());
    }
    search.enter(Phase::Relaxation);
    decomposed::guess_dispatch(search)?;
    let attempt = search.sift(&[]);
    search.sub_solver.wants_duals = false;
    if let Attempt { point: Some(mut point), bound, .. } = attempt? {
        search.raise_bound(bound, Source::Solver);
        if round_where_free(search.problem(), &mut point).is_empty() {
            search.offer_dispatched(point);
        }
    }
    Ok(())
}
