//! Studies that take many solves: long horizons, scenarios, markets and batches.
//!
//! Each builds its models from a [`Formulation`](crate::Formulation), whose [`extend`](crate::Formulation::extend)
//! adds your own rows to all of them.

mod batch;
mod chain;
mod checkpoint;
mod cluster;
mod forecast;
mod hedging;
mod inherit;
mod inputs;
mod launcher;
mod lock;
mod market;
#[cfg(feature = "mpi")]
mod over_mpi;
mod part;
mod priced;
mod provenance;
mod real_time;
mod rolling;
mod simulation;
mod state;
mod storage_plan;
mod stored_energy;
mod variable_plan;
mod water_values;

pub use batch::{Batch, Ending, Job, Record};
pub use cluster::Cluster;
pub use hedging::ProgressiveHedging;
pub use inputs::{Inputs, is_table, real_path};
pub use lock::OutputLock;
pub use market::{Clearing, Market};
pub use uc_formats::book::is_workbook;

pub use priced::{PRICING_SHARE, optimize_and_price, then_price};
pub use rolling::RollingHorizon;
pub use simulation::{Ledger, Simulated, Simulation};
