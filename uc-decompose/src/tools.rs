use uc_model::{SolveOptions, Solver};

use crate::{Deadline, Workers};

/// What the oracles of unrecognised blocks solve with.
#[derive(Clone)]
pub struct Tools {
    /// The solver.
    pub solver: Solver,
    /// Its settings. The gap and the threads are not used.
    pub options: SolveOptions,
    /// When it must stop.
    pub deadline: Deadline,
    /// The threads. If there are several, a [`Master`](crate::Master) must be used within their `run`.
    pub workers: Workers,
}
