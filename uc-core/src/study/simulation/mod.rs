//! A production-cost simulation: markets day after day, on a folder of series.

mod archive;
mod ledger;
mod tables;

use std::path::{Path, PathBuf};

use archive::Archive;
pub use ledger::Ledger;

use super::state::carry_over;
use super::{Clearing, Market};
use crate::format::Dataset;
use crate::format::calendar::{Moment, later, show};
use crate::{
    Error, Formulation, Instance, Options, Pricing, ReadOptions, Result, Schedule, SeriesKind, Solution, Status,
    Summary,
};

const DAY_MINUTES: usize = 24 * 60;
/// The markets' names, in files and tables.
const MARKETS: [&str; 2] = ["day-ahead", "real-time"];

/// Clears each day ahead, with a look beyond its end, and then in real time. Each day starts where the last one ended.
#[derive(Clone, Debug)]
#[must_use]
pub struct Simulation {
    days: usize,
    look_ahead_hours: Option<usize>,
    has_real_time: bool,
    advance: Option<usize>,
    market: Market,
    folder: Option<PathBuf>,
}

/// What a [`Simulation`] came to.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Simulated {
    /// The finished days of the day-ahead market, and of the real-time one if there was any.
    pub ledgers: Vec<Ledger>,
    /// `Feasible` if all days are finished and every solve proved its gap. Otherwise, why not.
    pub status: Status,
    /// Why a day was not finished, one cause to a line.
    pub explanation: Vec<String>,
    /// What was assumed in the data.
    pub warnings: Vec<String>,
}

/// One market's schedule for the 24 hours of a day.
struct Day {
    instance: Instance,
    solution: Solution,
}

impl Simulation {
    /// A simulation of so many days.
    pub fn new(days: usize) -> Self {
        Self {
            days,
            look_ahead_hours: None,
            has_real_time: true,
            advance: None,
            market: Market::default(),
            folder: None,
        }
    }

    /// How many days it is of.
    pub fn days(&self) -> usize {
        self.days
    }

    /// How far each day-ahead market looks past its day. The default is what the data says, or else a day.
    pub fn look_ahead(self, hours: usize) -> Self {
        Self { look_ahead_hours: Some(hours), ..self }
    }

    /// Whether there are real-time markets, as by default. Without them, the day-ahead schedule is carried out.
    pub fn real_time(self, has_real_time: bool) -> Self {
        Self { has_real_time, ..self }
    }

    /// The real-time steps from one market to the next. The default is an hour's.
    pub fn advance(self, steps: usize) -> Self {
        Self { advance: Some(steps), ..self }
    }

    /// See [`Market::prices`].
    pub fn prices(self, pricing: impl Into<Pricing>) -> Self {
        Self { market: self.market.prices(pricing), ..self }
    }

    /// See [`Market::quick_start`].
    pub fn quick_start(self, hours: f64) -> Self {
        Self { market: self.market.quick_start(hours), ..self }
    }

    /// Saves each finished day in this folder, and resumes after those that it already holds.
    pub fn save_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Runs on a folder in RTS-GMLC's format, from the [start](ReadOptions::start) that `reading` has. The gap and the time
    /// limit are each market's. `on_day` sees the results so far, first with no day, and then after each.
    pub fn run(
        &self,
        data: impl AsRef<Path>,
        reading: ReadOptions,
        formulation: &Formulation,
        options: &Options,
        mut on_day: impl FnMut(&Simulated),
    ) -> Result<Simulated> {
        let run = Run::open(self, data.as_ref(), reading)?;
        let settings = format!(
            "from {}\ngap {}\nlook-ahead {} min\nreal time {}\nadvance {}\nquick start {} h\nprices {}\n",
            show(run.start),
            options.gap,
            run.look_ahead_minutes[0],
            self.has_real_time,
            run.market.advance,
            run.market.quick_start_hours,
            serde_json::json!(run.market.pricing.rule())
        );
        let archive = Archive::open(self.folder.as_deref(), &settings)?;
        let ledgers = MARKETS.iter().take(run.datasets.len()).map(|market| Ledger::new(market)).collect();
        let mut so_far =
            Simulated { ledgers, status: Status::Feasible, explanation: Vec::new(), warnings: run.warnings()? };
        on_day(&so_far);
        let mut last: Option<Day> = None;
        for nth in 0..self.days {
            let start = later(run.start, nth * DAY_MINUTES);
            let instances = run.instances(start, last.as_ref())?;
            let days = match archive.read(start, &instances)? {
                Some(saved) => saved,
                None => match run.clear(&instances, formulation, options)? {
                    Ok(days) => archive.write(start, &days).map(|()| days)?,
                    Err((status, causes)) => {
                        let explanation = causes.iter().map(|cause| format!("{}: {cause}", date(start))).collect();
                        return Ok(Simulated { status, explanation, ..so_far });
                    }
                },
            };
            for (ledger, day) in so_far.ledgers.iter_mut().zip(&days) {
                ledger.enter(start, day);
                let status = day.solution.summary.as_ref().map(|summary| summary.status);
                so_far.status = status.filter(|&own| own != Status::Feasible).unwrap_or(so_far.status);
            }
            last = days.into_iter().last();
            on_day(&so_far);
        }
        Ok(so_far)
    }
}

fn date(start: Moment) -> String {
    start.date().to_string()
}

/// How a market ended that has no schedule to go on from, and why.
type Failure = (Status, Vec<String>);

struct Run {
    /// For each market.
    datasets: Vec<Dataset>,
    look_ahead_minutes: Vec<usize>,
    start: Moment,
    market: Market,
}

impl Run {
    fn open(settings: &Simulation, data: &Path, reading: ReadOptions) -> Result<Self> {
        if !(1..=100_000).contains(&settings.days) || !data.is_dir() {
            return Err(Error::Argument(format!(
                "{}: a simulation needs a folder of series, and 1 to 100,000 days",
                data.display()
            )));
        }
        let kinds =
            [SeriesKind::DayAhead, SeriesKind::RealTime].into_iter().take(1 + usize::from(settings.has_real_time));
        let datasets: Vec<Dataset> =
            kinds.map(|kind| Dataset::open(data, reading.series(kind))).collect::<Result<_>>()?;
        let start = reading.start.or(datasets.iter().map(Dataset::start).max()).unwrap_or_default();
        datasets.iter().try_for_each(|own| own.check_covers(start, settings.days * DAY_MINUTES))?;
        let asked = settings.look_ahead_hours.map(|hours| hours.min(8784) * 60);
        let mut look_ahead_minutes = vec![asked.or(datasets[0].look_ahead_minutes()).unwrap_or(DAY_MINUTES)];
        let mut market = settings.market.clone();
        if let Some(real_time) = datasets.get(1) {
            let (minutes, advance) =
                (real_time.step_minutes(), settings.advance.unwrap_or((60 / real_time.step_minutes()).max(1)));
            if !(DAY_MINUTES / minutes).is_multiple_of(advance) {
                return Err(Error::Argument(format!(
                    "an advance of {advance} steps of {minutes} minutes does not divide a day"
                )));
            }
            look_ahead_minutes.push(real_time.look_ahead_minutes().unwrap_or(0));
            market = market.advance(advance);
        }
        Ok(Self { datasets, look_ahead_minutes, start, market })
    }

    fn warnings(&self) -> Result<Vec<String>> {
        let instances = self.instances(self.start, None)?;
        let mut lines: Vec<String> = instances.iter().flat_map(|own| own.warnings().lines()).collect();
        crate::text::remove_repeats(&mut lines);
        Ok(lines)
    }

    /// Each market's day with its look-ahead, as far as the series go, from the state in which the last day ended.
    fn instances(&self, start: Moment, last: Option<&Day>) -> Result<Vec<Instance>> {
        let mut all: Vec<Instance> = Vec::new();
        for (data, look_ahead) in self.datasets.iter().zip(&self.look_ahead_minutes) {
            let wanted = DAY_MINUTES + look_ahead.next_multiple_of(data.step_minutes());
            let read = data.instance(start, wanted.min((data.end() - start).num_minutes() as usize))?;
            all.push(match (all.first(), last) {
                (Some(day_ahead), _) => {
                    // Real time follows the day-ahead's levels instead.
                    let free =
                        read.edit(|own| own.storage_units.iter_mut().for_each(|unit| unit.final_min_level = None))?;
                    let mut started = carry_over(&free, day_ahead, &Solution::new(Schedule::default()), 0)?;
                    started.warnings = read.warnings;
                    started
                }
                (None, Some(last)) => carry_over(&read, &last.instance, &last.solution, last.instance.steps())?,
                (None, None) => read,
            });
        }
        Ok(all)
    }

    fn clear(
        &self,
        instances: &[Instance],
        formulation: &Formulation,
        options: &Options,
    ) -> Result<std::result::Result<Vec<Day>, Failure>> {
        let (advance, mut windows) = (self.market.advance, Vec::new());
        if let Some(real_time) = instances.get(1) {
            let (steps, beyond) =
                (steps_in_day(real_time), self.look_ahead_minutes[1].div_ceil(real_time.scenario().step_minutes));
            for first in (0..steps).step_by(advance) {
                windows.push(real_time.slice(first..(first + advance + beyond).min(real_time.steps()))?);
            }
        }
        let clearings = self.market.solve(&instances[0], &windows, formulation, options)?;
        let is_whole = |own: &Clearing| own.outcome.summary.secure && own.outcome.summary.prices.is_some();
        if options.interrupt.is_raised() {
            return Ok(Err((Status::Interrupted, vec!["the simulation was stopped".to_owned()])));
        }
        if let Some(nth) = clearings.iter().position(|own| !is_whole(own)) {
            let (outcome, name) =
                (&clearings[nth].outcome, if nth == 0 { MARKETS[0].to_owned() } else { format!("real-time {nth}") });
            let lacking =
                format!("the {name} market has no secure, priced schedule, and ended as {}", outcome.status());
            return Ok(Err((outcome.status(), [&[lacking], outcome.explanation()].concat())));
        }
        let parts = [(&clearings[..1], steps_in_day(&instances[0])), (&clearings[1..], advance)];
        instances
            .iter()
            .zip(parts)
            .map(|(whole, (parts, kept))| Day::join(whole, parts, kept))
            .collect::<Result<_>>()
            .map(Ok)
    }
}

fn steps_in_day(instance: &Instance) -> usize {
    DAY_MINUTES / instance.scenario().step_minutes
}

impl Day {
    /// Joins the first `kept` steps of each part. The summary has their worst gap, and no bound.
    fn join(whole: &Instance, parts: &[Clearing], kept: usize) -> Result<Self> {
        let instance = whole.slice(0..steps_in_day(whole))?;
        let (mut schedule, mut summary) = (Schedule::default(), Summary::new(Status::Feasible));
        for (nth, Clearing { outcome, .. }) in parts.iter().enumerate() {
            let own = &outcome.summary;
            outcome.solution.iter().for_each(|solution| schedule.splice(nth * kept, solution.schedule(), kept));
            summary.add_work(own);
            summary.seconds.total += own.seconds.total;
            summary.status = if own.status == Status::Optimal { summary.status } else { own.status };
            (summary.edited, summary.prices) = (summary.edited | own.edited, own.prices);
            summary.gap = summary.gap.into_iter().chain(own.gap).reduce(f64::max);
        }
        let mut solution = Solution::of(&instance, vec![schedule]);
        let validation = crate::validate(&instance, &solution);
        (summary.objective, summary.secure) = (Some(validation.cost()), validation.is_valid());
        solution.summary = Some(summary);
        Ok(Self { instance, solution })
    }
}
