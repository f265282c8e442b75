//! The time that a search has.

use std::time::{Duration, Instant};

use uc_decompose::Deadline;
use uc_model::Interrupt;

const FOREVER: Duration = Duration::from_secs(1 << 40);

pub(super) struct Budget {
    pub started: Instant,
    pub limit: Option<Duration>,
    /// The time that a mixed-integer solve leaves for making its schedule secure.
    pub held_back: Duration,
    interrupt: Interrupt,
}

impl Budget {
    pub fn new(limit: Option<Duration>, interrupt: Interrupt) -> Self {
        Self { started: Instant::now(), limit, held_back: Duration::ZERO, interrupt }
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.limit.map(|limit| limit.saturating_sub(self.started.elapsed()))
    }

    /// Whether there is no time for another mixed-integer solve.
    pub fn must_stop(&self) -> bool {
        self.interrupt.is_raised() || self.time_left().is_some_and(|left| left <= self.held_back)
    }

    /// The end of this share of the time that is left, less what is held back.
    pub fn deadline(&self, share: f64) -> Deadline {
        let left = self.time_left().map(|left| left.saturating_sub(self.held_back).min(FOREVER).mul_f64(share));
        Deadline::after(left, &self.interrupt)
    }

    /// Sets aside about this much time for dispatching the last schedule.
    pub fn hold_back(&mut self, estimate: Duration) {
        self.held_back = self.time_left().map_or(Duration::ZERO, |left| estimate.min(left / 2));
    }
}
