//! Finds the saved day that a question is about.

use std::path::Path;

use uc_data::text::quoted;
use uc_formats::calendar::parse_clear;

use super::archive::{DAYS, files_of};
use super::ledger::Ledger;
use super::simulated::Simulated;
use crate::{Error, Instance, ReadOptions, Result, Solution};

impl Simulated {
    /// That of the market `day-ahead` or `real-time`.
    pub fn ledger(&self, market: &str) -> Result<&Ledger> {
        self.ledgers.iter().find(|ledger| ledger.market.eq_ignore_ascii_case(market)).ok_or_else(|| {
            let known: Vec<String> = self.ledgers.iter().map(|ledger| quoted(ledger.market)).collect();
            Error::Argument(format!(
                "the simulation has no market {}, but only {}",
                quoted(market),
                known.join(" and ")
            ))
        })
    }
}

impl Ledger {
    /// The position of the day that holds a time, such as `2020-07-05 18:00`. With no time, it is the day of the
    /// [highest price](Self::highest_price) at the bus. A lone day holds every step's number and every time of day.
    pub fn day_of(&self, time: Option<&str>, bus: Option<&str>) -> Result<usize> {
        let Some(start) = self.start.filter(|_| self.dates.len() > 1) else { return Ok(0) };
        let span = format!("the simulation has the days {} to {}", self.dates[0], self.dates[self.dates.len() - 1]);
        let minutes = match time {
            None => 60 * self.highest_price(bus).map_or(0, |(hour, _)| hour as i64),
            Some(text) => {
                let time = parse_clear(text.trim(), None).and_then(|stamp| stamp.on(start.clock(), None));
                time.map_err(|(fault, _)| Error::Argument(format!("{fault}; {span}, so give a date with the time")))?
                    .since(start)
            }
        };
        let holds = |day: &usize| {
            (start.days_later(*day).since(start)..start.days_later(day + 1).since(start)).contains(&minutes)
        };
        (0..self.dates.len())
            .find(holds)
            .ok_or_else(|| Error::Argument(format!("{}: {span}", quoted(time.unwrap_or("")))))
    }

    /// The instance and the solution of the day at this position, from the folder that the simulation was
    /// [saved in](super::Simulation::save_in).
    pub fn read_day(&self, folder: &Path, day: usize, reading: ReadOptions) -> Result<(Instance, Solution)> {
        let date =
            self.dates.get(day).ok_or_else(|| Error::Argument(format!("the simulation has no day {}", day + 1)))?;
        let [instance, solution] = files_of(&folder.join(DAYS).join(date), self.market);
        let instance = reading.read(instance)?;
        reading.read_solution(solution, &instance).map(|solution| (instance, solution))
    }
}
