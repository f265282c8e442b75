use std::time::{Duration, Instant};

use uc_model::Interrupt;

/// When to stop: after a time, if there is one, or at an interrupt.
#[derive(Clone)]
pub struct Deadline {
    started: Instant,
    allowed: Option<Duration>,
    interrupt: Interrupt,
}

impl Deadline {
    /// This long from now.
    pub fn after(allowed: Option<Duration>, interrupt: &Interrupt) -> Self {
        Self { started: Instant::now(), allowed, interrupt: interrupt.clone() }
    }

    /// `None` if there is no limit.
    pub fn time_left(&self) -> Option<Duration> {
        self.allowed.map(|allowed| allowed.saturating_sub(self.started.elapsed()))
    }

    /// Whether it is time to stop.
    pub fn has_passed(&self) -> bool {
        self.is_interrupted() || self.allowed.is_some_and(|allowed| self.started.elapsed() >= allowed)
    }

    /// Whether less than a third of the time is left.
    pub fn is_near(&self) -> bool {
        self.has_passed() || self.allowed.is_some_and(|allowed| self.started.elapsed() >= allowed - allowed / 3)
    }

    /// Whether the interrupt was raised.
    pub fn is_interrupted(&self) -> bool {
        self.interrupt.is_raised()
    }
}
