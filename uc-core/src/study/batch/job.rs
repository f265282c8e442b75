use std::time::Duration;

use serde::{Deserialize, Serialize};

/// One solve of a [`Batch`](super::Batch).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Job {
    /// A file, or a benchmark's name.
    pub instance: String,
    /// The formulation's name.
    pub formulation: String,
    /// The method's name.
    pub method: String,
    /// The solver's name.
    pub solver: String,
    /// The seed.
    pub seed: u32,
    /// Whether the seed also randomizes the instance.
    pub is_randomized: bool,
    /// The gap to prove.
    pub gap: f64,
    /// In seconds.
    pub time_limit: Option<f64>,
    /// The most threads.
    pub threads: usize,
}

impl Job {
    /// Equal for equal jobs.
    pub(super) fn key(&self) -> String {
        format!("{self:?}")
    }

    pub(super) fn allowed_time(&self) -> Option<Duration> {
        self.time_limit.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
    }
}
