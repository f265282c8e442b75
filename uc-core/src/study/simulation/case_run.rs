//! One case of a simulation: how its span is split, and how a part goes from day to day.

use std::ops::Range;

use super::archive::{Archive, DayInputs};
use super::breakdowns::Breakdowns;
use super::day::{Day, MARKETS, date, steps_in_day};
use super::days::Days;
use super::first_release;
use super::long_memory::LongMemory;
use super::seam::EndState;
use super::settings::{Case, Simulation};
use super::simulated::Simulated;
use crate::kinds::thermal::outages::excuse_for_downtime;
use crate::registry::BUILT_IN;
use crate::study::inputs::{Inputs, is_table};
use crate::study::market::Market;
use crate::study::outage_draws::require_outage_data;
use crate::study::provenance::Provenance;
use crate::study::state::carry_over;
use crate::{
    Constraint, Error, Formulation, InitialState, Instance, Options, Result, Scenario, Schedule, Solution, Span,
    Status, Time, UserVariable, VirtualTransaction,
};

const UNRECORDED: &str = "kept as an earlier release solved it, with that release's defaults; its look-ahead data, method, \
                          solver and seed were not recorded";

const PART_DAYS: &str = "part days";
/// The days of a part by default. The warm-up then adds a few percent to the work.
const USUAL_PART: usize = 28;
/// The days that a part clears ahead before its first. Two cover the minimum times of most units.
const WARM_UP_DAYS: usize = 2;
/// The default gap for a fleet of more than so many thermal units. On some days of a year, a tenth of it takes many minutes.
const USUAL_GAP: (f64, usize) = (0.01, 10);

/// How a market ended that has no schedule to go on from, and why.
type Failure = (Status, Vec<String>);

/// A day that a part has finished.
pub(super) struct Finished {
    pub day: Simulated,
    pub was_saved: bool,
    pub state: EndState,
}

/// What a part tells of its work.
pub(super) enum Report {
    /// The state in which its warm-up ended.
    WarmedUp(EndState),
    Finished(Box<Finished>),
    /// It has no day, and says why the part cannot go on.
    Failed(Box<Simulated>),
}

pub(super) struct CaseRun<'a> {
    simulation: &'a Simulation,
    case: &'a Case,
    formulation: &'a Formulation,
    days: Days,
    market: Market,
    pub gap: f64,
    breakdowns: Breakdowns,
    memory: Option<LongMemory>,
    settings: Provenance,
    pub archive: Option<Archive>,
    /// The days of each part.
    pub parts: Vec<Range<usize>>,
    /// The results with no day yet.
    pub blank: Simulated,
    first_day: Instance,
}

impl<'a> CaseRun<'a> {
    /// Reads and checks all that the case needs. `workers` is how many parts could run at once.
    pub fn open(
        (simulation, case): (&'a Simulation, &'a Case),
        span: Span,
        formulation: &'a Formulation,
        options: &Options,
        (is_first_process, workers): (bool, usize),
    ) -> Result<Self> {
        let Simulation { days: count, look_ahead_hours, has_real_time, .. } = *simulation;
        let read = || Days::new(&case.system, span, count, look_ahead_hours, has_real_time);
        let (days, inputs) = Inputs::record(&case.system.sources, read)?;
        let folder = simulation
            .folder
            .as_ref()
            .map(|folder| if case.name.is_empty() { folder.clone() } else { folder.join(&case.name) });
        folder.iter().try_for_each(|folder| inputs.check_folder(folder, is_table))?;
        let (mut market, outage_seed) = (market_of(simulation, &days)?, case.outage_seed.or(simulation.outage_seed));
        let mut blank = Simulated { warnings: days.warnings()?, outage_seed, ..Simulated::new(days.markets()) };
        let first_day = simulation.edited(case, days.instance(0, 0)?)?;
        if outage_seed.is_some() {
            require_outage_data(first_day.scenario(), case.system.label())?;
        }

        let archive = folder.map(|folder| Archive::open(folder, is_first_process)).transpose()?;
        let saved = archive.as_ref().and_then(|archive| archive.saved_settings.as_ref());
        if saved.is_some_and(first_release::had_no_quick_starts) && market.quick_start_hours.is_infinite() {
            market.quick_start_hours = 0.0;
            let note = "real time starts no units, as in the days that an earlier release saved here";
            blank.notes.extend(has_real_time.then(|| note.to_owned()));
        }
        let (hours, is_old) = (days.look_ahead_minutes[0] as f64 / 60.0, saved.is_some_and(first_release::is_its_run));
        let memory = if is_old {
            None
        } else {
            LongMemory::new(first_day.scenario(), hours, || days.whole(), options.new_solver()?)?
        };
        let usual = Some(USUAL_PART).filter(|_| workers > 1 && memory.is_none() && forgets_soon(first_day.scenario()));
        let part_days = match (simulation.part_days, saved) {
            (Some(0), _) => return Err(Error::Argument("a part of a simulation needs at least 1 day".to_owned())),
            (Some(days), _) => Some(days).filter(|&days| days < count),
            (None, Some(saved)) => saved.get(PART_DAYS).and_then(|days| days.parse().ok()),
            (None, None) => usual,
        };
        let or_none = |value: Option<String>| value.unwrap_or("none".to_owned());
        let usual_gap = if first_day.scenario().thermal_units.len() > USUAL_GAP.1 { USUAL_GAP.0 } else { options.gap };
        // Days that were saved at a lone solve's default gap go on at that.
        let saved_gap = saved.and_then(|saved| saved.get("gap")?.parse().ok()).filter(|&gap| gap == options.gap);
        let gap = options.chosen_gap().or(saved_gap).unwrap_or(usual_gap);
        let settings = Provenance::of_solves(formulation, &options.clone().gap(gap), Some(market.pricing))?
            .with("from", days.start_of(0))
            .with("look-ahead", format_args!("{} min", days.look_ahead_minutes[0]))
            .with("real time", days.markets() > 1)
            .with("advance", market.advance)
            .with("quick start", format_args!("{} h", market.quick_start_hours))
            .with("reliability margin", market.reliability_margin)
            .with("outages", or_none(outage_seed.map(|seed| seed.to_string())));
        if let Some(archive) = archive.as_ref().filter(|_| is_first_process) {
            archive.require(&settings.clone().with(PART_DAYS, or_none(part_days.map(|days| days.to_string()))))?;
        }
        let (parts, breakdowns) = (parts(count, part_days), Breakdowns(outage_seed));
        Ok(Self {
            simulation,
            case,
            formulation,
            days,
            market,
            gap,
            breakdowns,
            memory,
            settings,
            archive,
            parts,
            blank,
            first_day,
        })
    }

    pub fn date_of(&self, day: usize) -> String {
        date(self.days.start_of(day))
    }

    /// Adds what does not come from any one part.
    pub fn complete(&self, mut done: Simulated) -> Simulated {
        done.forced_outages = self.breakdowns.list(self.first_day.scenario(), self.days.start_of(done.days()));
        done
    }

    /// Goes through a part for as long as `report` returns true.
    pub fn run_part(
        &self,
        part: Range<usize>,
        options: &Options,
        mut report: impl FnMut(Report) -> bool,
    ) -> Result<()> {
        let end = self.days.start_of(part.end).later(self.days.look_ahead_minutes[0] as i64);
        let memory = self.memory.as_ref().map(|memory| memory.until(end)).transpose()?;
        let (mut last, mut follows_recorded): (Option<Day>, _) = (None, false);
        for nth in part.start.saturating_sub(WARM_UP_DAYS)..part.end {
            let (start, is_warm_up) = (self.days.start_of(nth), nth < part.start);
            let data = (0..if is_warm_up { 1 } else { self.days.markets() })
                .map(|market| self.simulation.edited(self.case, self.days.instance(market, nth)?))
                .collect::<Result<Vec<_>>>()?;
            let (instances, unbroken) = self.started(&data, nth, last.as_ref(), memory.as_ref(), options)?;
            let warms_up = is_warm_up.then(|| self.days.start_of(part.start));
            let day_inputs = || {
                DayInputs::new(
                    (start, warms_up),
                    [&data, &instances],
                    &self.settings,
                    self.formulation,
                    options.time_limit,
                )
            };
            let place =
                self.archive.as_ref().map(|archive| day_inputs().map(|inputs| (archive, inputs))).transpose()?;
            let saved = match &place {
                Some((archive, inputs)) => archive.read(inputs, &instances, follows_recorded)?,
                None => None,
            };
            follows_recorded = saved.as_ref().is_none_or(|saved| saved.is_recorded);
            let was_saved = saved.is_some();
            let markets = match saved {
                Some(saved) => saved.markets,
                None => match self.clear(&instances, unbroken.as_ref(), start, options)? {
                    Ok(days) => {
                        place.iter().try_for_each(|(archive, inputs)| archive.write(inputs, &days)).map(|()| days)?
                    }
                    Err((status, causes)) => {
                        let explanation = causes.iter().map(|cause| format!("{}: {cause}", date(start))).collect();
                        report(Report::Failed(Box::new(Simulated {
                            status,
                            explanation,
                            ..Simulated::new(self.days.markets())
                        })));
                        return Ok(());
                    }
                },
            };
            let state = EndState::of(&markets[markets.len() - 1]);
            let news = match is_warm_up {
                true => Report::WarmedUp(state),
                false => {
                    let horizon = instances[0].steps() as f64 / steps_in_day(&instances[0]) as f64;
                    let mut day = Simulated::of_day(start, &markets, options.gap_to_prove(), horizon);
                    day.notes.splice(0..0, (!follows_recorded).then(|| format!("{}: {UNRECORDED}", date(start))));
                    Report::Finished(Box::new(Finished { day, was_saved, state }))
                }
            };
            last = markets.into_iter().last();
            if !report(news) {
                break;
            }
        }
        Ok(())
    }

    /// Each market's data, from the state in which the last day ended, and with the outages that it knows of. Real time's
    /// also comes without them.
    fn started(
        &self,
        data: &[Instance],
        nth: usize,
        last: Option<&Day>,
        memory: Option<&LongMemory>,
        options: &Options,
    ) -> Result<(Vec<Instance>, Option<Instance>)> {
        let start = self.days.start_of(nth);
        let excused = |scenario: &mut Scenario| {
            scenario.thermal_units.iter_mut().for_each(|unit| excuse_for_downtime(unit, scenario.steps));
        };
        let mut day_ahead = match last {
            Some(last) => carry_over(&data[0], &last.instance, &last.solution, last.instance.steps())?.edit(excused)?,
            None if nth == 0 => data[0].clone(),
            None => data[0].edit(|scenario| {
                scenario.thermal_units.iter_mut().for_each(|unit| unit.initial = Some(InitialState::unknown()))
            })?,
        };
        if let Some((memory, span)) = memory.zip(self.memory.as_ref()) {
            if last.is_none() {
                day_ahead = memory.at_planned_levels(&day_ahead, start)?;
            }
            day_ahead = memory.prepare(span, &day_ahead, start, &options.new_solver()?)?;
        }
        // With no real time, the day-ahead schedule is carried out, so an outage can only count from the next day on.
        let mut instances = vec![self.breakdowns.begun_before(&day_ahead, 0, start)?];
        let Some(real_time) = data.get(1) else { return Ok((instances, None)) };
        // Storage has a value for its last level in real time, and virtual transactions are bought back there.
        let physical = real_time.edit(|scenario| {
            scenario.storage_units.iter_mut().for_each(|unit| unit.final_min_level = None);
            scenario.list_mut::<VirtualTransaction>().clear();
        })?;
        let real_time = carry_over(&physical, &day_ahead, &Solution::new(Schedule::default()), 0)?.edit(excused)?;
        instances.push(self.breakdowns.begun_before(&real_time, real_time.steps(), start)?);
        Ok((instances, Some(real_time)))
    }

    /// `unbroken` is real time's data with no forced outage.
    fn clear(
        &self,
        instances: &[Instance],
        unbroken: Option<&Instance>,
        start: Time,
        options: &Options,
    ) -> Result<std::result::Result<Vec<Day>, Failure>> {
        let (advance, mut windows) = (self.market.advance, Vec::new());
        if let Some(real_time) = unbroken {
            let (steps, beyond) =
                (steps_in_day(real_time), self.days.look_ahead_minutes[1].div_ceil(real_time.scenario().step_minutes));
            for first in (0..steps).step_by(advance) {
                let window = real_time.slice(first..(first + advance + beyond).min(real_time.steps()))?;
                windows.push(self.breakdowns.begun_before(&window, advance, start)?);
            }
        }
        let clearings = self.market.solve(&instances[0], &windows, self.formulation, options)?;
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

fn market_of(simulation: &Simulation, days: &Days) -> Result<Market> {
    let Some(&minutes) = days.step_minutes.get(1) else { return Ok(simulation.market.clone()) };
    let advance = simulation.advance.unwrap_or((60 / minutes).max(1));
    if !(24 * 60 / minutes).is_multiple_of(advance) {
        return Err(Error::Argument(format!(
            "an advance of {advance} steps of {minutes} minutes does not divide a day"
        )));
    }
    Ok(simulation.market.clone().advance(advance))
}

/// Whether a warm-up can stand for all the days before it.
fn forgets_soon(scenario: &Scenario) -> bool {
    let of_thermal = scenario.thermal_units.iter().map(|unit| unit.investment);
    let of_profiled = scenario.profiled_units.iter().map(|unit| unit.investment);
    let mut investments =
        of_thermal.chain(of_profiled).chain(scenario.storage_units.iter().map(|unit| unit.investment));
    scenario.kinds().len() == BUILT_IN.len()
        && scenario.list::<UserVariable>().is_empty()
        && !scenario.list::<Constraint>().iter().any(Constraint::outlasts_a_day)
        && !investments.any(|investment| investment.is_candidate())
}

/// The last part takes in a rest of less than half a part.
fn parts(days: usize, part_days: Option<usize>) -> Vec<Range<usize>> {
    let length = part_days.unwrap_or(days);
    let starts = (0..days).step_by(length).filter(|&start| start == 0 || 2 * (days - start) >= length);
    let starts: Vec<usize> = starts.chain([days]).collect();
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}
