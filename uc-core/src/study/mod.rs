//! Studies that take many solves: long horizons, scenarios, markets and batches.
//!
//! Each builds its models from a [`Formulation`], whose [`extend`](Formulation::extend)
//! adds your own rows to all of them.

mod batch;
mod checkpoint;
mod cluster;
mod hedging;
mod inherit;
mod market;
#[cfg(feature = "mpi")]
mod over_mpi;
mod rolling;
mod state;

pub use batch::{Batch, Ending, Job, Record};
pub use cluster::Cluster;
pub use hedging::ProgressiveHedging;
pub use market::{Clearing, Market};
pub use rolling::RollingHorizon;

use crate::{Formulation, Instance, Options, Outcome, Pricing, Result, UcModel};

/// Builds, solves and, if there is a schedule, prices. The time limit covers the building; prices come on top.
fn solve_and_price(
    instance: &Instance,
    formulation: &Formulation,
    pricing: Option<Pricing>,
    options: &Options,
) -> Result<Outcome> {
    pricing.iter().try_for_each(|pricing| pricing.check(instance))?;
    let deadline = options.deadline();
    let mut uc = UcModel::build(instance, formulation)?;
    let mut outcome = uc.optimize(&options.within(&deadline, 1.0))?;
    if let (Some(solution), Some(pricing), false) = (&mut outcome.solution, pricing, deadline.is_interrupted()) {
        uc.price(solution, pricing, &options.without_time_limit())?;
        outcome.summary.prices = Some(pricing.rule());
    }
    Ok(outcome)
}
