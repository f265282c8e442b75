//! A production-cost simulation: markets day after day, on a system.

mod archive;
mod day;
mod days;
mod first_release;
mod ledger;
mod tables;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use archive::{Archive, DayInputs};
use day::{Day, MARKETS, date, steps_in_day};
use days::Days;

use super::Market;
use super::inputs::{Inputs, is_table};
use super::provenance::Provenance;
use super::state::carry_over;
use crate::{
    Error, Formulation, Instance, Options, Pricing, ReadOptions, Result, Schedule, Solution, Span, Status, System, Time,
};

pub use ledger::Ledger;

const UNRECORDED: &str = "kept as an earlier release solved it, with that release's defaults; its look-ahead data, method, \
                          solver and seed were not recorded";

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
    edits: Edits,
}

type Edit = dyn Fn(Instance) -> Result<Instance> + Send + Sync;

#[derive(Clone, Default)]
struct Edits(Vec<Arc<Edit>>);

impl std::fmt::Debug for Edits {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} edit(s)", self.0.len())
    }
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
    /// The finished days that missed their gap or have no prices, and those whose origin cannot be checked, one to a line.
    pub notes: Vec<String>,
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
            edits: Edits::default(),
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

    /// Changes each market's instance of each day, with its look-ahead, before it is solved. That is how to add
    /// [variables](crate::UserVariable) and constraints that code works out.
    pub fn edit(mut self, edit: impl Fn(Instance) -> Result<Instance> + Send + Sync + 'static) -> Self {
        self.edits.0.push(Arc::new(edit));
        self
    }

    /// Saves each finished day in this folder, and resumes after those that it already holds. They must come from the
    /// same data and settings. One that ran out of time is solved again, with those after it, under a longer time limit.
    pub fn save_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    /// Reads a system, and [runs on it](Self::run_on) from the [start](ReadOptions::start) that `reading` has.
    pub fn run(
        &self,
        data: impl AsRef<Path>,
        reading: ReadOptions,
        formulation: &Formulation,
        options: &Options,
        on_day: impl FnMut(&Simulated),
    ) -> Result<Simulated> {
        self.run_on(&reading.read_system(data)?, reading.span, formulation, options, on_day)
    }

    /// Runs from the span's start, with its steps in the day-ahead market. The gap and the time limit are each market's.
    /// `on_day` sees the results so far, first with no day, and then after each.
    pub fn run_on(
        &self,
        system: &System,
        span: Span,
        formulation: &Formulation,
        options: &Options,
        mut on_day: impl FnMut(&Simulated),
    ) -> Result<Simulated> {
        let (mut run, inputs) = Inputs::record(&system.sources, || Run::open(self, system, span))?;
        self.folder.iter().try_for_each(|folder| inputs.check_folder(folder, is_table))?;
        let ledgers = MARKETS.iter().take(run.days.markets()).map(|market| Ledger::new(market)).collect();
        let (warnings, explanation, notes) = (run.days.warnings()?, Vec::new(), Vec::new());
        let mut so_far = Simulated { ledgers, status: Status::Feasible, explanation, warnings, notes };

        let archive = self.folder.as_deref().map(Archive::open).transpose()?;
        let saved_settings = archive.as_ref().and_then(|archive| archive.saved_settings.as_ref());
        if saved_settings.is_some_and(first_release::had_no_quick_starts) && run.market.quick_start_hours.is_infinite()
        {
            run.market.quick_start_hours = 0.0;
            let note = "real time starts no units, as in the days that an earlier release saved here";
            so_far.notes.extend(self.has_real_time.then(|| note.to_owned()));
        }
        let settings = run.settings(formulation, options)?;
        archive.iter().try_for_each(|archive| archive.require(&settings))?;
        on_day(&so_far);

        let (mut last, mut follows_recorded): (Option<Day>, _) = (None, false);
        for nth in 0..self.days {
            let start = run.days.start_of(nth);
            let edited = |instance: Instance| self.edits.0.iter().try_fold(instance, |instance, edit| edit(instance));
            let data = run.days.instances(nth)?.into_iter().map(edited).collect::<Result<Vec<_>>>()?;
            let instances = started(&data, last.as_ref())?;
            let day_inputs = || DayInputs::new(start, [&data, &instances], &settings, formulation, options.time_limit);
            let place = archive.as_ref().map(|archive| day_inputs().map(|inputs| (archive, inputs))).transpose()?;
            let saved = match &place {
                Some((archive, inputs)) => archive.read(inputs, &instances, follows_recorded)?,
                None => None,
            };
            follows_recorded = saved.as_ref().is_none_or(|saved| saved.is_recorded);
            let days = match saved {
                Some(saved) => saved.markets,
                None => match run.clear(&instances, formulation, options)? {
                    Ok(days) => {
                        place.iter().try_for_each(|(archive, inputs)| archive.write(inputs, &days)).map(|()| days)?
                    }
                    Err((status, causes)) => {
                        let explanation = causes.iter().map(|cause| format!("{}: {cause}", date(start))).collect();
                        return Ok(Simulated { status, explanation, ..so_far });
                    }
                },
            };
            if !follows_recorded {
                so_far.notes.push(format!("{}: {UNRECORDED}", date(start)));
            }
            so_far.enter(start, &days, options.gap_to_prove());
            last = days.into_iter().last();
            on_day(&so_far);
        }
        Ok(so_far)
    }
}

impl Simulated {
    fn enter(&mut self, start: Time, days: &[Day], wanted_gap: f64) {
        for (ledger, day) in self.ledgers.iter_mut().zip(days) {
            ledger.enter(start, day);
            if let Some(shortcoming) = day.shortcoming(wanted_gap) {
                self.notes.push(format!("{}: the {} market {shortcoming}", date(start), ledger.market));
                self.status = day.status();
            }
        }
    }
}

/// How a market ended that has no schedule to go on from, and why.
type Failure = (Status, Vec<String>);

struct Run {
    days: Days,
    market: Market,
}

impl Run {
    fn open(settings: &Simulation, system: &System, span: Span) -> Result<Self> {
        let days = Days::new(system, span, settings.days, settings.look_ahead_hours, settings.has_real_time)?;
        let mut market = settings.market.clone();
        if let Some(&minutes) = days.step_minutes.get(1) {
            let advance = settings.advance.unwrap_or((60 / minutes).max(1));
            if !(24 * 60 / minutes).is_multiple_of(advance) {
                return Err(Error::Argument(format!(
                    "an advance of {advance} steps of {minutes} minutes does not divide a day"
                )));
            }
            market = market.advance(advance);
        }
        Ok(Self { days, market })
    }

    fn settings(&self, formulation: &Formulation, options: &Options) -> Result<Provenance> {
        Ok(Provenance::of_solves(formulation, options, Some(self.market.pricing))?
            .with("from", self.days.start_of(0))
            .with("look-ahead", format_args!("{} min", self.days.look_ahead_minutes[0]))
            .with("real time", self.days.markets() > 1)
            .with("advance", self.market.advance)
            .with("quick start", format_args!("{} h", self.market.quick_start_hours)))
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
                (steps_in_day(real_time), self.days.look_ahead_minutes[1].div_ceil(real_time.scenario().step_minutes));
            for first in (0..steps).step_by(advance) {
                windows.push(real_time.slice(first..(first + advance + beyond).min(real_time.steps()))?);
            }
        }
        let clearings = self.market.solve(&instances[0], &windows, formulation, options)?;
        if options.interrupt.is_raised() {
            return Ok(Err((Status::Interrupted, vec!["the simulation was stopped".to_owned()])));
        }
        if let Some(nth) = clearings.iter().position(|clearing| !clearing.outcome.summary.secure) {
            let (outcome, name) =
                (&clearings[nth].outcome, if nth == 0 { MARKETS[0].to_owned() } else { format!("real-time {nth}") });
            let lacking = format!("the {name} market has no secure schedule, and ended as {}", outcome.status());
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

/// Each market's data, from the state in which the last day ended.
fn started(data: &[Instance], last: Option<&Day>) -> Result<Vec<Instance>> {
    let day_ahead = match last {
        Some(last) => carry_over(&data[0], &last.instance, &last.solution, last.instance.steps())?,
        None => data[0].clone(),
    };
    let Some(real_time) = data.get(1) else { return Ok(vec![day_ahead]) };
    // Real time follows the day-ahead's levels instead.
    let free =
        real_time.edit(|scenario| scenario.storage_units.iter_mut().for_each(|unit| unit.final_min_level = None))?;
    let real_time = carry_over(&free, &day_ahead, &Solution::new(Schedule::default()), 0)?;
    Ok(vec![day_ahead, real_time])
}
