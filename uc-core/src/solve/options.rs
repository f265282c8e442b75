use std::fmt;
use std::sync::Arc;
use std::time::Duration;
use uc_decompose::Tools;

use uc_model::backend::Precautions;
use uc_model::{Interrupt, SolveOptions, Solver};

use super::keeper::ScheduleListener;
use super::{Deadline, Keeper, Method, Workers};
use crate::{Error, Result, Solution};

/// What a solve is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Solving a relaxation, for a bound and the flow limits.
    Relaxation,
    /// Turning the relaxation into a first schedule.
    Rounding,
    /// Revising a few decisions at a time.
    Improving,
    /// Branching, in the decomposition or by the solver.
    Branching,
    /// Drawing the scenarios' commitments together.
    Hedging,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Relaxation => "relaxation",
            Self::Rounding => "rounding",
            Self::Improving => "improving",
            Self::Branching => "branching",
            Self::Hedging => "hedging",
        })
    }
}

/// The state of a running solve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// What it is doing.
    pub phase: Phase,
    /// How many times the solver has been called.
    pub rounds: usize,
    /// How many flow limits the model holds.
    pub flow_limits: usize,
    /// The cost of the best schedule known to be secure.
    pub objective: Option<f64>,
    /// The best proven bound.
    pub bound: Option<f64>,
    /// In a study, which window, market or iteration this is, from 0, and how many there are at most.
    pub part: Option<(usize, usize)>,
}

pub(crate) type Listener = Arc<dyn Fn(Progress) + Send + Sync>;

/// The settings of [`UcModel::optimize`](crate::UcModel::optimize).
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(super) method: Method,
    pub(crate) gap: f64,
    /// Whether the user has set the gap. Otherwise a study may have a default of its own.
    is_gap_chosen: bool,
    /// A wider gap that will do once the first proves to be much work.
    pub(super) fallback_gap: Option<f64>,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) threads: usize,
    pub(crate) interrupt: Interrupt,
    pub(crate) listener: Option<Listener>,
    /// With the least time between two calls.
    pub(crate) on_schedule: Option<(Duration, ScheduleListener)>,
    pub(super) seed: u32,
    /// What a study wants [`Progress::part`] to say.
    pub(super) part: Option<(usize, usize)>,
    /// Whether load may be shed to avoid a contingency shortfall. That is a relaxation, and so gives a bound.
    pub(crate) may_shed_to_avoid_shortfall: bool,
    solver: Option<Solver>,
    /// The raw options and the log setting.
    passed_on: SolveOptions,
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { method, gap, time_limit, threads, seed, solver, .. } = self;
        let mut fields = f.debug_struct("Options");
        fields.field("method", method).field("gap", gap).field("time_limit", time_limit).field("threads", threads);
        fields.field("seed", seed).field("solver", solver).finish_non_exhaustive()
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            gap: 1e-3,
            is_gap_chosen: false,
            fallback_gap: None,
            time_limit: None,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            interrupt: Interrupt::new(),
            listener: None,
            on_schedule: None,
            seed: 0,
            part: None,
            may_shed_to_avoid_shortfall: false,
            solver: None,
            passed_on: SolveOptions::default(),
        }
    }
}

impl Options {
    /// The method. The default is [`Method::Auto`].
    pub fn method(self, method: impl Into<Method>) -> Self {
        Self { method: method.into(), ..self }
    }

    /// The relative gap between cost and bound at which a schedule counts as optimal. The default is 0.001, but 0.01 in a
    /// [simulation](crate::study::Simulation) of more than ten thermal units.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, is_gap_chosen: true, fallback_gap: None, ..self }
    }

    /// The wall time for the whole solve. There is none by default.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// The most threads. The default is one per core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Seeds the random choices of the method and the solver. The default is 0.
    pub fn seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// The solver, from [`backends`](crate::backends). The default is HiGHS if it is in the build, else CBC.
    pub fn solver(self, solver: Solver) -> Self {
        Self { solver: Some(solver), ..self }
    }

    /// Stops the solve, keeping its best schedule, when this flag is raised.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Is called whenever the solve makes progress, perhaps from another thread.
    pub fn on_progress(self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..self }
    }

    /// Is given the best secure schedule as it improves, from another thread: first after two seconds, and then at most
    /// once in `interval`. Save it there, and a killed process loses little. The last schedule is the outcome's alone.
    /// Windows and markets do not call it.
    pub fn on_schedule(self, interval: Duration, listener: impl Fn(&Solution) + Send + Sync + 'static) -> Self {
        Self { on_schedule: Some((interval, Arc::new(listener))), ..self }
    }

    /// Sets an option, in the solver's own spelling, for every call to the solver.
    pub fn raw(self, name: impl Into<String>, value: impl ToString) -> Self {
        Self { passed_on: self.passed_on.raw(name, value), ..self }
    }

    /// Sends the solver's own log to standard error.
    pub fn verbose(self, verbose: bool) -> Self {
        Self { passed_on: self.passed_on.verbose(verbose), ..self }
    }

    /// Fails if a setting is out of range or there is no solver, as a solve would.
    pub fn check(&self) -> Result<()> {
        self.resolved()?.new_solver().map(drop)
    }

    /// The checked settings, with the method's own gap and time limit in their place.
    pub(super) fn resolved(&self) -> Result<Self> {
        let mut options = self.clone();
        if let Method::XavQiuWanThi2019(method) = &self.method {
            if method.max_violations_per_line == 0 || method.max_violations_per_period == 0 {
                return Err(Error::Argument(
                    "the most violations per line and per period must be at least 1".to_owned(),
                ));
            }
            options.gap = self.gap_to_prove();
            options.time_limit = self.time_limit.into_iter().chain(method.time_limit).min();
        }
        options.for_solver().check()?;
        Ok(options)
    }

    /// The settings that decide what a finished solve returns, each with its name, as saved work records them.
    pub(crate) fn deciding_settings(&self) -> Result<Vec<(&'static str, String)>> {
        Ok(vec![
            ("gap", self.gap.to_string()),
            ("method", self.method.describe()),
            ("solver", self.new_solver()?.name().to_owned()),
            ("seed", self.seed.to_string()),
            ("raw options", serde_json::json!(self.passed_on.raw_options()).to_string()),
        ])
    }

    /// The gap that a solve must prove, which the method may set.
    pub(crate) fn gap_to_prove(&self) -> f64 {
        match &self.method {
            Method::XavQiuWanThi2019(method) => method.gap_limit.unwrap_or(self.gap),
            Method::Auto => self.gap,
        }
    }

    /// These settings, but a search that does not soon reach their gap ends at this one.
    pub(crate) fn settling_for(&self, gap: f64) -> Self {
        Self { fallback_gap: Some(gap), ..self.clone() }
    }

    /// The gap, if the user has set it.
    pub(crate) fn chosen_gap(&self) -> Option<f64> {
        self.is_gap_chosen.then_some(self.gap)
    }

    /// `None` if nobody listens for schedules.
    pub(crate) fn start_keeper(&self) -> Option<Keeper> {
        self.on_schedule.clone().and_then(|(interval, listener)| Keeper::start(interval, listener))
    }

    /// When a study that starts now must end.
    pub(crate) fn deadline(&self) -> Deadline {
        Deadline::after(self.time_limit, &self.interrupt)
    }

    /// These settings with this share of the time that is left.
    pub(crate) fn within(&self, deadline: &Deadline, share: f64) -> Self {
        let part = |left: Duration| Duration::try_from_secs_f64(share.min(1.0) * left.as_secs_f64()).unwrap_or(left);
        Self { time_limit: deadline.time_left().map(part), ..self.clone() }
    }

    /// These settings for one solve of a study, whose schedule is not the study's.
    pub(crate) fn for_part(&self, part: Option<(usize, usize)>) -> Self {
        Self { part, on_schedule: None, ..self.clone() }
    }

    pub(crate) fn skip_presolve(&mut self) {
        self.passed_on = self.passed_on.clone().precautions(Precautions { skips_presolve: true, is_strict: false });
    }

    pub(crate) fn new_solver(&self) -> Result<Solver> {
        Ok(self.solver.clone().map_or_else(uc_backends::default_solver, Ok)?)
    }

    pub(super) fn tools(&self, deadline: Deadline, workers: &Workers) -> Result<Tools> {
        Ok(Tools { solver: self.new_solver()?, options: self.for_solver(), deadline, workers: workers.clone() })
    }

    pub(crate) fn for_solver(&self) -> SolveOptions {
        let options = self
            .passed_on
            .clone()
            .gap(self.gap)
            .threads(self.threads)
            .seed(self.seed)
            .interrupt(self.interrupt.clone());
        self.time_limit.into_iter().fold(options, SolveOptions::time_limit)
    }
}
