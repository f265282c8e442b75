//! From a dive's commitment to a secure schedule. The solver dispatches it, on the model as the user left it.

use std::time::Instant;

use uc_decompose::{Dive, Node};

use super::margins::{no_curtailment, outputs};
use super::pool::Pool;
use crate::Result;
use crate::solve::presolve::Narrowing;
use crate::solve::search::Search;
use crate::solve::settings::decomposition::*;

/// How far the decomposition's prices are trusted to leave outputs out of the linear program.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Margin {
    Narrow,
    Wide,
    /// Nothing is left out.
    Unlimited,
}

/// Offers the best secure schedule with a dive's commitment, or with a roomier one if that is a little short.
pub(super) fn dispatch(search: &mut Search<'_>, pool: &Pool, dive: Dive, leaf: &mut Node<'_>) -> Result<()> {
    let started = Instant::now();
    let is_done = dispatch_within(search, pool, leaf, Margin::Narrow)?;
    search.budget.hold_back(started.elapsed());
    if is_done || dispatch_within(search, pool, leaf, Margin::Wide)? {
        return Ok(());
    }
    let rounded =
        |node: &Node<'_>| node.master.decisions().into_iter().map(|(_, share)| share > 0.5).collect::<Vec<_>>();
    let roomier = pool.timed(search, || dive.with_room_from(leaf.clone()))?;
    if let Some(roomier) = roomier.filter(|roomier| rounded(roomier) != rounded(leaf)) {
        *leaf = roomier;
        if dispatch_within(search, pool, leaf, Margin::Wide)? {
            return Ok(());
        }
    }
    dispatch_within(search, pool, leaf, Margin::Unlimited).map(drop)
}

/// Returns whether there is no need to try a wider margin.
pub(super) fn dispatch_within(search: &mut Search<'_>, pool: &Pool, leaf: &Node<'_>, margin: Margin) -> Result<bool> {
    pool.add_flow_limits(search, leaf.master.cuts().collect())?;
    let statuses = leaf.master.decisions().into_iter();
    let mut narrowings: Vec<_> = statuses.map(|(column, share)| Narrowing::to(column, share.round())).collect();
    if margin != Margin::Unlimited {
        let price_error = if margin == Margin::Narrow { NARROW_MARGIN } else { WIDE_MARGIN };
        let is_output = outputs(search.uc, &narrowings, margin == Margin::Narrow);
        let ranges = pool.timed(search, || Ok(leaf.master.ranges(price_error, |column| is_output[column])))?;
        narrowings.extend(ranges.map(|(column, (lower, upper))| Narrowing { column, lower, upper }));
        narrowings
            .extend(leaf.master.columns_at_bounds(price_error).map(|(column, value)| Narrowing::to(column, value)));
        narrowings.extend(no_curtailment(search.uc, &leaf.master));
    }
    let (mut cost, gap) = (search.complete(&narrowings)?, search.options.gap.max(FINEST_GAP));
    if cost.is_none() && is_worth_mending(search, leaf, margin) {
        cost = search.mend_in_windows(&narrowings)?;
    } else if cost.is_some() && search.bounds.best.as_ref().map(|best| best.cost) == cost {
        let fixed = narrowings.iter().filter(|narrowing| narrowing.lower == narrowing.upper);
        let continuous = fixed.filter(|narrowing| !search.problem().kinds()[narrowing.column].is_integer());
        search.uc.at_bounds = continuous.map(|narrowing| (narrowing.column, narrowing.lower)).collect();
    }
    let open = (gap * leaf.value.abs()).max(leaf.value - search.bounds.bound().unwrap_or(leaf.value));
    Ok(cost.is_some_and(|cost| cost <= leaf.value + DISPATCH_SLACK * open)
        || !search.has_more_to_do() && search.bounds.best.is_some())
}

/// On a long horizon, mending is quicker than a wider margin. On a short one it is the last resort.
fn is_worth_mending(search: &Search<'_>, leaf: &Node<'_>, margin: Margin) -> bool {
    let best = search.bounds.best.as_ref().map(|best| best.cost);
    search.has_more_to_do()
        && match search.uc.instance().steps() >= LONG_HORIZON {
            true => margin == Margin::Narrow && best.is_none_or(|best| leaf.value < best),
            false => margin == Margin::Unlimited && best.is_none(),
        }
}
