//! Studies that take many solves: long horizons, scenarios, markets and batches.
//!
//! Each builds its models from a [`Formulation`](crate::Formulation), whose [`extend`](crate::Formulation::extend)
//! adds your own rows to all of them.

mod batch;
mod checkpoint;
mod cluster;
mod hedging;
mod inherit;
mod launcher;
mod market;
#[cfg(feature = "mpi")]
mod over_mpi;
pub(crate) mod priced;
mod real_time;
mod rolling;
mod simulation;
mod state;
mod storage_plan;

pub use batch::{Batch, Ending, Job, Record};
pub use cluster::Cluster;
pub use hedging::ProgressiveHedging;
pub use market::{Clearing, Market};
use priced::solve_and_price;
pub use rolling::RollingHorizon;
pub use simulation::{Ledger, Simulated, Simulation};
