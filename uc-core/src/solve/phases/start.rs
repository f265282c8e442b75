//! The first schedule, from a start that the user gave.

use crate::solve::presolve::Narrowing;
use crate::solve::search::Search;
use crate::{Phase, Result};

pub(super) fn try_users_start(search: &mut Search<'_>) -> Result<()> {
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
