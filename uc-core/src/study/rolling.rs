use std::ops::Range;
use std::path::PathBuf;
use std::time::Instant;

use super::checkpoint::{Checkpoint, Window};
use super::solve_and_price;
use super::state::carry_over;
use crate::solve::Deadline;
use crate::{
    Error, Formulation, Instance, Options, Outcome, Pricing, Result, Schedule, Series, Solution, Status, Summary,
    component, validate,
};

/// Solves a long horizon a window at a time, keeping the first steps of each.
///
/// Output, time on or off, and storage levels carry over, so the joined schedule is valid for the whole instance.
/// Each window leaves storage within reach of its later limits. If a window still has no schedule, it is solved again
/// together with the one before, so the study fails only if the instance is infeasible. No bound is reported.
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

    /// Saves each finished window in this folder, and resumes after those that it already holds. They stay there
    /// until [`clear_checkpoint`](Self::clear_checkpoint).
    pub fn checkpoint(self, folder: impl Into<PathBuf>) -> Self {
        Self { checkpoint: Some(folder.into()), ..self }
    }

    /// Removes the saved windows, and their folder if it holds nothing else.
    pub fn clear_checkpoint(&self) -> Result<()> {
        Checkpoint::new(self.checkpoint.as_deref()).clear()
    }

    /// The gap is each window's, and the time limit is for them all, with their prices. If it ends before the last window, the outcome
    /// has no schedule.
    pub fn solve(&self, instance: &Instance, formulation: &Formulation, options: &Options) -> Result<Outcome> {
        if self.advance == 0 || self.advance > self.window {
            let Self { window, advance, .. } = self;
            return Err(Error::Argument(format!(
                "the advance is {advance} steps, but must be from 1 to the window's {window}"
            )));
        }
        if self.window >= instance.steps() {
            return solve_and_price(instance, formulation, self.pricing, options, &options.deadline());
        }
        instance.require_initial_states()?;
        let (started, deadline) = (Instant::now(), options.deadline());
        let mut run = Run::new(self, instance);
        run.resume()?;
        while run.reached() < instance.steps() {
            if let Some(failure) = run.advance(formulation, options, &deadline)? {
                return Ok(failure);
            }
        }
        Ok(run.conclude(started))
    }
}

struct Run<'a> {
    settings: &'a RollingHorizon,
    instance: &'a Instance,
    checkpoint: Checkpoint<'a>,
    /// The steps that a window shares with what was kept before it.
    overlap: usize,
    finished: Vec<Window>,
    joined: Solution,
    summary: Summary,
}

impl<'a> Run<'a> {
    fn new(settings: &'a RollingHorizon, instance: &'a Instance) -> Self {
        let overlaps =
            instance.scenarios().iter().flat_map(|own| own.kinds().into_iter().map(|kind| (kind.hooks.overlap)(own)));
        let schedules = vec![Schedule::default(); instance.scenarios().len()];
        Self {
            settings,
            instance,
            checkpoint: Checkpoint::new(settings.checkpoint.as_deref()),
            overlap: overlaps.max().unwrap_or(0),
            finished: Vec::new(),
            joined: Solution::of(instance, schedules),
            summary: Summary { prices: settings.pricing.map(Pricing::rule), ..Summary::new(Status::Feasible) },
        }
    }

    fn reached(&self) -> usize {
        self.finished.last().map_or(0, |window| window.kept_end)
    }

    fn has_narrow_windows(&self) -> bool {
        self.instance.scenarios().iter().any(|own| own.kinds().iter().any(|kind| (kind.hooks.narrows_windows)(own)))
    }

    fn resume(&mut self) -> Result<()> {
        for window in self.checkpoint.windows()? {
            let follows =
                window.steps.start == self.reached().saturating_sub(self.overlap) && window.kept_end > self.reached();
            if !follows || window.steps.end > self.instance.steps() {
                return Err(self.checkpoint.misfit(&window, "its steps do not follow on from the others"));
            }
            let solution = self.checkpoint.read(&window, &self.instance_of(&window)?, self.summary.prices)?;
            self.keep(window, &solution);
        }
        Ok(())
    }

    /// Solves the next window. Returns the outcome of the whole study if it cannot go on.
    fn advance(
        &mut self,
        formulation: &Formulation,
        options: &Options,
        deadline: &Deadline,
    ) -> Result<Option<Outcome>> {
        let (RollingHorizon { window, advance, pricing, .. }, steps, reached) =
            (self.settings, self.instance.steps(), self.reached());
        let mut end = (reached + window).min(steps);
        let mut kept_end = if end == steps { end } else { reached + advance };
        let windows_left = (steps - end).div_ceil(*advance) + 1;
        let (mut share, mut undone) = (1.5 / windows_left as f64, 1);
        loop {
            let window = Window { steps: self.reached().saturating_sub(self.overlap)..end, kept_end };
            let part = (self.finished.len(), self.finished.len() + windows_left);
            let options = options.within(deadline, share).for_part(Some(part));
            let mut outcome = solve_and_price(&self.instance_of(&window)?, formulation, *pricing, &options, deadline)?;
            let is_whole = outcome.summary.prices == self.summary.prices && !deadline.is_interrupted();
            match &outcome.solution {
                // The last window completes the schedule, which is worth more than its prices.
                Some(solution) if outcome.summary.secure && !is_whole && kept_end == steps => {
                    self.keep(window, solution);
                    if outcome.summary.prices != self.summary.prices {
                        self.joined.schedules.iter_mut().for_each(Schedule::clear_prices);
                        self.summary.prices = None;
                    }
                    return Ok(None);
                }
                Some(solution) if outcome.summary.secure && is_whole => {
                    self.checkpoint.write(&window, solution)?;
                    self.keep(window, solution);
                    return Ok(None);
                }
                // Going back twice as far each time keeps the work within a few times that of the last solve.
                None if outcome.status() == Status::Infeasible && !self.finished.is_empty() => {
                    self.finished.truncate(self.finished.len().saturating_sub(undone));
                    undone *= 2;
                }
                None if outcome.status() == Status::Infeasible && end < steps && self.has_narrow_windows() => {
                    (end, kept_end, share) = (steps, steps, 1.0);
                }
                _ if outcome.status() == Status::TimeLimit && share < 1.0 && !deadline.has_passed() => share = 1.0,
                _ => {
                    self.summary.add_work(&outcome.summary);
                    let status = if deadline.is_interrupted() { Status::Interrupted } else { outcome.status() };
                    if status != Status::Infeasible {
                        outcome.explanation =
                            vec![format!("the study stopped with {reached} of {steps} steps finished")];
                    }
                    let summary = Summary { status, prices: None, ..self.summary.clone() };
                    return Ok(Some(Outcome { summary, solution: None, ..outcome }));
                }
            }
        }
    }

    fn instance_of(&self, window: &Window) -> Result<Instance> {
        let (Range { start, end }, whole) = (window.steps.clone(), self.instance);
        let slice = whole.slice(start..end)?;
        // After going back to the start, nothing that was decided holds.
        let carried = if self.finished.is_empty() { slice } else { carry_over(&slice, whole, &self.joined, start)? };
        carried.edit(|scenario| {
            for unit in scenario.thermal_units.iter_mut().filter(|_| start < self.reached()) {
                let kept = &self.joined.schedule().is_on[&unit.name][start..self.reached()];
                unit.commitment =
                    Series::from_fn(end - start, |t| kept.get(t).map(|&on| on > 0.5).or(unit.commitment[t]));
            }
            let position = whole.scenarios().iter().position(|own| own.name == scenario.name).unwrap_or(0);
            let so_far = (!self.finished.is_empty()).then(|| &self.joined.schedules()[position]);
            let place = component::Window { whole: &whole.scenarios()[position], steps: start..end, so_far };
            scenario.kinds().iter().for_each(|kind| (kind.hooks.look_ahead)(scenario, &place));
        })
    }

    fn keep(&mut self, window: Window, solution: &Solution) {
        let Window { steps: Range { start, .. }, kept_end } = window;
        self.joined
            .schedules
            .iter_mut()
            .zip(solution.schedules())
            .for_each(|(joined, next)| joined.splice(start, next, kept_end - start));
        if let Some(part) = &solution.summary {
            self.summary.add_work(part);
            self.summary.edited |= part.edited;
            self.summary.status = if part.status == Status::Optimal { self.summary.status } else { part.status };
        }
        self.finished.push(window);
    }

    fn conclude(mut self, started: Instant) -> Outcome {
        let validation = validate(self.instance, &self.joined);
        (self.summary.objective, self.summary.secure) =
            (Some(validation.cost()), validation.is_valid() || self.summary.edited);
        self.summary.seconds.total = started.elapsed().as_secs_f64();
        Outcome::found(self.instance, self.joined.schedules, self.summary)
    }
}
