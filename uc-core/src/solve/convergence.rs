use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use super::{Options, Progress};
use crate::{Milestone, Summary};

/// A summary keeps no more milestones than this.
const MOST_KEPT: usize = 32;

/// Notes each change of the cost or the bound.
pub(crate) struct Recorder(Arc<Mutex<Vec<Milestone>>>);

impl Recorder {
    /// Listens to a solve with these options, whose clock already shows `seconds`.
    pub fn attach(options: &mut Options, seconds: f64) -> Self {
        let (started, listener, milestones) =
            (Instant::now(), options.listener.take(), Arc::new(Mutex::new(Vec::new())));
        let recorder = Self(milestones.clone());
        options.listener = Some(Arc::new(move |progress: Progress| {
            let Progress { objective, bound, .. } = progress;
            note(
                &mut lock(&milestones),
                Milestone { seconds: seconds + started.elapsed().as_secs_f64(), objective, bound },
            );
            listener.iter().for_each(|listener| listener(progress));
        }));
        recorder
    }

    /// An even choice of the milestones, with the first schedule, ending as the summary does. `sign` is −1 for a
    /// maximised objective.
    pub fn finish(&self, summary: &Summary, sign: f64) -> Vec<Milestone> {
        let mut all = std::mem::take(&mut *lock(&self.0));
        let objective = summary.objective.filter(|_| summary.secure);
        note(&mut all, Milestone { seconds: summary.seconds.total, objective, bound: summary.bound });
        // A solver's bound that was shown as it ran may have been refuted only by a later schedule.
        if let Some(objective) = objective {
            let rounding = 1e-6 * (1.0 + objective.abs());
            all.iter_mut().for_each(|at| _ = at.bound.take_if(|bound| sign * (*bound - objective) > rounding));
        }
        let (stride, first_schedule) =
            (all.len().div_ceil(MOST_KEPT - 1), all.iter().position(|at| at.objective.is_some()));
        let is_kept = |nth: &usize| (all.len() - 1 - nth).is_multiple_of(stride) || Some(*nth) == first_schedule;
        (0..all.len()).filter(is_kept).map(|nth| all[nth]).collect()
    }
}

fn lock(milestones: &Mutex<Vec<Milestone>>) -> std::sync::MutexGuard<'_, Vec<Milestone>> {
    milestones.lock().unwrap_or_else(PoisonError::into_inner)
}

fn note(all: &mut Vec<Milestone>, next: Milestone) {
    // A bound is withdrawn only if it was false, and those before it came the same way.
    if next.bound.is_none() && all.last().is_some_and(|last| last.bound.is_some()) {
        all.iter_mut().for_each(|earlier| earlier.bound = None);
    }
    if all.last().map_or((None, None), |last| (last.objective, last.bound)) != (next.objective, next.bound) {
        all.push(Milestone { seconds: (next.seconds * 1e4).round() / 1e4, ..next });
    }
}
