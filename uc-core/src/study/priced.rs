//! A solve, and then its prices, within one time limit.

use crate::solve::Deadline;
use crate::{Error, Formulation, Instance, Options, Outcome, Pricing, Result, Status, UcModel};

/// Under a time limit, the search leaves this share of it for prices.
pub const PRICING_SHARE: f64 = 0.25;

/// Solves and, if there is a schedule, prices. A schedule that has no prices when the time is up is kept without.
pub fn optimize_and_price(uc: &mut UcModel, pricing: Option<Pricing>, options: &Options) -> Result<Outcome> {
    let deadline = options.deadline();
    within(uc, pricing, options, &deadline, &deadline)
}

/// Like [`optimize_and_price`], for a solve that has no one model. The model for the prices is built only if they are wanted.
pub fn then_price(
    solve: impl FnOnce(&Options) -> Result<Outcome>,
    build: impl FnOnce() -> Result<UcModel>,
    pricing: Option<Pricing>,
    options: &Options,
) -> Result<Outcome> {
    let deadline = options.deadline();
    let outcome = solve(&options.within(&deadline, search_share(pricing)))?;
    if pricing.is_some() { add_prices(outcome, &build()?, pricing, options, &deadline) } else { Ok(outcome) }
}

/// Likewise, but it builds the model too, and prices may take until `last_moment`.
pub(super) fn solve_and_price(
    instance: &Instance,
    formulation: &Formulation,
    pricing: Option<Pricing>,
    options: &Options,
    last_moment: &Deadline,
) -> Result<Outcome> {
    let deadline = options.deadline();
    within(&mut UcModel::build(instance, formulation)?, pricing, options, &deadline, last_moment)
}

fn within(
    uc: &mut UcModel,
    pricing: Option<Pricing>,
    options: &Options,
    deadline: &Deadline,
    last_moment: &Deadline,
) -> Result<Outcome> {
    let for_search = options.within(deadline, search_share(pricing));
    let outcome = if pricing.is_some() { uc.optimize_for_prices(&for_search)? } else { uc.optimize(&for_search)? };
    add_prices(outcome, uc, pricing, options, last_moment)
}

fn add_prices(
    mut outcome: Outcome,
    uc: &UcModel,
    pricing: Option<Pricing>,
    options: &Options,
    last_moment: &Deadline,
) -> Result<Outcome> {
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

fn search_share(pricing: Option<Pricing>) -> f64 {
    if pricing.is_some() { 1.0 - PRICING_SHARE } else { 1.0 }
}
