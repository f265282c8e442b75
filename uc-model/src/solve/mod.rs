//! Solving a model, and the contract that solvers implement.

pub mod backend;
mod change_log;
pub(crate) mod check;
mod conflict;
mod options;
mod report;
mod scaling;
mod solver;
mod tolerance;

pub(crate) use change_log::ChangeLog;
pub use conflict::Conflict;
pub use options::{Interrupt, Precautions, Progress, SolveOptions};
pub use report::{SolveReport, Termination, relative_gap};
pub use solver::Solver;
