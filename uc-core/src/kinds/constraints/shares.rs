//! How a study shares a period's limits between one solve and the steps that come after it.

use std::ops::Range;

use super::periods::Span;
use super::{Constraint, Period, VALUE};
use crate::{Instance, Quantity, Scenario, Schedule, Solution};

/// A share is widened past a schedule's sum by so many MW at each step, which is more than LMPs add to the load.
const MARGIN_MW: f64 = 0.01;

/// The limits on one period's sum, less what lies outside the instance.
pub(crate) struct PeriodLimit {
    /// Which period it is, from 0.
    pub period: usize,
    pub steps: Range<usize>,
    pub least: f64,
    pub most: f64,
    /// The most that it is worth paying to keep a unit of the sum within the limits.
    pub price_of_miss: f64,
}

/// Each constraint's position and its limits for every period.
pub(crate) fn period_limits(scenario: &Scenario) -> Vec<(usize, PeriodLimit)> {
    let mut all = Vec::new();
    for (nth, constraint) in over_periods(scenario) {
        let price_of_miss = constraint.price_of_miss(scenario);
        for Span { period, steps, limits: [(least, _), (most, _)], .. } in constraint.spans(scenario) {
            all.push((nth, PeriodLimit { period, steps, least, most, price_of_miss }));
        }
    }
    all
}

/// Whether some period goes on past the last step, or began before the first with an unknown sum.
pub(crate) fn has_any(scenario: &Scenario) -> bool {
    over_periods(scenario).any(|(_, constraint)| constraint.spans(scenario).iter().any(|span| span.is_shared))
}

/// Whether one of the first `steps` lies in a period that goes on past the last step.
pub(crate) fn reach_into(scenario: &Scenario, steps: usize) -> bool {
    over_periods(scenario)
        .any(|(_, constraint)| constraint.open_span(scenario).is_some_and(|span| span.steps.start < steps))
}

/// By constraint and step, what the schedule adds to its sum.
pub(crate) fn usage(scenario: &Scenario, schedule: &Schedule) -> Vec<Vec<f64>> {
    scenario.list::<Constraint>().iter().map(|constraint| constraint.sums_in(scenario, schedule)).collect()
}

/// Has a window that ends before step `end` of `whole` leave each period what its later steps have in this [`usage`].
pub(crate) fn set_aside(window: &mut Scenario, whole: &Scenario, end: usize, usage: &[Vec<f64>]) {
    for (nth, constraint) in over_periods(whole) {
        let spans = constraint.spans(whole);
        let Some(span) = spans.iter().find(|span| span.steps.contains(&(end - 1))) else { continue };
        let later = usage[nth][end..span.steps.end].iter().sum::<f64>() + span.left_for_later;
        window.list_mut::<Constraint>()[nth].later_use = Some(later);
    }
}

/// Has a real-time market leave each period that it shares with the day-ahead what the day-ahead's later steps use.
pub(crate) fn follow_day_ahead(market: &mut Scenario, day_ahead: &Instance, plan: &Solution) {
    let later_use = |constraint: &Constraint| {
        constraint.open_span(market)?;
        let end_hours = constraint.earlier_hours + market.step_hours() * market.steps as f64;
        let cases = day_ahead.scenarios().iter().zip(plan.schedules()).zip(day_ahead.probabilities());
        let expected = cases.map(|((scenario, schedule), probability)| {
            let planned =
                scenario.named::<Constraint>(&constraint.name).filter(|planned| planned.period == constraint.period)?;
            Some(probability * planned.use_after(end_hours - planned.earlier_hours, scenario, schedule)?)
        });
        expected.sum::<Option<f64>>()
    };
    let later: Vec<_> = market.list::<Constraint>().iter().map(later_use).collect();
    for (constraint, later) in market.list_mut::<Constraint>().iter_mut().zip(later) {
        constraint.later_use = later.or(constraint.later_use);
    }
}

/// Frees the steps of a period that goes on past the last step from any share. They are only looked ahead to.
pub(crate) fn lift(scenario: &mut Scenario) {
    set_tolls(scenario, |_, span| (!span.is_finished).then_some(0.0));
}

/// Has each period that goes on past the last step leave to its later steps just what the schedule did not use. A part that
/// is cut from a longer solve then pays for no departure from its share by time.
pub(crate) fn leave_the_rest(scenario: &mut Scenario, schedule: &Schedule) {
    let rest = |constraint: &Constraint| {
        let span = Constraint { later_use: Some(0.0), ..constraint.clone() }.open_span(scenario)?;
        let sum: f64 = constraint.sums_in(scenario, schedule)[span.steps].iter().sum();
        span.limits.iter().rev().map(|limit| limit.0 - sum).find(|rest| rest.is_finite())
    };
    let all: Vec<_> = scenario.list::<Constraint>().iter().map(rest).collect();
    scenario.list_mut::<Constraint>().iter_mut().zip(all).for_each(|(constraint, rest)| constraint.later_use = rest);
}

/// Puts a price on the sum, in place of the limits, of each period that the scenario has only a part of. `toll` is given the
/// constraint's position and the period.
pub(crate) fn charge_tolls(scenario: &mut Scenario, toll: impl Fn(usize, usize) -> f64) {
    let first_step_is_inside: Vec<bool> =
        scenario.list::<Constraint>().iter().map(|constraint| constraint.begins_within_a_period(scenario)).collect();
    set_tolls(scenario, |nth, span| {
        let is_part = !span.is_finished || span.steps.start == 0 && first_step_is_inside[nth];
        is_part.then(|| toll(nth, span.period))
    });
}

/// What this [`usage`] pays in tolls.
pub(crate) fn tolls_paid(scenario: &Scenario, usage: &[Vec<f64>]) -> f64 {
    let spans = over_periods(scenario)
        .flat_map(|(nth, constraint)| constraint.spans(scenario).into_iter().map(move |span| (nth, span)));
    spans.map(|(nth, span)| span.toll * usage[nth][span.steps].iter().sum::<f64>()).sum()
}

/// Widens each share to take in the schedule's sum with a margin. Its dual is then what one more unit would really save.
pub(crate) fn widen(scenario: &mut Scenario, schedule: &Schedule) {
    let ranges = |constraint: &Constraint| {
        let (sums, price) = (constraint.sums_in(scenario, schedule), constraint.price_of_borrowing(scenario));
        let range = |span: Span| {
            let (sum, margin) = (
                sums[span.steps.clone()].iter().sum::<f64>(),
                MARGIN_MW * span.steps.len() as f64 * constraint.most_per_mw(scenario),
            );
            // What is borrowed at the constraint's own penalty is paid for when the period ends.
            let is_paid = constraint.price_of_violation() == Some(price) && span.misses(sum).0 > margin;
            (span.is_shared && !is_paid).then_some((span.period, sum - margin, sum + margin))
        };
        constraint.spans(scenario).into_iter().filter_map(range).collect()
    };
    let all: Vec<Vec<_>> = scenario.list::<Constraint>().iter().map(ranges).collect();
    scenario.list_mut::<Constraint>().iter_mut().zip(all).for_each(|(constraint, ranges)| constraint.taken = ranges);
}

fn over_periods(scenario: &Scenario) -> impl Iterator<Item = (usize, &Constraint)> {
    scenario.list::<Constraint>().iter().enumerate().filter(|(_, constraint)| constraint.period != Period::Step)
}

fn set_tolls(scenario: &mut Scenario, toll: impl Fn(usize, &Span) -> Option<f64>) {
    let tolls = |(nth, constraint): (usize, &Constraint)| {
        let spans = constraint.spans(scenario);
        (nth, spans.iter().filter_map(|span| Some((span.period, toll(nth, span)?))).collect())
    };
    for (nth, tolls) in over_periods(scenario).map(tolls).collect::<Vec<_>>() {
        scenario.list_mut::<Constraint>()[nth].tolls = tolls;
    }
}

impl Constraint {
    /// The steps of the period that goes on past the last step, if one does.
    fn open_span(&self, scenario: &Scenario) -> Option<Span> {
        self.spans(scenario).pop().filter(|span| !span.is_finished)
    }

    /// What the schedule adds to the sum from this time to the end of the period that it lies in, with what it leaves to
    /// the period's steps beyond its own.
    fn use_after(&self, hours: f64, scenario: &Scenario, schedule: &Schedule) -> Option<f64> {
        let position = hours / scenario.step_hours();
        let step = (position - 1e-9) as usize;
        let span = self.spans(scenario).into_iter().find(|span| span.steps.contains(&step))?;
        let so_far = schedule.get(&VALUE).get(&self.name)?;
        let in_step = so_far[step] - if step > span.steps.start { so_far[step - 1] } else { span.used };
        // A start comes at the beginning of its step, and everything else is spread over it.
        let counts_starts = self.terms.iter().all(|term| term.quantity == Quantity::Starts);
        let to_come = if counts_starts { 0.0 } else { (step + 1) as f64 - position };
        Some(so_far[span.last()] - so_far[step] + to_come * in_step + span.left_for_later)
    }
}
