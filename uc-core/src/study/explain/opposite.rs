//! What it would cost to give a unit the opposite status at one step.
//!
//! The problem is solved with the status as it is, and with the opposite one. With the costs U and the bounds L of the two,
//! the difference between their optima lies in [L(opposite) − U(same), U(opposite) − L(same)]. The gap shrinks until that
//! has one sign.

use serde::Serialize;

use crate::{Options, Result, Solution, Status, UcModel, Var};

/// The next gap is at most this share of the last, and that share of the difference as it looks so far.
const TIGHTENING: (f64, f64) = (0.2, 0.3);
/// A smaller share of the cost is a tie.
const TIE: f64 = 1e-7;

/// The cost of the best schedule with the opposite status, less that of the best with this one.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(tag = "verdict", rename_all = "snake_case")]
#[non_exhaustive]
pub enum OppositeStatus {
    /// No schedule has it.
    Impossible,
    /// The difference is proven to lie between these. They have the same sign, or are a tie, unless the time ran out.
    Bounded {
        /// The least that it can be.
        at_least: f64,
        /// The most.
        at_most: f64,
    },
    /// The time ran out before there were any bounds.
    Unknown,
}

pub(super) fn cost(
    uc: &UcModel,
    solution: &Solution,
    (status, is_on): (Var, bool),
    options: &Options,
) -> Result<OppositeStatus> {
    let (lower, upper) = uc.model.bounds(status)?;
    if lower == upper {
        return Ok(OppositeStatus::Impossible);
    }
    let mut sides = [!is_on, is_on].map(|value| {
        let mut side = uc.clone();
        side.model.set_bounds(status, value, value);
        (side, [f64::NEG_INFINITY, f64::INFINITY])
    });
    sides[1].0.warm_start(solution)?;
    let (deadline, sign, mut gap) = (options.deadline(), uc.model.sense().sign(), options.gap);
    loop {
        for (nth, (side, [bound, cost])) in sides.iter_mut().enumerate() {
            let share = if nth == 0 { 0.5 } else { 1.0 };
            let outcome = side.optimize(&options.within(&deadline, share).gap(gap).for_part(Some((nth, 2))))?;
            if outcome.status() == Status::Infeasible {
                return Ok(if nth == 0 { OppositeStatus::Impossible } else { OppositeStatus::Unknown });
            }
            let summary = outcome.summary();
            *bound = summary.bound.map_or(*bound, |found| bound.max(sign * found));
            *cost = summary.objective.filter(|_| summary.secure).map_or(*cost, |found| cost.min(sign * found));
            outcome.solution.iter().try_for_each(|solution| side.warm_start(solution))?;
        }
        let [opposite, same] = [sides[0].1, sides[1].1];
        let (at_least, at_most) = ((opposite[0] - same[1]).min(opposite[1] - same[0]), opposite[1] - same[0]);
        let (size, tie) = (same[1].abs().max(1.0), TIE * same[1].abs());
        if at_least > tie || at_most < -tie || gap == 0.0 || at_most - at_least <= tie || deadline.has_passed() {
            let whole = |value: f64| if value.abs() <= tie { 0.0 } else { value };
            return Ok(match (at_most - at_least).is_finite() {
                true => OppositeStatus::Bounded { at_least: whole(at_least), at_most: whole(at_most) },
                false => OppositeStatus::Unknown,
            });
        }
        let next = (TIGHTENING.0 * gap)
            .min((TIGHTENING.1 * (opposite[1] - same[1]).abs() / size).max(TIGHTENING.0.powi(2) * gap));
        gap = if next < TIE { 0.0 } else { next };
    }
}
