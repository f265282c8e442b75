use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use serde_json::json;
use uc_core::study::{Question, Simulated};
use uc_core::{Error, Instance, Result, Solution, UcModel};

use crate::input::{Reading, read_options};
use crate::settings::Solving;
use crate::{Exit, console, signals};

const EXAMPLES: &str =
    "With no --at, it is about the time of the highest price. A solution with no prices is given LMPs.
For a unit, the day is solved with each status, for at most 60 s unless --time-limit says otherwise.

Examples:
  uc explain mesh36.json schedule.json
  uc explain mesh36.json schedule.json --at 18 --json
  uc market three-towns --days 2 -o two-days
  uc explain two-days --at '2024-01-02 18:00' --market day-ahead";

const TIME_LIMIT: Duration = Duration::from_secs(60);

/// Say why a price is what it is, or why a unit does what it does
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A system or an instance, and then its solution; or else the folder of a simulation
    #[arg(required = true, value_name = "INSTANCE SOLUTION | SIMULATION")]
    sources: Vec<PathBuf>,
    /// A time such as '2020-07-05 18:00', or a step's number from 1
    #[arg(long, value_name = "TIME_OR_STEP")]
    at: Option<String>,
    /// Explain this bus's price [default: the highest]
    #[arg(long, value_name = "NAME")]
    bus: Option<String>,
    /// Explain this unit instead
    #[arg(long, value_name = "NAME", conflicts_with = "bus")]
    unit: Option<String>,
    /// In a simulation [default: real-time for a price, and day-ahead for a unit]
    #[arg(long, value_parser = ["day-ahead", "real-time"], ignore_case = true)]
    market: Option<String>,
    /// In a problem with several [default: the first]
    #[arg(long, value_name = "NAME")]
    scenario: Option<String>,
    /// Print the explanation as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let options = self.solving.options()?.time_limit(self.solving.time_limit.unwrap_or(TIME_LIMIT));
        let options = options.interrupt(signals::stop_on_signals());
        let (instance, solution) = match &self.sources[..] {
            [instances @ .., solution] if !instances.is_empty() => {
                self.reading.pair(instances, solution, self.solving.parts.allow_surplus)?
            }
            _ => self.saved_day(&self.sources[0])?,
        };
        let model = || UcModel::build(&instance, &self.solving.formulation()?);
        let question = Question::about(self.bus.as_deref(), self.unit.as_deref()).at(self.at.as_deref());
        let answer = question.in_scenario(self.scenario.as_deref()).answer(&instance, &solution, model, &options)?;
        console::result(if self.json { json!(answer).to_string() } else { answer.to_string() }).map(|()| Exit::Success)
    }

    fn saved_day(&self, folder: &Path) -> Result<(Instance, Solution)> {
        if folder.is_file() {
            return Err(Error::Argument(format!(
                "{}: give an instance and its solution, or the folder of a simulation",
                folder.display()
            )));
        }
        let done = Simulated::read(folder)?;
        let usual = if self.unit.is_some() { &done.ledgers[0] } else { done.actual() };
        let ledger = self.market.as_ref().map_or(Ok(usual), |market| done.ledger(market))?;
        if !self.json {
            console::line(format_args!("In the {} market:", ledger.market));
        }
        ledger.read_day(folder, ledger.day_of(self.at.as_deref(), self.bus.as_deref())?, read_options())
    }
}
