use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use uc_model::{Interrupt, SolveOptions, Solver};

use super::XavQiuWanThi2019;
use crate::Result;

/// How to go about a solve.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Method {
    /// Gets a bound and schedules by decomposing the problem by unit, or else from the linear relaxation, and solves
    /// the whole problem only if the gap is still open. Its factors are exact, and any schedule that it returns is
    /// secure.
    #[default]
    Auto,
    /// UnitCommitment.jl's method.
    XavQiuWanThi2019(XavQiuWanThi2019),
}

impl From<XavQiuWanThi2019> for Method {
    fn from(method: XavQiuWanThi2019) -> Self {
        Self::XavQiuWanThi2019(method)
    }
}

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
    /// Solving the whole mixed-integer problem.
    Branching,
}

impl fmt::Display for Phase {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Relaxation => "relaxation",
            Self::Rounding => "rounding",
            Self::Improving => "improving",
            Self::Branching => "branching",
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
}

pub(super) type Listener = Arc<dyn Fn(Progress) + Send + Sync>;

/// The settings of [`UcModel::optimize`](crate::UcModel::optimize).
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(super) method: Method,
    pub(super) gap: f64,
    pub(super) time_limit: Option<Duration>,
    pub(super) threads: usize,
    pub(super) interrupt: Interrupt,
    pub(super) listener: Option<Listener>,
    solver: Option<Solver>,
    /// The raw options and the log setting.
    passed_on: SolveOptions,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            method: Method::default(),
            gap: 1e-3,
            time_limit: None,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            interrupt: Interrupt::new(),
            listener: None,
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

    /// The relative gap between cost and bound at which a schedule counts as optimal. The default is 0.001.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// The wall time for the whole solve. There is none by default.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// The most threads. The default is one per core.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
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
        let options = match &self.method {
            Method::Auto => self.clone(),
            Method::XavQiuWanThi2019(method) => method.apply_to(self.clone())?,
        };
        options.for_solver().check()?;
        Ok(options)
    }

    pub(crate) fn new_solver(&self) -> Result<Solver> {
        Ok(self.solver.clone().map_or_else(uc_backends::default_solver, Ok)?)
    }

    pub(crate) fn for_solver(&self) -> SolveOptions {
        let options = self.passed_on.clone().gap(self.gap).threads(self.threads).interrupt(self.interrupt.clone());
        self.time_limit.into_iter().fold(options, SolveOptions::time_limit)
    }
}
