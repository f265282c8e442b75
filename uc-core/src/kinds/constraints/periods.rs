//! The rows of a constraint, and what a part of the horizon may use of each.

use std::cell::LazyCell;
use std::ops::Range;

use super::Constraint;
use super::data::{MAXIMUM, MINIMUM, PERIOD};
use crate::component::{Checker, Domain};
use crate::{CalendarUnit, Period, Scenario};
use uc_data::keys::{MOST_STEPS, START_TIME};
use uc_data::text::{number, quoted};

pub(crate) const EARLIER: &str = "Earlier time (h)";
pub(crate) const LATER: &str = "Later time (h)";
/// Using more than its share of a period costs a window at most this part of what shedding load instead would.
const BORROWING_SHARE: f64 = 0.5;

/// The steps of one period, and the limits on their sum.
pub(super) struct Span {
    /// Which period it is, from 0.
    pub period: usize,
    pub steps: Range<usize>,
    /// The period's sum before those steps.
    pub used: f64,
    /// Whether the period ends with them.
    pub is_finished: bool,
    /// For the minimum and then the maximum, the limit that these steps aim at, and the one that they must keep.
    pub limits: [(f64, f64); 2],
    /// Whether these steps have only a share of the limits.
    pub is_shared: bool,
    /// The part of a limit that their share leaves to other steps.
    pub left_for_later: f64,
    /// The price of a unit of their sum.
    pub toll: f64,
}

impl Span {
    pub fn last(&self) -> usize {
        self.steps.end - 1
    }

    /// How far a sum over the steps is beyond its share but within the limits, and how far beyond those.
    pub fn misses(&self, sum: f64) -> (f64, f64) {
        let [(low_aim, least), (high_aim, most)] = self.limits;
        let violation = (least - sum).max(sum - most).max(0.0);
        ((low_aim - sum.max(least)).max(0.0) + (sum.min(most) - high_aim).max(0.0), violation)
    }
}

fn in_steps(hours: f64, scenario: &Scenario) -> usize {
    (hours / scenario.step_hours()).round() as usize
}

impl Constraint {
    /// The steps before the horizon, and the steps of each period, counted from the first of those.
    fn periods(&self, scenario: &Scenario) -> (usize, Vec<Range<usize>>) {
        let (earlier, later) = match self.period {
            Period::Step => (0, 0),
            _ => (in_steps(self.earlier_hours, scenario), in_steps(self.later_hours, scenario)),
        };
        let (whole, minutes) = (earlier + scenario.steps + later, scenario.step_minutes as i64);
        let end_of = |first: usize| match (self.period, scenario.start) {
            (Period::Step, _) => first + 1,
            (Period::Hours(hours), _) => first + in_steps(hours, scenario),
            // A step belongs to the period in which it starts.
            (Period::Calendar(unit), Some(start)) => {
                let time = start.later((first as i64 - earlier as i64) * minutes);
                first + (time.period(unit)[1].since(time).max(0) as usize).div_ceil(scenario.step_minutes)
            }
            (Period::Calendar(_), None) => first + in_steps(24.0, scenario),
            (Period::Horizon, _) => whole,
        };
        let from = |first: usize| (first < whole).then(|| first..end_of(first).clamp(first + 1, whole));
        (earlier, std::iter::successors(from(0), |period| from(period.end)).collect())
    }

    /// How many rows it has, with those of its earlier and its later time.
    pub(crate) fn period_count(&self, scenario: &Scenario) -> usize {
        self.periods(scenario).1.len()
    }

    /// False only if the first step surely begins a period.
    pub(super) fn may_begin_within_a_period(&self) -> bool {
        let periods = match self.period {
            Period::Step => return false,
            Period::Hours(hours) => self.earlier_hours / hours,
            Period::Calendar(_) | Period::Horizon => return self.earlier_hours > 0.0,
        };
        (periods - periods.round()).abs() > 1e-9
    }

    pub(super) fn begins_within_a_period(&self, scenario: &Scenario) -> bool {
        let (earlier, periods) = self.periods(scenario);
        periods.iter().all(|period| period.start != earlier)
    }

    /// Steps that are part of a period aim at what is left of its limits, less what the later steps will use. If that is not
    /// known, they aim at their share by time. They may leave a minimum to later steps, and take all that is left of a maximum.
    pub(super) fn spans(&self, scenario: &Scenario) -> Vec<Span> {
        let (earlier, periods) = self.periods(scenario);
        let only_grows = LazyCell::new(|| self.only_grows(scenario));
        let span = |(period, Range { start: first, end }): (usize, Range<usize>)| {
            let steps = first.max(earlier)..end.min(earlier + scenario.steps);
            let used = self.used.filter(|_| first < earlier);
            let time_share = steps.len() as f64 / (end - if used.is_some() { steps.start } else { first }) as f64;
            let left = |limits: &[f64], none: f64| limit_of(limits, period).unwrap_or(none) - used.unwrap_or(0.0);
            let (least, most) = (left(&self.minimum, f64::NEG_INFINITY), left(&self.maximum, f64::INFINITY));
            // Where later steps can lower the sum, no part of the period is bound by the maximum.
            let ceiling = |most: f64| if most >= 0.0 && *only_grows { most } else { f64::INFINITY };
            let toll = self.tolls.iter().find(|toll| toll.0 == period).map(|toll| toll.1);
            let later = self.later_use.filter(|_| steps.end < end && (used.is_some() || first >= earlier));
            let (mut aims, bounds) = match (toll, later) {
                (Some(_), _) => {
                    let hard = limit_of(&self.maximum, period).filter(|_| self.price_of_violation().is_none());
                    ([f64::NEG_INFINITY, f64::INFINITY], [f64::NEG_INFINITY, hard.map_or(f64::INFINITY, ceiling)])
                }
                (None, Some(later)) => ([least - later, most - later], [f64::NEG_INFINITY, ceiling(most)]),
                (None, None) if time_share < 1.0 => {
                    let ceiling = if most < 0.0 { f64::INFINITY } else { most };
                    ([time_share * least, time_share * most], [f64::NEG_INFINITY, ceiling])
                }
                (None, None) => ([least, most], [least, most]),
            };
            let left_for_later = if most.is_finite() { most - aims[1] } else { least - aims[0] };
            if let Some(&(_, low, high)) = self.taken.iter().find(|taken| taken.0 == period) {
                aims = [aims[0].min(low), aims[1].max(high)];
            }
            Span {
                period,
                steps: steps.start - earlier..steps.end - earlier,
                used: used.unwrap_or(0.0),
                is_finished: steps.end == end,
                limits: [(aims[0], bounds[0]), (aims[1].min(bounds[1]), bounds[1])],
                is_shared: toll.is_none() && time_share < 1.0,
                left_for_later: if left_for_later.is_finite() { left_for_later } else { 0.0 },
                toll: toll.unwrap_or(0.0),
            }
        };
        let is_in_horizon =
            |(_, steps): &(usize, Range<usize>)| steps.end > earlier && steps.start < earlier + scenario.steps;
        periods.into_iter().enumerate().filter(is_in_horizon).map(span).collect()
    }

    /// For each row, its last step and its least and greatest sum. A period that goes on past the horizon has none.
    pub fn limits(&self, scenario: &Scenario) -> Vec<(usize, [f64; 2])> {
        let finished = self.spans(scenario).into_iter().filter(|span| span.is_finished);
        finished.map(|span| (span.last(), span.limits.map(|side| span.used + side.1))).collect()
    }

    /// What a window pays for each unit beyond its share.
    pub(super) fn price_of_borrowing(&self, scenario: &Scenario) -> f64 {
        if self.earlier_hours + self.later_hours == 0.0 { 0.0 } else { self.price_of_miss(scenario) }
    }

    /// The most that keeping a unit of the sum within a share is worth.
    pub(super) fn price_of_miss(&self, scenario: &Scenario) -> f64 {
        let shedding = (0..scenario.steps).map(|t| scenario.surplus_penalty(t)).fold(f64::INFINITY, f64::min);
        let price = BORROWING_SHARE * shedding / self.most_per_mw(scenario);
        self.price_of_violation().map_or(price, |penalty| penalty.min(price))
    }
}

/// A row's own, or the one that all rows share.
fn limit_of(limits: &[f64], row: usize) -> Option<f64> {
    limits.get(row).or(limits.first()).copied()
}

pub(super) fn check(constraint: &Constraint, checker: &mut Checker<'_>) {
    let scenario = checker.scenario;
    let period = if let Period::Hours(hours) = constraint.period { Some((PERIOD, hours)) } else { None };
    for (key, hours) in period.into_iter().chain([(EARLIER, constraint.earlier_hours), (LATER, constraint.later_hours)])
    {
        let steps = hours / scenario.step_hours();
        let most = if key == PERIOD { 1e9 } else { 2.0 * MOST_STEPS as f64 };
        if !(0.0..most).contains(&steps) || (steps - steps.round()).abs() > 1e-6 || key == PERIOD && steps < 0.5 {
            let message = format!("it is {}, which is not a whole number of steps", number(hours));
            return checker.error(key, message, format!("give a multiple of {} minutes", scenario.step_minutes));
        }
    }
    if scenario.start.is_none() && matches!(constraint.period, Period::Calendar(unit) if unit != CalendarUnit::Day) {
        let repair = format!("give the {}, or a number of hours", quoted(START_TIME));
        return checker.error(PERIOD, "it needs a calendar, and the steps have no dates", repair);
    }
    let rows = constraint.period_count(scenario);
    for (key, limits, domain) in
        [(MINIMUM, &constraint.minimum, Domain::LowerBound), (MAXIMUM, &constraint.maximum, Domain::UpperBound)]
    {
        limits.iter().for_each(|&limit| checker.value(key, limit, domain));
        if limits.len() > 1 && limits.len() != rows {
            return checker.error(
                key,
                format!("it has {} values, but there are {rows} row(s)", limits.len()),
                "give one, or one for each step or period",
            );
        }
    }
    if constraint.minimum.is_empty() && constraint.maximum.is_empty() {
        checker.error(MAXIMUM, "the constraint has no limit", format!("give this key or {}", quoted(MINIMUM)));
    }
    let pair = |row: usize| limit_of(&constraint.minimum, row).zip(limit_of(&constraint.maximum, row));
    if let Some((least, most)) =
        (0..constraint.minimum.len().max(constraint.maximum.len())).filter_map(pair).find(|(least, most)| least > most)
    {
        checker.error(
            MINIMUM,
            format!("it is {}, above the {} of {}", number(least), number(most), quoted(MAXIMUM)),
            "lower it",
        );
    }
}

pub(super) fn slice(constraint: &mut Constraint, kept: &Range<usize>, whole: &Scenario) {
    if constraint.period == Period::Step {
        for limits in [&mut constraint.minimum, &mut constraint.maximum].into_iter().filter(|limits| limits.len() > 1) {
            *limits = limits[kept.clone()].to_vec();
        }
        return;
    }
    constraint.earlier_hours += whole.step_hours() * kept.start as f64;
    constraint.later_hours += whole.step_hours() * (whole.steps - kept.end) as f64;
    constraint.used = constraint.used.filter(|_| kept.start == 0);
    constraint.later_use = constraint.later_use.filter(|_| kept.end == whole.steps);
}

/// A constraint that the day-ahead has too, with the same period, runs over the day-ahead's time and not the market's.
pub(crate) fn in_market(scenario: &mut Scenario, day_ahead: &Scenario, first_step: usize) {
    let (begun, market_hours) =
        (scenario.step_hours() * first_step as f64, scenario.step_hours() * scenario.steps as f64);
    let day = day_ahead.step_hours() * day_ahead.steps as f64;
    let mut all = std::mem::take(scenario.list_mut::<Constraint>());
    for constraint in all.iter_mut().filter(|constraint| constraint.period != Period::Step) {
        let planned = day_ahead.named::<Constraint>(&constraint.name);
        let Some(planned) = planned.filter(|planned| planned.period == constraint.period) else { continue };
        constraint.earlier_hours = planned.earlier_hours + begun;
        constraint.later_hours = (planned.later_hours + day - begun - market_hours).max(0.0);
        // A market that looks past the day's end has the last period's limits there.
        let periods = constraint.period_count(scenario);
        for limits in [&mut constraint.minimum, &mut constraint.maximum].into_iter().filter(|limits| limits.len() > 1) {
            limits.resize(periods, limits[limits.len() - 1]);
        }
    }
    *scenario.list_mut() = all;
}
