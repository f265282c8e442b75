//! One solve of a study, whose end state another solve takes over.

use super::priced::{PRICING_SHARE, then_price};
use super::stored_energy::keep_free_energy;
use crate::kinds::constraints::shares;
use crate::kinds::storage::tables::SPILL;
use crate::solve::Deadline;
use crate::{Formulation, Instance, Options, Outcome, Pricing, Result, Solution, UcModel};

/// Solves, keeps in storage what can be kept for nothing, and prices. The prices may take until `last_moment`.
pub(super) fn solve_and_price(
    instance: &Instance,
    formulation: &Formulation,
    pricing: Option<Pricing>,
    options: &Options,
    last_moment: &Deadline,
) -> Result<Outcome> {
    solve_then_price(instance, formulation, pricing, (options, last_moment), keep_free_energy)
}

/// Like [`solve_and_price`], for a real-time market whose commitment is settled.
pub(super) fn dispatch_and_price(
    instance: &Instance,
    formulation: &Formulation,
    pricing: Pricing,
    options: &Options,
) -> Result<Outcome> {
    // Our own presolve leaves a small linear program, which a solver's takes longer to go through than to solve.
    let mut options = options.clone();
    options.skip_presolve();
    // Only the last level has a value, so water may be spilled early that later inflow would replace.
    let spill_last = |uc: &UcModel, outcome: Outcome, options: &Options| {
        let schedules = outcome.solution.iter().flat_map(Solution::schedules);
        let spills = schedules.flat_map(|schedule| schedule.get(&SPILL).values().flatten()).any(|&spill| spill > 0.0);
        if spills { keep_free_energy(uc, outcome, options) } else { Ok(outcome) }
    };
    solve_then_price(instance, formulation, Some(pricing), (&options, &options.deadline()), spill_last)
}

/// `amend` may change the schedule before it is priced.
fn solve_then_price(
    instance: &Instance,
    formulation: &Formulation,
    pricing: Option<Pricing>,
    (options, last_moment): (&Options, &Deadline),
    amend: fn(&UcModel, Outcome, &Options) -> Result<Outcome>,
) -> Result<Outcome> {
    let (deadline, mut uc) = (options.deadline(), UcModel::build(instance, formulation)?);
    let share = if pricing.is_some() { 1.0 - PRICING_SHARE } else { 1.0 };
    let for_search = options.within(&deadline, share);
    let outcome = if pricing.is_some() { uc.optimize_for_prices(&for_search)? } else { uc.optimize(&for_search)? };
    let outcome = amend(&uc, outcome, &options.within(last_moment, 1.0))?;
    let has_shares = instance.scenarios().iter().any(shares::has_any);
    if let Some(solution) = outcome.solution.as_ref().filter(|_| has_shares && pricing.is_some()) {
        uc = with_shares_met(&uc, solution)?;
    }
    then_price(|_| Ok(outcome), || Ok(uc), pricing, &options.within(last_moment, 1.0))
}

/// The model in which the solution exceeds no share of a period. Nobody pays the price of borrowing from later steps, so it
/// must not show in the market's prices.
fn with_shares_met(solved: &UcModel, solution: &Solution) -> Result<UcModel> {
    let mut schedules = solution.schedules().iter();
    let widened = solved
        .instance()
        .edit(|scenario| schedules.next().into_iter().for_each(|schedule| shares::widen(scenario, schedule)))?;
    let mut uc = UcModel::build(&widened, &solved.formulation)?;
    // LMPs take the user's integer variables from the last solve. The overflows that it added come after those.
    let mut point = solved.model.solution()?.to_vec();
    point.resize(uc.model.variable_count(), 0.0);
    uc.model.set_solution(point)?;
    Ok(uc)
}
