use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::{Error, Result};

/// A flag that stops a solve from another thread or a signal handler. Its clones share it.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// A flag that is not raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every solve that watches this flag to stop, keeping its best solution.
    pub fn raise(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether it was raised.
    pub fn is_raised(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// An interrupt that is raised when this flag is set, as by a signal handler.
impl From<Arc<AtomicBool>> for Interrupt {
    fn from(flag: Arc<AtomicBool>) -> Self {
        Self(flag)
    }
}

/// The state of a running mixed-integer solve.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The best solution's objective.
    pub objective: Option<f64>,
    /// The best bound on the optimum.
    pub bound: Option<f64>,
}

type Monitor = dyn Fn(Progress) -> ControlFlow<()> + Send + Sync;

type SolutionListener = dyn Fn(&[f64]) + Send + Sync;

/// What a backend is asked to do when an earlier answer is in doubt.
#[derive(Clone, Copy, Debug, Default)]
pub struct Precautions {
    /// To solve the model as it is given.
    pub skips_presolve: bool,
    /// To hold integer variables to its tightest tolerance.
    pub is_strict: bool,
}

/// The limits and settings of one solve.
#[derive(Clone)]
#[must_use]
pub struct SolveOptions {
    pub(crate) gap: f64,
    pub(crate) time_limit: Option<Duration>,
    pub(crate) node_limit: Option<u32>,
    pub(crate) threads: usize,
    pub(crate) seed: u32,
    pub(crate) is_lean: bool,
    pub(crate) verbose: bool,
    pub(crate) raw: Vec<(String, String)>,
    pub(crate) interrupt: Interrupt,
    pub(crate) monitor: Option<Arc<Monitor>>,
    pub(crate) on_solution: Option<Arc<SolutionListener>>,
    pub(crate) precautions: Precautions,
    pub(crate) is_probe: bool,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            gap: 1e-4,
            time_limit: None,
            node_limit: None,
            threads: 1,
            seed: 0,
            is_lean: false,
            verbose: false,
            raw: Vec::new(),
            interrupt: Interrupt::new(),
            monitor: None,
            on_solution: None,
            precautions: Precautions::default(),
            is_probe: false,
        }
    }
}

impl SolveOptions {
    /// The [relative gap](crate::relative_gap) at which a solution counts as optimal. The default is 0.0001.
    pub fn gap(self, gap: f64) -> Self {
        Self { gap, ..self }
    }

    /// The wall time for this solve. A solver checks it between steps, so it may overrun a little.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// The most branch-and-bound nodes: a limit that, unlike time, gives the same result in every run.
    pub fn node_limit(self, nodes: u32) -> Self {
        Self { node_limit: Some(nodes), ..self }
    }

    /// The most threads. The default is one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Seeds the solver's random choices. The default, 0, leaves them as they are.
    pub fn seed(self, seed: u32) -> Self {
        Self { seed, ..self }
    }

    /// Skips the heuristics that solve sub-problems, and other slow preparation. That is often several times faster
    /// on a small problem or from a good start, and slower where solutions are hard to find.
    pub fn lean(self, is_lean: bool) -> Self {
        Self { is_lean, ..self }
    }

    /// Sends the solver's own log to standard error.
    pub fn verbose(self, verbose: bool) -> Self {
        Self { verbose, ..self }
    }

    /// Sets an option in the solver's own spelling. It overrides the others, and an unknown one is an error.
    pub fn raw(mut self, name: impl Into<String>, value: impl ToString) -> Self {
        self.raw.push((name.into(), value.to_string()));
        self
    }

    /// Stops the solve when this flag is raised.
    pub fn interrupt(self, interrupt: Interrupt) -> Self {
        Self { interrupt, ..self }
    }

    /// Is called as a mixed-integer solve improves; `Break` interrupts it.
    pub fn monitor(self, monitor: impl Fn(Progress) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { monitor: Some(Arc::new(monitor)), ..self }
    }

    /// The listener is given each better point of a mixed-integer solve, unchecked, by a solver that can tell them as it goes.
    pub fn on_solution(self, listener: impl Fn(&[f64]) + Send + Sync + 'static) -> Self {
        let earlier = self.on_solution.clone();
        let both = move |values: &[f64]| {
            earlier.iter().for_each(|earlier| earlier(values));
            listener(values);
        };
        Self { on_solution: Some(Arc::new(both)), ..self }
    }

    /// Keeps the monitor, and also stops the solve once this is true.
    pub fn stop_when(self, is_done: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        let earlier = self.monitor.clone();
        self.monitor(move |progress| {
            earlier.as_ref().map_or(ControlFlow::Continue(()), |earlier| earlier(progress))?;
            if is_done() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })
    }

    /// Asks the solver for more care than usual, at the cost of time.
    pub fn precautions(self, precautions: Precautions) -> Self {
        Self { precautions, ..self }
    }

    /// Whether nothing rests on a verdict of "infeasible", which then needs no confirming.
    pub fn probe(self, is_probe: bool) -> Self {
        Self { is_probe, ..self }
    }

    /// The [raw options](Self::raw), in the order in which they were set.
    pub fn raw_options(&self) -> &[(String, String)] {
        &self.raw
    }

    /// Fails if a setting is out of range, as a solve would.
    pub fn check(&self) -> Result<()> {
        if !(0.0..=1.0).contains(&self.gap) {
            return Err(Error::Argument(format!("the gap is {}, but must be from 0 to 1; 0.001 means 0.1%", self.gap)));
        }
        if !(1..=1024).contains(&self.threads) {
            return Err(Error::Argument(format!("the thread count is {}, but must be from 1 to 1024", self.threads)));
        }
        Ok(())
    }
}
