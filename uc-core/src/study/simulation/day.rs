//! One market's schedule for a calendar day.

use uc_data::text::number;

use crate::kinds::constraints::shares;
use crate::study::real_time::Clearing;
use crate::{Instance, Result, Schedule, Solution, Status, Summary, Time, validate};

pub(super) struct Day {
    pub instance: Instance,
    pub solution: Solution,
}

impl Day {
    /// Joins the first `kept` steps of each part. The summary has their worst gap, and no bound. The day has prices only
    /// if every part has.
    pub fn join(whole: &Instance, parts: &[Clearing], kept: usize) -> Result<Self> {
        let steps = steps_in_day(whole);
        let (mut schedule, mut summary) = (Schedule::default(), Summary::new(Status::Feasible));
        (summary.gap, summary.prices) = (Some(0.0), parts[0].outcome.summary.prices);
        for (nth, Clearing { outcome, .. }) in parts.iter().enumerate() {
            let part = &outcome.summary;
            outcome
                .solution
                .iter()
                .for_each(|solution| schedule.splice(nth * kept, solution.schedule(), kept.min(steps - nth * kept)));
            summary.add_work(part);
            summary.seconds.total += part.seconds.total;
            if part.status != Status::Optimal && summary.status != Status::TimeLimit {
                summary.status = part.status;
            }
            (summary.edited, summary.prices) = (summary.edited | part.edited, summary.prices.and(part.prices));
            summary.gap = summary.gap.zip(part.gap).map(|(worst, gap)| worst.max(gap));
        }
        if summary.prices.is_none() {
            schedule.clear_prices();
        }
        let instance = day_of(whole, &schedule)?;
        let mut solution = Solution::of(&instance, vec![schedule]);
        let validation = validate(&instance, &solution);
        (summary.objective, summary.secure) = (Some(validation.cost()), validation.is_valid());
        solution.summary = Some(summary);
        Ok(Self { instance, solution })
    }

    /// `Feasible` if each of its solves proved its gap and was priced.
    pub fn status(&self) -> Status {
        self.solution.summary.as_ref().map_or(Status::Feasible, |summary| summary.status)
    }

    /// What it lacks of a priced schedule within this gap, as the end of a sentence about its market.
    pub fn shortcoming(&self, wanted_gap: f64) -> Option<String> {
        let summary = self.solution.summary.as_ref().filter(|_| self.status() != Status::Feasible)?;
        let missed = match summary.gap {
            None => Some("proved no gap".to_owned()),
            Some(gap) => (gap > wanted_gap).then(|| format!("proved a gap of only {}%", number(100.0 * gap))),
        };
        let lacks: Vec<_> =
            missed.into_iter().chain(summary.prices.is_none().then(|| "has no prices".into())).collect();
        let cause = if summary.status == Status::TimeLimit { "ran out of time" } else { "was cut short" };
        Some(if lacks.is_empty() { cause.to_owned() } else { format!("{cause}: it {}", lacks.join(", and ")) })
    }
}

/// The markets' names, in files and tables.
pub(super) const MARKETS: [&str; 2] = ["day-ahead", "real-time"];

pub(super) fn date(start: Time) -> String {
    start.shown().date().to_string()
}

/// The steps up to the same time on the next date.
pub(super) fn steps_in_day(instance: &Instance) -> usize {
    let scenario = instance.scenario();
    scenario.start.map_or(24 * 60, |start| start.days_later(1).since(start) as usize) / scenario.step_minutes
}

/// A market's instance without its look-ahead, given the schedule of that day.
pub(super) fn day_of(whole: &Instance, schedule: &Schedule) -> Result<Instance> {
    let day = whole.slice(0..steps_in_day(whole))?;
    if shares::has_any(day.scenario()) {
        day.edit(|scenario| shares::leave_the_rest(scenario, schedule))
    } else {
        Ok(day)
    }
}
