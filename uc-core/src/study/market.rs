use std::time::Instant;

use super::part::solve_and_price;
use super::real_time::{Clearing, RealTime};
use super::reliability;
use super::state::carry_over;
use super::storage_offers::StorageOffers;
use crate::kinds::constraints::{in_market, shares};
use crate::{Error, Formulation, Instance, Options, Pricing, Result};

/// A day-ahead solve, then real-time ones that inherit its commitment and each other's state. Between them, units are
/// committed for reliability if the forecast needs them. Storage values its energy by the day-ahead's prices.
///
/// The first real-time instance starts with the day, and each of the others one [advance](Self::advance) after the one
/// before. Their steps are the day-ahead's, or a whole fraction of them.
#[derive(Clone, Debug)]
#[must_use]
pub struct Market {
    pub(super) advance: usize,
    pub(super) pricing: Pricing,
    pub(super) quick_start_hours: f64,
    pub(super) reliability_margin: f64,
}

impl Default for Market {
    fn default() -> Self {
        Self { advance: 1, pricing: Pricing::Lmp, quick_start_hours: f64::INFINITY, reliability_margin: 0.0 }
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

    /// The commitment for reliability covers this share more than the day-ahead's load. The default is 0.
    pub fn reliability_margin(self, share: f64) -> Self {
        Self { reliability_margin: share, ..self }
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
        let outcome = solve_and_price(day_ahead, formulation, Some(self.pricing), &for_market(0), &options.deadline())?;
        let plan = outcome.solution.clone().filter(|_| outcome.summary.secure && !real_time.is_empty());
        let mut clearings = vec![Clearing { instance: day_ahead.clone(), outcome, notes: Vec::new() }];
        let Some(plan) = plan.as_ref().filter(|_| !options.interrupt.is_raised()) else { return Ok(clearings) };
        let (statuses, notes) =
            reliability::commit((day_ahead, plan), self.reliability_margin, formulation, &for_market(0))?;
        clearings[0].notes = notes;
        let (Self { quick_start_hours, pricing, .. }, storage) = (self.clone(), StorageOffers::new(day_ahead, plan));
        let markets = RealTime { day_ahead, plan, statuses, storage, quick_start_hours, pricing, formulation };
        for (nth, given) in real_time.iter().enumerate() {
            let before = &clearings[nth].outcome;
            let Some(last) =
                before.solution.as_ref().filter(|_| before.summary.secure && !options.interrupt.is_raised())
            else {
                break;
            };
            let mut given = given.clone();
            given.first_step = nth * self.advance;
            let placed = given.edit(|scenario| {
                in_market(scenario, day_ahead.scenario(), nth * self.advance);
                shares::follow_day_ahead(scenario, day_ahead, plan);
            })?;
            let started = carry_over(&placed, &clearings[nth].instance, last, if nth == 0 { 0 } else { self.advance })?;
            started.require_initial_states()?;
            let began = Instant::now();
            let mut clearing = markets.clear(&started, &for_market(nth + 1))?;
            clearing.outcome.summary.seconds.total = began.elapsed().as_secs_f64();
            clearings.push(clearing);
        }
        Ok(clearings)
    }

    fn check(&self, day_ahead: &Instance, real_time: &[Instance]) -> Result<()> {
        if !(0.0..=1.0).contains(&self.reliability_margin) {
            let margin = self.reliability_margin;
            return Err(Error::Argument(format!(
                "the reliability margin is {margin}, but must be a share of the load, from 0 to 1"
            )));
        }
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
