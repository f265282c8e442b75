use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use serde_json::json;
use uc_core::study::{Clearing, Market, Simulation};
use uc_core::{Instance, Options, Result};
use uc_report::Digest;

use super::simulate::{self, Days};
use crate::claim::{Output, claim};
use crate::console::{self, or_dash};
use crate::input::{self, Reading};
use crate::settings::{Prices, Solving};
use crate::{Exit, progress};

const EXAMPLES: &str = "The time limit is for each market, and prices are LMPs unless --prices says otherwise.

Examples:
  uc market three-towns --from 2024-01-01 --days 2 -o simulation
  uc market three-towns --days 2 --case co2-price.csv -o cases
  uc market --day-ahead day.json --real-time rt1.json rt2.json -o results
  uc market --day-ahead wet.json dry.json --real-time rt1.json rt2.json --advance 2 --prices aelmp";

/// Clear a day-ahead market, then real-time ones that inherit its commitment; on a system, day after day
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The day-ahead instance; several are its scenarios
    #[arg(long, required_unless_present = "folder", conflicts_with = "folder", num_args = 1.., value_name = "INSTANCE")]
    day_ahead: Vec<PathBuf>,
    /// The real-time instances, in order; the first starts with the day
    #[arg(long, required_unless_present = "folder", conflicts_with = "folder", num_args = 1.., value_name = "INSTANCE")]
    real_time: Vec<PathBuf>,
    /// The real-time steps from the start of one to the start of the next [default: 1, or an hour's on a system]
    #[arg(long, value_name = "STEPS")]
    advance: Option<usize>,
    /// Let real time start only units whose minimum times are at most this [default: any that can start in time]
    #[arg(long, value_name = "HOURS", value_parser = hours)]
    quick_start: Option<f64>,
    /// Between the markets, commit units for this share more than the day-ahead's load, such as 0.05
    #[arg(long, value_name = "SHARE", default_value_t = 0.0)]
    reliability_margin: f64,
    /// The folder for each market's solution and instance, and for a simulation's tables and report
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Print the summaries as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    days: Days,
    #[command(flatten)]
    solving: Solving,
    #[command(flatten)]
    prices: Prices,
    #[command(flatten)]
    reading: Reading,
}

impl Arguments {
    pub fn run(self) -> Result<Exit> {
        let options = self.solving.time_limit.into_iter().fold(self.solving.options()?, Options::time_limit);
        let (pricing, formulation) = (self.prices.pricing()?.unwrap_or_default(), self.solving.formulation()?);
        if let Some(folder) = &self.days.folder {
            let simulation = self.days.simulation().prices(pricing).reliability_margin(self.reliability_margin);
            let simulation = self.quick_start.into_iter().fold(simulation, Simulation::quick_start);
            let simulation = self.advance.into_iter().fold(simulation, Simulation::advance);
            let task = simulate::Task {
                folder,
                days: &self.days,
                output: self.output.as_deref(),
                json: self.json,
                solving: &self.solving,
                reading: &self.reading,
            };
            return task.run(simulation, &formulation, options);
        }
        let market = Market::default()
            .advance(self.advance.unwrap_or(1))
            .prices(pricing)
            .reliability_margin(self.reliability_margin);
        let market = self.quick_start.into_iter().fold(market, Market::quick_start);
        let sources = [&self.day_ahead[..], &self.real_time].concat();
        input::check_one_stream(&sources)?;
        let output = self.output.as_deref().map(|folder| Output::Folder(folder, is_markets_file));
        let ((day_ahead, real_time), _claim) = claim(output.as_slice(), &sources, || self.read())?;
        let solve = |options: Options| market.solve(&day_ahead, &real_time, &formulation, &options);
        let clearings = progress::watch(&self.solving, Instant::now(), false, options, solve)?;

        let mut rows = vec![
            ["Market", "Status", "Cost", "Gap", "Units on", "Lowest ($/MWh)", "Highest ($/MWh)"]
                .map(String::from)
                .to_vec(),
        ];
        let mut exits = vec![if clearings.len() > real_time.len() { Exit::Success } else { Exit::StoppedEarly }];
        for (nth, Clearing { instance, outcome, notes, .. }) in clearings.iter().enumerate() {
            console::notes(&format!("note: {}", name(nth)), notes);
            console::notes(&format!("no schedule: {}", name(nth)), outcome.explanation());
            let solution = outcome.solution().ok();
            console::notes(&format!("warning: {}", name(nth)), &outcome.summary().warnings);
            let digest = solution.as_ref().map(|solution| Digest::new(instance, solution));
            exits.push(Exit::after(outcome.status(), digest.as_ref().is_some_and(console::announce_verdict)));
            let prices = digest.as_ref().and_then(Digest::price_range);
            let used = solution
                .as_ref()
                .map(|solution| solution.schedule().is_on.values().filter(|on| on.contains(&1.0)).count());
            rows.push(vec![
                name(nth),
                outcome.status().to_string(),
                or_dash(outcome.summary().objective, |cost| format!("{cost:.2}")),
                or_dash(outcome.summary().gap, uc_report::text::percent),
                or_dash(used, |count| count.to_string()),
                or_dash(prices, |(least, _)| format!("{least:.2}")),
                or_dash(prices, |(_, most)| format!("{most:.2}")),
            ]);
        }
        let entry = |(nth, clearing): (usize, &Clearing)| json!({"market": name(nth), "summary": clearing.outcome.summary(), "notes": clearing.notes});
        // The files come first, so that a closed standard output cannot lose them, and the summary is printed regardless.
        let written = self.output.iter().try_for_each(|folder| write(folder, &clearings));
        match self.json {
            true => console::result(json!({"markets": clearings.iter().enumerate().map(entry).collect::<Vec<_>>()}))?,
            false => console::result(console::grid(&rows, 2))?,
        }
        written?;
        Ok([Exit::NoValidSchedule, Exit::StoppedEarly]
            .into_iter()
            .find(|exit| exits.contains(exit))
            .unwrap_or(Exit::Success))
    }

    fn read(&self) -> Result<(Instance, Vec<Instance>)> {
        let allow_surplus = |instance: Instance| instance.allow_surplus(self.solving.parts.allow_surplus);
        let day_ahead = allow_surplus(self.reading.instance(&self.day_ahead)?);
        let real_time = self.real_time.iter().map(|file| self.reading.single(file).map(allow_surplus));
        Ok((day_ahead, real_time.collect::<Result<_>>()?))
    }
}

fn hours(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|&hours: &f64| hours >= 0.0).ok_or("give a number of hours, from 0 up")
}

fn name(nth: usize) -> String {
    if nth == 0 { "day-ahead".to_owned() } else { format!("real-time-{nth}") }
}

/// The solution's and the instance's.
fn files(folder: &Path, nth: usize) -> [PathBuf; 2] {
    ["solution", "instance"].map(|kind| folder.join(format!("{}.{kind}.json", name(nth))))
}

fn is_markets_file(file: &Path) -> bool {
    let name = file.file_name().unwrap_or_default().to_string_lossy();
    let market = name.strip_suffix(".solution.json").or(name.strip_suffix(".instance.json"));
    market.is_some_and(|market| market == "day-ahead" || market.starts_with("real-time-"))
}

fn existing_files(folder: &Path, markets: impl IntoIterator<Item = usize>) -> impl Iterator<Item = PathBuf> {
    markets.into_iter().flat_map(|nth| files(folder, nth)).filter(|file| file.exists())
}

fn write(folder: &Path, clearings: &[Clearing]) -> Result<()> {
    let mut written = Vec::new();
    for (nth, Clearing { instance, outcome, .. }) in clearings.iter().enumerate() {
        let [solution_file, instance_file] = files(folder, nth);
        if let Ok(solution) = outcome.solution() {
            solution.write(&solution_file)?;
            written.push(solution_file);
        }
        if nth > 0 {
            instance.write(&instance_file)?;
            written.push(instance_file);
        }
    }
    let stale = existing_files(folder, markets_in(folder)).filter(|file| !written.contains(file));
    console::notes("note", stale.map(|file| format!("{} is not from this run", file.display())));
    Ok(())
}

/// The day-ahead market, and the real-time ones that the folder's files are named for.
fn markets_in(folder: &Path) -> BTreeSet<usize> {
    let number = |name: &str| name.strip_prefix("real-time-")?.split('.').next()?.parse().ok();
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter_map(|entry| number(entry.file_name().to_str()?)).chain([0]).collect()
}
