//! `uc market SYSTEM`.

use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use serde_json::{Value, json};
use uc_core::study::{Case, Cluster, Comparison, Ledger, News, Simulated, Simulation, Total, is_table};
use uc_core::{Error, Formulation, Options, Result, Status, System};
use uc_report::page;
use uc_report::text::{counted, plain};

use super::compare;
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
    /// Draw forced outages with this seed, or once with each of the seeds FIRST:LAST
    #[arg(long, value_name = "SEED", requires = "folder", value_parser = seeds)]
    outages: Option<RangeInclusive<u64>>,
    /// Also simulate the system with these tables laid over it, and compare; may be repeated
    #[arg(long = "case", value_name = "TABLES", requires = "folder")]
    cases: Vec<PathBuf>,
    /// Run parts of so many days side by side [default: 28, unless the system has a long memory]
    #[arg(long, value_name = "N", requires = "folder")]
    part_days: Option<usize>,
}

fn seeds(text: &str) -> std::result::Result<RangeInclusive<u64>, &'static str> {
    const MOST: u64 = 10_000;
    let (first, last) = text.split_once(':').unwrap_or((text, text));
    let both = first.trim().parse::<u64>().ok().zip(last.trim().parse().ok());
    let both = both.filter(|&(first, last)| first <= last && last - first < MOST);
    both.map(|(first, last)| first..=last).ok_or("give a whole number, or up to 10,000 of them as in 1:20")
}

impl Days {
    pub fn simulation(&self) -> Simulation {
        let simulation = Simulation::new(self.days.unwrap_or(1)).real_time(!self.day_ahead_only);
        let simulation = self.part_days.into_iter().fold(simulation, Simulation::part_days);
        self.look_ahead.into_iter().fold(simulation, Simulation::look_ahead)
    }

    /// The system and each of its changes, with each seed. A lone case has no name.
    fn cases(&self, base: System) -> Result<Vec<Case>> {
        let mut systems = vec![(if self.cases.is_empty() { "" } else { "base" }.to_owned(), base.clone())];
        for tables in &self.cases {
            let name = if tables.is_dir() { tables.file_name() } else { tables.file_stem() };
            systems.push((name.unwrap_or_default().to_string_lossy().into_owned(), base.clone().change(tables)?));
        }
        let Some(seeds) = &self.outages else {
            return Ok(systems.into_iter().map(|(name, system)| Case::new(name, system)).collect());
        };
        let with_seed = |seed: u64, (name, system): &(String, System)| {
            let name = if seeds.start() == seeds.end() {
                name.clone()
            } else {
                format!("{name}{}seed-{seed}", if name.is_empty() { "" } else { "-" })
            };
            Case::new(name, system.clone()).forced_outages(seed)
        };
        Ok(seeds.clone().flat_map(|seed| systems.iter().map(move |system| with_seed(seed, system))).collect())
    }
}

pub struct Task<'a> {
    pub folder: &'a Path,
    pub days: &'a Days,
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
        let cluster = Cluster::detect()?;
        let is_first = cluster.rank() == 0;
        // The simulation checks the folder against the files that it reads.
        let output = self.output.filter(|_| is_first).map(|folder| Output::Folder(folder, is_table));
        let _claim = cluster.agree(claim(output.as_slice(), &[], || Ok(())))?;
        let cases = cluster.agree(self.reading.system(self.folder).and_then(|system| self.days.cases(system)))?;
        let simulation = self.output.into_iter().fold(simulation, Simulation::save_in);
        let (started, mut told) = (Instant::now(), HashSet::new());
        let show = |news: News<'_>| match news.so_far.days() {
            _ if !is_first => {}
            0 => console::notes("warning", news.so_far.warnings.iter().filter(|&warning| told.insert(warning.clone()))),
            _ if self.solving.quiet => {}
            _ => {
                let (seconds, case) = (started.elapsed().as_secs_f64(), about(&cases[news.case]));
                console::line(format_args!("{seconds:7.1} s  {case}{}  ({})", last_day(news.so_far), news.progress));
            }
        };
        let options = options.interrupt(signals::stop_on_signals());
        let results = simulation.run_cases(&cases, self.reading.span()?, formulation, &options, &cluster, show)?;
        let exits: Vec<Exit> = results.iter().map(|done| exit_after(done, simulation.days())).collect();
        if is_first {
            cases.iter().zip(&results).for_each(|(case, done)| self.announce(&about(case), done, simulation.days()));
            self.present(&cases, &results)?;
        }
        Ok([Exit::NoValidSchedule, Exit::StoppedEarly]
            .into_iter()
            .find(|exit| exits.contains(exit))
            .unwrap_or(Exit::Success))
    }

    fn announce(&self, case: &str, done: &Simulated, days: usize) {
        let say =
            |label: &str, lines: &[String]| console::notes(label, lines.iter().map(|line| format!("{case}{line}")));
        say("warning", &done.notes);
        say("no schedule", &done.explanation);
        if !is_valid(done) {
            say("error", &["a day's schedule is not valid; see `valid` in daily.csv".to_owned()]);
        }
        if done.days() < days && can_go_on(done) && self.output.is_some() {
            say(
                "note",
                &[format!("the first {} of {days} days are saved; run the same command to go on", done.days())],
            );
        } else if done.status == Status::TimeLimit && self.output.is_some() {
            say(
                "note",
                &["with a longer time limit, the same command solves the days that ran out of it again".to_owned()],
            );
        }
    }

    /// The summary is printed even if a write fails.
    fn present(&self, cases: &[Case], results: &[Simulated]) -> Result<()> {
        let system = self.folder.file_name().unwrap_or(self.folder.as_os_str()).to_string_lossy();
        let runs: Vec<(&str, &Simulated)> =
            cases.iter().map(Case::name).zip(results).filter(|run| run.1.days() > 0).collect();
        if runs.is_empty() {
            return Ok(());
        }
        // Cases that were stopped at different days cannot be compared yet.
        let comparison = Comparison::new(&runs).ok();
        let written = self.output.into_iter().try_for_each(|folder| {
            for (name, done) in &runs {
                let page = page::simulation::page(format!("{system} {name}").trim_end(), done);
                done.write_csv(folder.join(name))
                    .and_then(|()| write_text(&folder.join(name).join("report.html"), &page))?;
            }
            comparison.iter().try_for_each(|comparison| {
                write_text(&folder.join("comparison.html"), &page::comparison::page(comparison))
            })
        });
        if self.json {
            let each = || runs.iter().map(|(name, done)| ((*name).to_owned(), as_json(done))).collect::<Value>();
            console::result(if cases.len() == 1 { as_json(runs[0].1) } else { json!({"cases": each()}) })?;
            return written;
        }
        match &comparison {
            Some(comparison) => console::result(compare::summary(comparison))?,
            None => runs.iter().try_for_each(|(name, done)| console::result(summary(name, done)))?,
        }
        written?;
        console::result(match (self.output.map(Path::display), cases.len()) {
            (Some(folder), 1) => format!("The tables and report.html are in {folder}."),
            (Some(folder), _) if comparison.is_some() => {
                format!("{folder} has comparison.html, and each case's tables and report.")
            }
            (Some(folder), _) => format!("{folder} has each case's tables and report."),
            (None, _) => "Nothing was saved; add -o DIR for tables and a report.".to_owned(),
        })
    }
}

/// What a line about the case begins with.
fn about(case: &Case) -> String {
    if case.name().is_empty() { String::new() } else { format!("{}: ", plain(case.name())) }
}

fn is_valid(done: &Simulated) -> bool {
    !done.ledgers.iter().any(|ledger| ledger.daily.get("valid").is_some_and(|days| days.contains(&0.0)))
}

fn can_go_on(done: &Simulated) -> bool {
    matches!(done.status, Status::Interrupted | Status::TimeLimit)
}

fn exit_after(done: &Simulated, days: usize) -> Exit {
    Exit::after(done.status, is_valid(done) && (done.days() == days || can_go_on(done)))
}

fn as_json(done: &Simulated) -> Value {
    let members = |totals: Vec<Total>| totals.into_iter().map(|total| (total.key.to_owned(), json!(total.value)));
    let entry = |ledger: &Ledger| {
        let energy = ledger.generation.iter().map(|(name, hours)| (name.clone(), json!(hours.iter().sum::<f64>())));
        let head = [("market".to_owned(), json!(ledger.market)), ("generation".to_owned(), energy.collect())];
        head.into_iter().chain(members(ledger.totals())).collect::<Value>()
    };
    let (markets, settlements) =
        (done.ledgers.iter().map(entry).collect::<Value>(), members(done.settlements.totals()).collect::<Value>());
    json!({"status": done.status, "days": done.days(), "markets": markets, "settlements": settlements, "seams": done.seams, "notes": done.notes})
}

fn summary(name: &str, done: &Simulated) -> String {
    let (dates, columns): (_, Vec<_>) = (&done.actual().dates, done.ledgers.iter().map(Ledger::totals).collect());
    let span = format!("{} {} to {}", plain(name), dates[0], dates[dates.len() - 1]).trim_start().to_owned();
    let mut rows =
        vec![[span].into_iter().chain(done.ledgers.iter().map(|ledger| ledger.market.to_owned())).collect::<Vec<_>>()];
    for (nth, total) in columns[0].iter().enumerate() {
        let values = columns.iter().map(|totals| console::figure(totals[nth].value, total.decimals));
        rows.push([total.label.to_owned()].into_iter().chain(values).collect());
    }
    let settled = done
        .settlements
        .totals()
        .into_iter()
        .map(|total| vec![total.label.to_owned(), console::figure(total.value, 0)]);
    let mut text = format!("{}\n\n{}\n", console::grid(&rows, 1), console::grid(&settled.collect::<Vec<_>>(), 1));
    if !done.seams.is_empty() {
        let (units, cost) = done.seams.iter().fold((0, 0.0), |sum, seam| (sum.0 + seam.units, sum.1 + seam.start_cost));
        let (parts, units, cost) = (done.seams.len() + 1, counted(units, "unit"), console::figure(cost, 0));
        text += &format!(
            "\nThe days ran in {parts} parts. At their seams, {units} had another status, worth ${cost} in starts."
        );
    }
    text
}

fn last_day(so_far: &Simulated) -> String {
    let mut line = so_far.actual().dates[so_far.days() - 1].clone();
    for ledger in &so_far.ledgers {
        let last = |column: &str| ledger.daily[column][so_far.days() - 1];
        line += &format!("  {} {}", ledger.market, console::figure(last("cost"), 0));
        if last("unserved") > 0.05 {
            line += &format!(" with {:.1} MWh unserved", last("unserved"));
        }
    }
    line
}
