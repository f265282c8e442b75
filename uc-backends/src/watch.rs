//! What both solvers' callbacks do: pass on progress, and decide when to stop.

use std::any::Any;
use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Instant;

use uc_model::Termination;
use uc_model::backend::{Limits, OwnedLimits};

/// A solver may call back from any of its threads.
pub(crate) struct Watch {
    limits: OwnedLimits,
    started: Instant,
    reason: OnceLock<Termination>,
    last_reported: Mutex<(Option<f64>, Option<f64>)>,
    /// A panic in the user's monitor, which must not unwind through C++.
    panic: Mutex<Option<Box<dyn Any + Send>>>,
}

impl Watch {
    pub fn new(limits: Limits<'_>) -> Self {
        let (last_reported, panic) = Default::default();
        Self { limits: limits.into_owned(), started: Instant::now(), reason: OnceLock::new(), last_reported, panic }
    }

    pub fn limits(&self) -> Limits<'_> {
        self.limits.get()
    }

    pub fn seconds_left(&self) -> f64 {
        let left = self.limits().time_limit().map(|limit| limit.saturating_sub(self.started.elapsed()));
        left.map_or(f64::INFINITY, |left| left.as_secs_f64())
    }

    pub fn report(&self, objective: f64, bound: f64) {
        let known = |value: f64| (value.abs() < 1e29).then_some(value);
        let progress = (known(objective), known(bound));
        let previous =
            std::mem::replace(&mut *self.last_reported.lock().unwrap_or_else(PoisonError::into_inner), progress);
        if previous != progress {
            self.call_user(|| self.limits().report(progress.0, progress.1));
        }
    }

    /// Runs a listener, unless the solve is already stopping: its caller may have gone on without it.
    pub fn call_user(&self, listener: impl FnOnce() -> ControlFlow<()>) {
        if self.reason.get().is_some() {
            return;
        }
        match panic::catch_unwind(AssertUnwindSafe(listener)) {
            Ok(decision) if decision.is_continue() => return,
            Ok(_) => {}
            Err(panic) => *self.panic.lock().unwrap_or_else(PoisonError::into_inner) = Some(panic),
        }
        self.reason.get_or_init(|| Termination::Interrupted);
    }

    pub fn should_stop(&self) -> bool {
        if self.limits().is_interrupted() {
            self.reason.get_or_init(|| Termination::Interrupted);
        } else if self.seconds_left() == 0.0 {
            self.reason.get_or_init(|| Termination::TimeLimit);
        }
        self.reason.get().is_some()
    }

    /// Why the solver was told to stop, if it was.
    pub fn finish(&self) -> Option<Termination> {
        let panic = self.panic.lock().unwrap_or_else(PoisonError::into_inner).take();
        if let Some(panic) = panic {
            panic::resume_unwind(panic);
        }
        self.reason.get().copied()
    }
}
