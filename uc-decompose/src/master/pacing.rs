//! When a run of the master problem prices every block, when it looks for lazy rows, and when it ends.

use crate::settings::lazy::{BACK_OFF, THOROUGH_AT};
use crate::settings::master::{FULL_EVERY, MOST_PASSES};

/// When [`Master::converge`](super::Master::converge) ends.
#[derive(Clone, Copy)]
pub struct Goal {
    /// The share of the cost by which the mix and the bound may differ.
    pub tolerance: f64,
    /// With more lazy rows than this, it is that share instead.
    pub rough_beyond: Option<(usize, f64)>,
    /// After this many passes, it ends if they still differ by more than that share.
    pub give_up: Option<(usize, f64)>,
    /// New lazy rows can extend these, up to three times.
    pub most_passes: usize,
    /// Whether the prices are a first guess, so that many lazy rows are still to be found.
    pub is_cold: bool,
    /// Whether even a small deficit must be made up, since that might take another decision.
    pub is_strict: bool,
    /// A bound this high makes the rest pointless.
    pub cutoff: f64,
}

impl Goal {
    /// For a new master problem.
    pub fn from_scratch(tolerance: f64) -> Self {
        Self { is_cold: true, ..Self::warm(tolerance) }
    }

    /// For one whose prices are nearly right.
    pub fn warm(tolerance: f64) -> Self {
        let cutoff = f64::INFINITY;
        Self {
            tolerance,
            rough_beyond: None,
            give_up: None,
            most_passes: MOST_PASSES,
            is_cold: false,
            is_strict: false,
            cutoff,
        }
    }
}

/// What one pass showed.
#[derive(Clone, Copy)]
pub(super) struct Pass {
    pub is_full: bool,
    /// Whether the mix is within the tolerance of the bound, or of what a partial pass hopes that to be.
    pub is_close: bool,
    pub reaches_cutoff: bool,
}

pub(super) struct Pacing {
    goal: Goal,
    pass: usize,
    last_pass: usize,
    next_search: usize,
    /// Whether a partial pass has raised a hope that a full one must confirm.
    wants_proof: bool,
    is_done: bool,
    was_done: bool,
}

impl Pacing {
    pub fn new(goal: Goal) -> Self {
        let next_search = if goal.is_cold { FULL_EVERY } else { usize::MAX };
        Self {
            goal,
            pass: 1,
            last_pass: goal.most_passes,
            next_search,
            wants_proof: false,
            is_done: false,
            was_done: false,
        }
    }

    pub fn is_out_of_passes(&self) -> bool {
        self.pass >= 3 * self.goal.most_passes
    }

    pub fn wants_full_pass(&self) -> bool {
        self.wants_proof || self.pass == self.last_pass || self.pass % FULL_EVERY == usize::from(self.goal.is_cold)
    }

    pub fn note_pass(&mut self, Pass { is_full, is_close, reaches_cutoff }: Pass) {
        self.wants_proof = is_close || reaches_cutoff;
        self.is_done = is_close && is_full || self.pass == self.last_pass;
    }

    /// If it is time to look for lazy rows, whether to try them all.
    pub fn search(&self) -> Option<bool> {
        let is_thorough = self.goal.is_cold && (THOROUGH_AT.contains(&self.pass) || self.is_done && !self.was_done);
        (self.is_done || is_thorough || self.pass >= self.next_search).then_some(is_thorough)
    }

    /// Returns whether the run is over.
    pub fn note_search(&mut self, added: usize, groups: usize) -> bool {
        let wait = if 2 * added > groups { FULL_EVERY } else { BACK_OFF * FULL_EVERY };
        self.was_done |= self.is_done;
        self.last_pass = self.last_pass.max(self.pass + self.goal.most_passes / 2);
        self.next_search = self.next_search.max(self.pass + wait);
        self.is_done && added == 0
    }

    pub fn next_pass(&mut self) {
        self.pass += 1;
    }
}
