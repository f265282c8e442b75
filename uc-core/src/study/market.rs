use std::time::Instant;

use super::part::solve_and_price;
use super::real_time::{Committed, commit};
use super::state::carry_over;
use crate::kinds::constraints::{in_market, shares};
use crate::{Error, Formulation, Instance, Options, Outcome, Pricing, Result};

/// A day-ahead solve, then real-time ones that inherit its commitment, its storage levels and each other's state.
///
/// The first real-time instance starts with the day, and each of the others one [advance](Self::advance) after the one
/// before. Their steps are the day-ahead's, or a whole fraction of them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Market {
    pub(super) advance: usize,
    pub(super) pricing: Pricing,
    pub(super) quick_start_hours: f64,
}

/// One solve of a [`Market`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clearing {
    /// The instance as it was solved, with what it inherited.
    pub instance: Instance,
    /// How it ended, and the priced schedule.
    pub outcome: Outcome,
    /// The units that depart from the day-ahead plan, or are not in it, one to a line.
    pub notes: Vec<String>,
}

impl Default for Market {
    fn default() -> Self {
        Self { advance: 1, pricing: Pricing::Lmp, quick_start_hours: f64::INFINITY }
    }
}

impl Market {
    /// How many steps of each real-time schedule are carried out before the next starts. The default is 1.
    pub fn advance(self, steps: usize) -> Self {
        Self { advance: steps, ..self }
    }

    /// How every market is priced. The default is LMPs.
    pub fn prices(self, pricing: impl Into<Pricing>) -> Self {
        Self { pricing: pricing.into(), ..self }
    }

    /// Real time starts no unit against the day-ahead plan if one of its minimum times is longer than this. By default
    /// any unit may start to avoid a penalty, and one with minimum times of up to 4 hours also to save money.
    pub fn quick_start(self, hours: f64) -> Self {
        Self { quick_start_hours: hours, ..self }
    }

    /// Returns the day-ahead clearing and then the real-time ones, up to the first that has no secure schedule. The
    /// time limit is for each, with its prices.
    pub fn solve(
        &self,
        day_ahead: &Instance,
        real_time: &[Instance],
        formulation: &Formulation,
        options: &Options,
    ) -> Result<Vec<Clearing>> {
        self.check(day_ahead, real_time)?;
        let for_market = |nth: usize| options.for_part(Some((nth, real_time.len() + 1)));
        let clear = |instance: Instance, formulation: &Formulation, notes: Vec<String>, options: &Options| {
            let outcome = solve_and_price(&instance, formulation, Some(self.pricing), options, &options.deadline())?;
            Ok::<_, Error>(Clearing { instance, outcome, notes })
        };
        let mut clearings = vec![clear(day_ahead.clone(), formulation, Vec::new(), &for_market(0))?];
        for (nth, given) in real_time.iter().enumerate() {
            let (Some(plan), Some(last)) = (&clearings[0].outcome.solution, &clearings[nth].outcome.solution) else {
                break;
            };
            if !clearings[nth].outcome.summary.secure || options.interrupt.is_raised() {
                break;
            }
            let mut given = given.clone();
            given.first_step = nth * self.advance;
            let placed = given.edit(|scenario| {
                in_market(scenario, day_ahead.scenario(), nth * self.advance);
                shares::follow_day_ahead(scenario, day_ahead, plan);
            })?;
            let started = carry_over(&placed, &clearings[nth].instance, last, if nth == 0 { 0 } else { self.advance })?;
            started.require_initial_states()?;
            let (options, deadline, began) = (for_market(nth + 1), options.deadline(), Instant::now());
            let Committed { instance, formulation, notes } = commit(
                &started,
                (day_ahead, plan),
                self.quick_start_hours,
                formulation,
                &options.within(&deadline, 0.5),
            )?;
            let trial_seconds = began.elapsed().as_secs_f64();
            let mut clearing = clear(instance, &formulation, notes, &options.within(&deadline, 1.0))?;
            let seconds = &mut clearing.outcome.summary.seconds;
            (seconds.solve, seconds.total) = (seconds.solve + trial_seconds, seconds.total + trial_seconds);
            clearings.push(clearing);
        }
        Ok(clearings)
    }

    fn check(&self, day_ahead: &Instance, real_time: &[Instance]) -> Result<()> {
        let (coarse, advance) = (day_ahead.scenario().step_minutes, self.advance);
        for (nth, instance) in real_time.iter().enumerate() {
            let (fine, first, steps) =
                (instance.scenario().step_minutes, real_time[0].scenario().step_minutes, instance.steps());
            let fault = match () {
                () if fine != first => format!("its steps are {fine} minutes long, but the first one's are {first}"),
                () if coarse % fine != 0 => {
                    format!("its steps of {fine} minutes do not divide the day-ahead's {coarse}")
                }
                () if advance == 0 || advance > steps && nth + 1 < real_time.len() => {
                    format!("the advance is {advance} steps, but must be from 1 to its {steps}")
                }
                () if nth * advance * fine >= day_ahead.steps() * coarse => {
                    format!("it starts at minute {}, when the day-ahead has ended", nth * advance * fine)
                }
                () => continue,
            };
            return Err(Error::Argument(format!("real-time market {}: {fault}", nth + 1)));
        }
        Ok(())
    }
}
