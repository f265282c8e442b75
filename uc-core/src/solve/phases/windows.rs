//! Closes the gap from both sides in windows of time, which grow until they stop gaining.

use super::neighbourhoods::agreed_statuses;
use crate::Result;
use crate::solve::relaxation::Relaxation;
use crate::solve::search::Search;
use crate::solve::settings::windows::*;

pub(super) fn search<R: Relaxation>(relaxation: &mut R, search: &mut Search<'_>) -> Result<()> {
    if search.bounds.best.is_none() || !search.has_windows_of(GROWTH) {
        return Ok(());
    }
    let statuses = relaxation.statuses(search);
    improve(search, SHORT, |search| agreed_statuses(search, &statuses, REACH))?;
    if !search.has_more_to_do() {
        return Ok(());
    }
    let Some(linear) = relaxation.linear_optimum(search)? else { return Ok(()) };
    let (mut length, mut failures) = (1, 0);
    while failures < MOST_FAILURES && search.has_windows_of(length) && search.has_more_to_do() {
        let gap_before = search.bounds.open_gap();
        search.bound_in_windows(length, &linear)?;
        if length >= SHORT {
            improve(search, length, |_| Vec::new())?;
        }
        failures = if search.bounds.open_gap() < FAILURE_SHARE * gap_before { 0 } else { failures + 1 };
        length *= GROWTH;
    }
    Ok(())
}

/// Each sweep has its windows' ends where the last had their middles.
fn improve(search: &mut Search<'_>, length: usize, held: impl Fn(&Search<'_>) -> Vec<usize>) -> Result<()> {
    if !search.has_windows_of(length + 2 * MARGIN) {
        return Ok(());
    }
    for first_end in [length / 2, 0].into_iter().cycle() {
        let gap_before = search.bounds.open_gap();
        search.improve_in_windows(length, first_end, &held(search))?;
        if !search.has_more_to_do() || search.bounds.open_gap() >= FAILURE_SHARE * gap_before {
            break;
        }
    }
    Ok(())
}
