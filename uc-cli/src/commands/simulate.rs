//! `uc market SYSTEM`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use serde_json::json;
use uc_core::study::is_table;
use uc_core::study::{Ledger, Simulated, Simulation};
use uc_core::{Error, Formulation, Options, Result, Status};
use uc_report::page::simulation::{page, totals};

use crate::claim::{Output, claim};
use crate::input::Reading;
use crate::outputs::write_text;
use crate::settings::Solving;
use crate::{Exit, console, signals};

#[derive(Args)]
#[command(next_help_heading = "Simulation")]
pub struct Days {
    /// The system to simulate
    #[arg(help_heading = "Arguments", value_name = "SYSTEM")]
    pub folder: Option<PathBuf>,
    /// The days to simulate [default: 1]
    #[arg(long, value_name = "N", requires = "folder")]
    days: Option<usize>,
    /// How far each day-ahead market looks past its day [default: as the system says]
    #[arg(long, value_name = "HOURS", requires = "folder")]
    look_ahead: Option<usize>,
    /// Carry out the day-ahead schedules, with no real-time markets
    #[arg(long, requires = "folder", conflicts_with_all = ["advance", "quick_start"])]
    day_ahead_only: bool,
}

impl Days {
    pub fn simulation(&self) -> Simulation {
        let simulation = Simulation::new(self.days.unwrap_or(1)).real_time(!self.day_ahead_only);
        self.look_ahead.into_iter().fold(simulation, Simulation::look_ahead)
    }
}

pub struct Task<'a> {
    pub folder: &'a Path,
    pub output: Option<&'a Path>,
    pub json: bool,
    pub solving: &'a Solving,
    pub reading: &'a Reading,
}

impl Task<'_> {
    pub fn run(self, simulation: Simulation, formulation: &Formulation, options: Options) -> Result<Exit> {
        if self.reading.hours.is_some() || self.reading.to.is_some() || self.reading.series.is_some() {
            return Err(Error::Argument(
                "a simulation reads both kinds of series, for as long as --days says".to_owned(),
            ));
        }
        // The simulation checks the folder against the files that it reads.
        let output = self.output.map(|folder| Output::Folder(folder, is_table));
        let _claim = claim(output.as_slice(), &[], || Ok(()))?;
        let simulation = self.output.into_iter().fold(simulation, Simulation::save_in);
        let (started, days) = (Instant::now(), simulation.days());
        let show = |so_far: &Simulated| match so_far.ledgers[0].dates.len() {
            0 => console::notes("warning", &so_far.warnings),
            _ if self.solving.quiet => {}
            _ => console::line(format_args!("{:7.1} s  {}", started.elapsed().as_secs_f64(), last_day(so_far, days))),
        };
        let options = options.interrupt(signals::stop_on_signals());
        let done =
            simulation.run_on(&self.reading.system(self.folder)?, self.reading.span()?, formulation, &options, show)?;
        console::notes("warning", &done.notes);
        console::notes("no schedule", &done.explanation);
        let finished = done.ledgers[0].dates.len();
        let is_invalid = |ledger: &Ledger| ledger.daily.get("valid").is_some_and(|days| days.contains(&0.0));
        let is_valid = !done.ledgers.iter().any(is_invalid);
        console::notes("error", (!is_valid).then_some("a day's schedule is not valid; see `valid` in daily.csv"));
        if finished > 0 {
            self.present(&done)?;
        }
        let can_go_on = matches!(done.status, Status::Interrupted | Status::TimeLimit);
        if finished < days && can_go_on && self.output.is_some() {
            console::notes("note", [format!("{finished} of {days} days are saved; run the same command to go on")]);
        } else if done.status == Status::TimeLimit && self.output.is_some() {
            console::notes(
                "note",
                ["with a longer time limit, the same command solves the days that ran out of it again"],
            );
        }
        Ok(Exit::after(done.status, is_valid && (finished == days || can_go_on)))
    }

    /// The summary is printed even if a write fails.
    fn present(&self, done: &Simulated) -> Result<()> {
        let name = self.folder.file_name().unwrap_or(self.folder.as_os_str()).to_string_lossy();
        let written = self.output.into_iter().try_for_each(|folder| {
            done.write_csv(folder).and_then(|()| write_text(&folder.join("report.html"), &page(&name, done)))
        });
        if self.json {
            let entry = |ledger: &Ledger| {
                let values = totals(ledger).into_iter().map(|total| (total.key.to_owned(), json!(total.value)));
                let energy =
                    ledger.generation.iter().map(|(name, hours)| (name.clone(), json!(hours.iter().sum::<f64>())));
                let head = [("market".to_owned(), json!(ledger.market)), ("generation".to_owned(), energy.collect())];
                head.into_iter().chain(values).collect::<serde_json::Value>()
            };
            let markets: Vec<_> = done.ledgers.iter().map(entry).collect();
            let days = done.ledgers[0].dates.len();
            console::result(json!({"status": done.status, "days": days, "markets": markets, "notes": done.notes}))?;
            return written;
        }
        let (dates, columns): (_, Vec<_>) = (&done.ledgers[0].dates, done.ledgers.iter().map(totals).collect());
        let span = format!("{} to {}", dates[0], dates[dates.len() - 1]);
        let mut rows = vec![
            [span].into_iter().chain(done.ledgers.iter().map(|ledger| ledger.market.to_owned())).collect::<Vec<_>>(),
        ];
        for (nth, total) in columns[0].iter().enumerate() {
            let show = |value: f64| format!("{:.*}", total.decimals, value.abs().copysign(value + 1e-6));
            let known = columns.iter().map(|totals| Some(totals[nth].value).filter(|value| !value.is_nan()));
            let values = known.map(|value| console::or_dash(value, show));
            rows.push([total.label.to_owned()].into_iter().chain(values).collect());
        }
        console::result(console::grid(&rows, 1))?;
        written?;
        console::result(match self.output {
            Some(folder) => format!("The tables and report.html are in {}.", folder.display()),
            None => "Nothing was saved; add -o DIR for tables and a report.".to_owned(),
        })
    }
}

fn last_day(so_far: &Simulated, days: usize) -> String {
    let (dates, mut line) = (&so_far.ledgers[0].dates, String::new());
    for ledger in &so_far.ledgers {
        let last = |column: &str| ledger.daily[column][dates.len() - 1];
        line += &format!("  {} {:.0}", ledger.market, last("cost"));
        if last("unserved") > 0.05 {
            line += &format!(" with {:.1} MWh unserved", last("unserved"));
        }
    }
    format!("{}/{days}  {}{line}", dates.len(), dates[dates.len() - 1])
}
