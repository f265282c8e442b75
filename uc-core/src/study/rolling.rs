use std::path::PathBuf;
use std::time::Instant;

use super::chain::{Chain, Window};
use super::checkpoint::{self, Checkpoint, SECOND_PASS};
use super::forecast::Forecast;
use super::lock::OutputLock;
use super::provenance::{DATA, Provenance, digest_of_data};
use super::water_values::with_water_values;
use super::{part, priced};
use crate::kinds::constraints::shares;
use crate::solve::Deadline;
use crate::{
    Error, Formulation, Instance, Options, Outcome, Pricing, Result, Scenario, Schedule, Status, Summary, UcModel,
    validate,
};
use uc_data::text::{number, remove_repeats};
use uc_model::backend::unrefuted;
use uc_model::relative_gap;

/// The share of the time that is left which the first pass may spend on its forecast.
const FORECAST_SHARE: f64 = 0.4;
/// The whole horizon gets a bound if it has at most this many steps of all components together.
const MOST_SIZE_FOR_BOUND: usize = 100_000;

/// Solves a long horizon a window at a time, keeping the first steps of each.
///
/// Output, time on or off, and storage levels carry over, so the joined schedule is valid for the whole instance.
/// Each window values what it leaves in storage by a coarse plan of the rest, and leaves it within reach of its later limits.
/// If a window still has no schedule, it is solved again together with the one before, so the study fails only if the
/// instance is infeasible. A bound is reported if the whole horizon's model is small.
#[derive(Clone, Debug)]
#[must_use]
pub struct RollingHorizon {
    window: usize,
    advance: usize,
    pricing: Option<Pricing>,
    checkpoint: Option<PathBuf>,
}

impl RollingHorizon {
    /// Windows of this many steps, each starting `advance` steps after the one before.
    pub fn new(window: usize, advance: usize) -> Self {
        Self { window, advance, pricing: None, checkpoint: None }
    }

    /// Prices each window.
    pub fn prices(self, pricing: impl Into<Pricing>) -> Self {
        Self { pricing: Some(pricing.into()), ..self }
    }

    /// Saves each finished window in this folder, and resumes after those that it already holds. They must come
    /// from the same instance and settings, and stay there until [`clear_checkpoint`](Self::clear_checkpoint).
    pub fn checkpoint(self, folder: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(folder.into()), ..self }
    }

    /// Removes the saved windows, and their folder if it holds nothing else.
    pub fn clear_checkpoint(&self) -> Result<()> {
        let Some(folder) = &self.checkpoint else { return Ok(()) };
        OutputLock::on_folder(folder).and_then(|_lock| checkpoint::clear(folder))?;
        _ = std::fs::remove_dir(folder);
        Ok(())
    }

    /// The gap is each window's, and the time limit is for them all, with their prices. If it ends before the last window, the outcome
    /// has no schedule.
    ///
    /// If a window runs out of its share of the time, the time that remains goes into a second pass from that window on.
    /// Until that pass is complete the schedule is the first one's, and a warning names each window that missed the gap.
    pub fn solve(&self, instance: &Instance, formulation: &Formulation, options: &Options) -> Result<Outcome> {
        if self.advance == 0 || self.advance > self.window {
            let Self { window, advance, .. } = self;
            return Err(Error::Argument(format!(
                "the advance is {advance} steps, but must be from 1 to the window's {window}"
            )));
        }
        if self.window >= instance.steps() {
            return priced::solve_and_price(instance, formulation, self.pricing, options, &options.deadline());
        }
        instance.require_initial_states()?;
        let _lock = self.checkpoint.as_deref().map(OutputLock::on_folder).transpose()?;
        let (mut run, has_limit) = (Run::new(self, instance, formulation, options)?, options.time_limit.is_some());
        let mut first = run.resumed(Chain::new(instance), Pass::First)?;
        let mut second = run.second_pass(&first)?;
        // Under a time limit, a whole schedule comes before a better one.
        if second.as_ref().is_none_or(|second| has_limit && !second.is_complete()) {
            if let Some(failure) = run.complete(&mut first, Pass::First)? {
                return Ok(failure);
            }
            second = if has_limit { run.second_pass(&first)? } else { None };
        }
        let Some(mut second) = second else { return run.conclude(first) };
        match run.complete(&mut second, Pass::Second)? {
            None => run.conclude(second),
            Some(_) if first.is_complete() => run.conclude(first),
            Some(failure) => Ok(failure),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Pass {
    /// Each window gets its share of the time, and what it has found by then is kept.
    First,
    /// Each window gets all the time that is left, and is kept only if that was enough.
    Second,
}

struct Run<'a> {
    settings: &'a RollingHorizon,
    formulation: &'a Formulation,
    options: &'a Options,
    started: Instant,
    deadline: Deadline,
    /// By pass; empty if nothing is saved.
    checkpoints: Vec<Checkpoint<'a>>,
    forecast: Option<Forecast>,
    /// The pass in which the forecast was last tried, and whether the time ran out for it.
    forecast_attempt: Option<(Pass, bool)>,
}

impl<'a> Run<'a> {
    /// Fails if the checkpoint has windows from other data or settings.
    fn new(
        settings: &'a RollingHorizon,
        instance: &Instance,
        formulation: &'a Formulation,
        options: &'a Options,
    ) -> Result<Self> {
        let (started, deadline, mut checkpoints) = (Instant::now(), options.deadline(), Vec::new());
        if let Some(folder) = settings.checkpoint.as_deref() {
            let provenance = Provenance::of_solves(formulation, options, settings.pricing)?
                .with("window", settings.window)
                .with("advance", settings.advance)
                .with(DATA, digest_of_data(std::slice::from_ref(instance))?);
            let (gap, prices) = (options.gap_to_prove(), settings.pricing.map(Pricing::rule));
            for folder in [folder.to_owned(), folder.join(SECOND_PASS)] {
                checkpoints.push(Checkpoint { folder, provenance: provenance.clone(), formulation, gap, prices });
            }
            checkpoints.iter().try_for_each(Checkpoint::check)?;
        }
        Ok(Self {
            settings,
            formulation,
            options,
            started,
            deadline,
            checkpoints,
            forecast: None,
            forecast_attempt: None,
        })
    }

    fn resumed<'i>(&self, mut chain: Chain<'i>, pass: Pass) -> Result<Chain<'i>> {
        self.checkpoints.get(pass as usize).map_or(Ok(()), |checkpoint| checkpoint.resume(&mut chain)).map(|()| chain)
    }

    /// As far as it has been saved, if the first pass calls for one.
    fn second_pass<'i>(&self, first: &Chain<'i>) -> Result<Option<Chain<'i>>> {
        first.before_first_timeout().map(|start| self.resumed(start, Pass::Second)).transpose()
    }

    /// Solves the remaining windows. Returns the outcome of the whole study if it cannot go on.
    fn complete(&mut self, chain: &mut Chain<'_>, pass: Pass) -> Result<Option<Outcome>> {
        while !chain.is_complete() {
            let reached = chain.reached();
            let Some(last) = self.advance(chain, pass)? else { continue };
            let mut summary = self.summary_of(chain);
            summary.add_work(&last.summary);
            (summary.prices, summary.status) =
                (None, if self.deadline.is_interrupted() { Status::Interrupted } else { last.status() });
            let explanation = match summary.status {
                Status::Infeasible => last.explanation,
                _ => vec![format!("the study stopped with {reached} of {} steps finished", chain.instance.steps())],
            };
            return Ok(Some(Outcome { summary, solution: None, explanation }));
        }
        Ok(None)
    }

    /// Solves the next window. Returns its last outcome if it cannot be kept.
    fn advance(&mut self, chain: &mut Chain<'_>, pass: Pass) -> Result<Option<Outcome>> {
        let (&RollingHorizon { window, advance, pricing, .. }, steps) = (self.settings, chain.instance.steps());
        let mut end = (chain.reached() + window).min(steps);
        let mut kept_end = if end == steps { end } else { chain.reached() + advance };
        let windows_left = (steps - end).div_ceil(advance) + 1;
        let (mut share, mut undone) = (if pass == Pass::First { 1.5 / windows_left as f64 } else { 1.0 }, 1);
        loop {
            let window = Window { steps: chain.next_start()..end, kept_end };
            let instance = chain.instance_of(&window)?;
            let (rationed, was_hurried) = self.with_shares(&instance, chain.instance, &window, pass)?;
            let (so_far, solver) = (chain.joined.schedules(), self.options.new_solver()?);
            let rationed = with_water_values(&rationed, (chain.instance, &window.steps), so_far, &solver, |_| true)?;
            let part = (chain.finished.len(), chain.finished.len() + windows_left);
            let options = self.options.within(&self.deadline, share).for_part(Some(part));
            let mut outcome = part::solve_and_price(&rationed, self.formulation, pricing, &options, &self.deadline)?;
            if was_hurried {
                mark_as_hurried(&mut outcome);
            }
            let is_whole = outcome.summary.prices == pricing.map(Pricing::rule) && !self.deadline.is_interrupted();
            let ran_out = outcome.status() == Status::TimeLimit && self.options.time_limit.is_some();
            let is_wanted = outcome.summary.secure && (pass == Pass::First || is_whole && !ran_out);
            match &outcome.solution {
                // The last window completes the schedule, which is worth more than its prices.
                Some(solution) if is_wanted && (is_whole || kept_end == steps) => {
                    if let Some(checkpoint) = self.checkpoints.get(pass as usize).filter(|_| is_whole) {
                        checkpoint.write(&window, &instance, solution)?;
                    }
                    chain.keep(window, solution);
                    return Ok(None);
                }
                // Going back twice as far each time keeps the work within a few times that of the last solve.
                None if outcome.status() == Status::Infeasible && !chain.finished.is_empty() => {
                    chain.go_back(undone);
                    undone *= 2;
                }
                None if outcome.status() == Status::Infeasible && end < steps && has_narrow_windows(chain.instance) => {
                    (end, kept_end, share) = (steps, steps, 1.0);
                }
                _ if outcome.status() == Status::TimeLimit && share < 1.0 && !self.deadline.has_passed() => share = 1.0,
                _ => return Ok(Some(outcome)),
            }
        }
    }

    /// The window with its share of each period that goes on past it, and whether there was no time to forecast that.
    fn with_shares(
        &mut self,
        instance: &Instance,
        whole: &Instance,
        window: &Window,
        pass: Pass,
    ) -> Result<(Instance, bool)> {
        let has = |test: &dyn Fn(&Scenario) -> bool| instance.scenarios().iter().any(test);
        if !has(&shares::has_any) {
            return Ok((instance.clone(), false));
        }
        if !has(&|scenario| shares::reach_into(scenario, window.kept_end - window.steps.start)) {
            return Ok((instance.edit(shares::lift)?, false));
        }
        if self.forecast_attempt.is_none_or(|(tried_in, ran_out)| ran_out && tried_in != pass) {
            let options = self.options.within(&self.deadline, if pass == Pass::First { FORECAST_SHARE } else { 1.0 });
            let deadline = options.deadline();
            self.forecast = Forecast::new(whole, self.settings.window, self.formulation, &options)?;
            self.forecast_attempt = Some((pass, deadline.has_passed()));
        }
        let rationed = match &self.forecast {
            Some(forecast) => forecast.set_aside(instance, whole, window.steps.end)?,
            None => instance.clone(),
        };
        Ok((rationed, self.forecast_attempt.is_some_and(|(_, ran_out)| ran_out)))
    }

    /// The work of the chain's windows, with a warning that names those that missed the gap.
    fn summary_of(&self, chain: &Chain<'_>) -> Summary {
        let mut summary =
            Summary { prices: self.settings.pricing.map(Pricing::rule), ..Summary::new(Status::Feasible) };
        let (mut missed, mut first) = (Vec::new(), 1);
        for (window, part) in &chain.finished {
            summary.add_work(part);
            (summary.edited, summary.prices) = (summary.edited | part.edited, summary.prices.and(part.prices));
            if part.status != Status::Optimal {
                summary.status = part.status;
                if part.gap.is_none_or(|gap| gap > self.options.gap_to_prove()) {
                    let gap = part.gap.map_or("no bound".to_owned(), |gap| format!("{}%", number(100.0 * gap)));
                    let timing = chain.instance.scenario().timing();
                    missed.push(match timing.start {
                        Some(_) => format!("{} to {} ({gap})", timing.when(first - 1), timing.when(window.kept_end)),
                        None => format!("steps {first} to {} ({gap})", window.kept_end),
                    });
                }
            }
            first = window.kept_end + 1;
        }
        remove_repeats(&mut summary.warnings);
        if !missed.is_empty() {
            let (count, all) = (missed.len(), chain.finished.len());
            summary.warnings.push(format!("{count} of {all} windows missed the gap: {}", missed.join(", ")));
        }
        summary
    }

    fn conclude(&self, mut chain: Chain<'_>) -> Result<Outcome> {
        let mut summary = self.summary_of(&chain);
        if summary.prices.is_none() {
            chain.joined.schedules.iter_mut().for_each(Schedule::clear_prices);
        }
        let validation = validate(chain.instance, &chain.joined);
        (summary.objective, summary.secure) = (Some(validation.cost()), validation.is_valid() || summary.edited);
        // What the user adds to each window need not mean the same in the whole horizon.
        if summary.secure && !summary.edited {
            let cost = validation.cost();
            summary.bound =
                self.cheap_bound(chain.instance)?.and_then(|bound| unrefuted(bound, cost, 1e-6 * cost.abs()));
            summary.gap = summary.bound.map(|bound| relative_gap(cost, bound));
        }
        summary.seconds.total = self.started.elapsed().as_secs_f64();
        Ok(Outcome::found(chain.instance, chain.joined.schedules, summary))
    }

    /// A bound on the whole horizon's cost, if its model is small and there is time.
    fn cheap_bound(&self, instance: &Instance) -> Result<Option<f64>> {
        let components = instance.scenarios().len() * instance.scenario().component_count();
        if components * instance.steps() > MOST_SIZE_FOR_BOUND || self.deadline.has_passed() {
            return Ok(None);
        }
        let options = self.options.within(&self.deadline, 1.0).for_part(None).on_progress(drop);
        UcModel::build(instance, self.formulation)?.rough_bound(&options)
    }
}

fn has_narrow_windows(instance: &Instance) -> bool {
    instance
        .scenarios()
        .iter()
        .any(|scenario| scenario.kinds().iter().any(|kind| kind.behaviour().narrows_windows(scenario)))
}

/// A window that had no finished forecast counts as out of time, so that it is solved again.
fn mark_as_hurried(outcome: &mut Outcome) {
    let Some(solution) = &mut outcome.solution else { return };
    outcome.summary.status = Status::TimeLimit;
    let warning = "the time ran out while forecasting what later steps need of each constraint";
    outcome.summary.warnings.push(warning.to_owned());
    solution.summary = Some(outcome.summary.clone());
}
