//! How far a long study has come.

use std::time::Instant;

/// The days or the draws of a study that are finished.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StudyProgress {
    /// How many, with those that an earlier run saved.
    pub finished: usize,
    /// How many there are to be.
    pub total: usize,
    /// An estimate from this run's pace, once it has one.
    pub seconds_left: Option<f64>,
}

/// As `12/366, about 9 min left`.
impl std::fmt::Display for StudyProgress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}/{}", self.finished, self.total)?;
        match self.seconds_left.filter(|_| self.finished < self.total) {
            None => Ok(()),
            Some(seconds) if seconds < 100.0 => write!(f, ", about {:.0} s left", seconds.ceil()),
            Some(seconds) if seconds < 6000.0 => write!(f, ", about {:.0} min left", seconds / 60.0),
            Some(seconds) => write!(f, ", about {:.1} h left", seconds / 3600.0),
        }
    }
}

pub(super) struct Pace {
    pub progress: StudyProgress,
    /// When the work began that was not saved before.
    began: Instant,
    worked_out: usize,
}

impl Pace {
    pub fn new(total: usize) -> Self {
        Self {
            progress: StudyProgress { finished: 0, total, seconds_left: None },
            began: Instant::now(),
            worked_out: 0,
        }
    }

    /// Saved work takes almost no time, so it says nothing of the pace.
    pub fn count(&mut self, count: usize, was_saved: bool) -> StudyProgress {
        self.progress.finished += count;
        self.worked_out += if was_saved { 0 } else { count };
        if self.worked_out == 0 {
            self.began = Instant::now();
        } else {
            let each = self.began.elapsed().as_secs_f64() / self.worked_out as f64;
            self.progress.seconds_left = Some(each * self.progress.total.saturating_sub(self.progress.finished) as f64);
        }
        self.progress
    }
}
