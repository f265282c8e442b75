//! Studies that take many solves: long horizons, scenarios, markets, batches, adequacy, and the reasons for a result.
//!
//! Each builds its models from a [`Formulation`](crate::Formulation), whose [`extend`](crate::Formulation::extend)
//! adds your own rows to all of them.

mod adequacy;
mod batch;
mod chain;
mod checkpoint;
mod cluster;
mod coarse_plan;
mod comparison;
mod explain;
mod forecast;
mod hedging;
mod inherit;
mod inputs;
mod launcher;
mod lock;
mod market;
mod merit_order;
mod outage_draws;
#[cfg(feature = "mpi")]
mod over_mpi;
mod pace;
mod part;
mod priced;
mod provenance;
mod real_time;
mod reliability;
mod rolling;
mod simulation;
mod state;
mod storage_offers;
mod stored_energy;
mod variable_plan;
mod water_values;

pub use adequacy::{Adequacy, Estimate, HourAtRisk, Indices, Risk};
pub use batch::{Batch, Ending, Job, Record};
pub use cluster::Cluster;
pub use comparison::{Compared, ComparedRow, Comparison};
pub use explain::{
    Explanation, MarginalUnit, Moment, OppositeStatus, PartKind, PriceExplanation, PricePart, Question, UnitExplanation,
};
pub use hedging::ProgressiveHedging;
pub use inputs::{Inputs, is_table, real_path};
pub use lock::OutputLock;
pub use market::Market;
pub use pace::StudyProgress;
pub use real_time::Clearing;
pub use uc_formats::book::is_workbook;

pub use priced::{PRICING_SHARE, optimize_and_price, then_price};
pub use rolling::RollingHorizon;
pub use simulation::{Case, ForcedOutage, Ledger, News, Seam, Settlements, Simulated, Simulation, Total};
