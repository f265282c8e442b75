//! Studies that take many solves: long horizons, scenarios, markets and batches.
//!
//! Each builds its models from a [`Formulation`], whose [`extend`](Formulation::extend)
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
mod rolling;
mod simulation;
mod state;
mod storage_plan;

pub use batch::{Batch, Ending, Job, Record};
pub use cluster::Cluster;
pub use hedging::ProgressiveHedging;
pub use market::{Clearing, Market};
pub use rolling::RollingHorizon;
pub use simulation::{Ledger, Simulated, Simulation};

use crate::solve::Deadline;
use crate::{Error, Formulation, Instance, Options, Outcome, Pricing, Result, Status, UcModel};

/// Under a time limit, the search leaves this share of it for prices.
const PRICING_SHARE: f64 = 0.25;

/// Builds, solves and, if there is a schedule, prices. Prices may take until `last_moment`; a schedule that has none
/// by then is kept without.
fn solve_and_price(
    instance: &Instance,
    formulation: &Formulation,
    pricing: Option<Pricing>,
    options: &Options,
    last_moment: &Deadline,
) -> Result<Outcome> {
    let deadline = options.deadline();
    let mut uc = UcModel::build(instance, formulation)?;
    let share = if pricing.is_some() { 1.0 - PRICING_SHARE } else { 1.0 };
    let mut outcome = uc.optimize(&options.within(&deadline, share))?;
    let (Some(solution), Some(pricing)) = (&mut outcome.solution, pricing) else { return Ok(outcome) };
    match uc.price(solution, pricing, &options.within(last_moment, 1.0)) {
        Ok(()) => outcome.summary.prices = Some(pricing.rule()),
        Err(Error::NoSchedule(cause)) if last_moment.has_passed() => {
            outcome.summary.status = if last_moment.is_interrupted() { Status::Interrupted } else { Status::TimeLimit };
            outcome.summary.warnings.push(cause);
            solution.summary = Some(outcome.summary.clone());
        }
        Err(error) => return Err(error),
    }
    Ok(outcome)
}
