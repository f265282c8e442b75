//! Has the solver look for a better schedule with most statuses fixed.
//!
//! The first neighbourhood frees the statuses on which the best schedule and the relaxation disagree: Danna, Rothberg and
//! Le Pape (2005), "Exploring relaxation induced neighborhoods to improve MIP solutions", *Mathematical Programming* 102.
//! With no schedule yet, those are the fractional ones. Each later one frees a few whole units.

use std::collections::HashMap;
use std::ops::Range;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;

use crate::Result;
use crate::solve::Phase;
use crate::solve::presolve::Narrowing;
use crate::solve::relaxation::Relaxation;
use crate::solve::search::Search;
use crate::solve::settings::neighbourhoods::*;

/// The column of a status, and its value in the relaxation.
type Status = (usize, f64);

pub(super) fn search<R: Relaxation>(relaxation: &mut R, search: &mut Search<'_>) -> Result<()> {
    search.sub_solver.has_searched_neighbourhoods = !R::FREES_UNITS;
    if !search.has_more_to_do() {
        return Ok(());
    }
    let statuses = relaxation.statuses(search);
    let agreed = statuses.iter().filter(|status| !is_disputed(search, status));
    let fixings: Vec<_> =
        agreed.map(|status| fixed(search, status)).chain(relaxation.unneeded_columns(search)).collect();
    search.enter(if search.bounds.best.is_some() { Phase::Improving } else { Phase::Rounding });
    search.solve_small(&fixings)?;
    if R::FREES_UNITS { free_units(search, &statuses) } else { Ok(()) }
}

/// The columns, in rising order, of the statuses that are not in dispute, nor within this many steps of one that is.
pub(super) fn agreed_statuses(search: &Search<'_>, statuses: &[Status], reach: usize) -> Vec<usize> {
    let around = |nth: usize| &statuses[nth.saturating_sub(reach)..statuses.len().min(nth + reach + 1)];
    let is_agreed = |&nth: &usize| !around(nth).iter().any(|status| is_disputed(search, status));
    let mut columns: Vec<usize> = (0..statuses.len()).filter(is_agreed).map(|nth| statuses[nth].0).collect();
    columns.sort_unstable();
    columns
}

/// The status's value in the best schedule, or else the nearest to the relaxation's.
fn anchor(search: &Search<'_>, &(column, share): &Status) -> f64 {
    search.bounds.best.as_ref().map_or(share, |best| best.point[column]).round()
}

fn is_disputed(search: &Search<'_>, status: &Status) -> bool {
    (anchor(search, status) - status.1).abs() >= AGREEMENT
}

fn fixed(search: &Search<'_>, status: &Status) -> Narrowing {
    Narrowing::to(status.0, anchor(search, status))
}

fn free_units(search: &mut Search<'_>, statuses: &[Status]) -> Result<()> {
    let shares: HashMap<usize, f64> = statuses.iter().copied().collect();
    let of_unit = |columns: Range<usize>| columns.filter_map(|column| Some((column, *shares.get(&column)?))).collect();
    let units: Vec<Vec<Status>> = search.uc.statuses().into_iter().map(of_unit).collect();
    let (mut rng, mut failures, mut is_first) = (ChaCha8Rng::seed_from_u64(search.options.seed.into()), 0, true);
    // With no schedule to start from, there is only one neighbourhood to try.
    while failures < MOST_FAILURES
        && search.has_more_to_do()
        && (std::mem::take(&mut is_first) || search.bounds.best.is_some())
    {
        let free = choose_units(search, &units, &mut rng);
        if 3 * free.len() > 2 * units.len() || free.is_empty() {
            break;
        }
        let others = (0..units.len()).filter(|unit| !free.contains(unit)).flat_map(|unit| &units[unit]);
        let (fixings, gap_before): (Vec<_>, _) =
            (others.map(|status| fixed(search, status)).collect(), search.bounds.open_gap());
        search.enter(Phase::Improving);
        search.solve_small(&fixings)?;
        failures = if search.bounds.open_gap() < FAILURE_SHARE * gap_before { 0 } else { failures + 1 };
    }
    search.sub_solver.has_searched_neighbourhoods = failures > 0;
    Ok(())
}

/// Mostly units that are in dispute, then some that cycle, and a few others.
fn choose_units(search: &Search<'_>, units: &[Vec<Status>], rng: &mut ChaCha8Rng) -> Vec<usize> {
    let is_ever = |unit: usize, value: f64| units[unit].iter().any(|status| anchor(search, status) == value);
    let mut all: Vec<usize> = (0..units.len()).collect();
    all.shuffle(rng);
    let (disputed, settled): (Vec<usize>, Vec<usize>) =
        all.into_iter().partition(|&unit| units[unit].iter().any(|status| is_disputed(search, status)));
    let (cycling, steady): (Vec<usize>, Vec<usize>) =
        settled.into_iter().partition(|&unit| is_ever(unit, 0.0) && is_ever(unit, 1.0));
    let mut free: Vec<usize> = match search.bounds.best {
        None => disputed,
        Some(_) => disputed.into_iter().take(UNITS).chain(cycling.into_iter().take(UNITS / 2)).collect(),
    };
    free.extend(steady.into_iter().take((2 * UNITS).saturating_sub(free.len()).min(UNITS / 2)));
    free
}
