//! Terms that look back past the first step of a window or a market.

use super::Constraint;
use super::terms::summands_of_term;
use crate::{Scenario, Schedule, Term};

/// Gives each lagged term of `next` its past, from the first `steps` of the solve before. That solve's own past serves
/// for what lies further back. The two may have steps of different lengths.
pub(crate) fn carry_over(next: &mut Scenario, before: &Scenario, schedule: &Schedule, steps: usize) {
    let (old_minutes, minutes) = (before.step_minutes, next.step_minutes);
    let is_lagged = |term: &&Term| term.lag > 0;
    let earlier: Vec<&Term> =
        before.list::<Constraint>().iter().flat_map(|constraint| &constraint.terms).filter(is_lagged).collect();
    if earlier.is_empty() {
        return;
    }
    for term in next
        .list_mut::<Constraint>()
        .iter_mut()
        .flat_map(|constraint| &mut constraint.terms)
        .filter(|term| term.lag > 0)
    {
        let summands = summands_of_term(term, before);
        let is_twin = |twin: &&&Term| {
            (twin.quantity, &twin.members, &twin.category) == (term.quantity, &term.members, &term.category)
        };
        let twin = earlier.iter().filter(is_twin).max_by_key(|twin| twin.before.len());
        let value = |ago: usize| {
            let old_ago = ago * minutes / old_minutes;
            let Some(step) = steps.checked_sub(old_ago + 1) else { return twin?.before.get(old_ago - steps).copied() };
            summands
                .iter()
                .map(|summand| Some(summand.weight * schedule.get(summand.table).get(summand.name)?.get(step)?))
                .sum()
        };
        term.before = (0..term.lag).map(|ago| value(ago).or(term.before.get(ago).copied()).unwrap_or(0.0)).collect();
    }
}
