//! A penalty sets a price only while it is being paid.
//!
//! Where a schedule has exactly enough, one more MW would cost the penalty, and one less would save only fuel. Every price
//! between the two is an optimal dual. To rule out the penalty, each slack of such a step becomes a tiny allowance that is
//! free. The step then has a little to spare, and so takes the cheap side of the corner.

use std::collections::HashSet;

use uc_model::backend::Problem;

use crate::formulation::Slack;
use crate::solve::Duals;
use crate::{Result, UcModel};

/// At a corner of the cost, many sets of duals are optimal. This many more MW at each step, over all buses, pick the set
/// with the highest sum.
pub(super) const NUDGE: f64 = 1e-3;
/// A slack below this many MW is rounding, and no payment.
const UNPAID: f64 = 5e-3;
/// A slack sets a price if its reduced cost is within this share of its penalty.
const MARGINAL: f64 = 1e-6;

/// `solve` gives the duals of a model. `exact_point` gives the dispatch that is being priced, with no nudge.
pub(super) fn duals_without_unpaid(
    uc: &mut UcModel,
    mut solve: impl FnMut(&mut UcModel) -> Result<Duals>,
    exact_point: impl FnOnce(&UcModel) -> Result<Vec<f64>>,
) -> Result<Duals> {
    let mut duals = solve(uc)?;
    // Through storage, the nudges of all steps can land on one slack.
    let surely_paid = UNPAID + 10.0 * NUDGE * uc.instance().steps() as f64;
    let is_in_doubt = |slack: &Slack| duals.point.as_ref().is_none_or(|point| slack.amount(point) <= surely_paid);
    if !price_setters(uc, &duals).iter().any(is_in_doubt) {
        return Ok(duals);
    }
    let point = exact_point(uc)?;
    loop {
        let is_unpaid = |slack: &Slack| slack.amount(&point) <= UNPAID;
        let place = |slack: &Slack| (slack.scenario, slack.step);
        let steps: HashSet<_> = price_setters(uc, &duals).iter().filter(|slack| is_unpaid(slack)).map(place).collect();
        if steps.is_empty() {
            return Ok(duals);
        }
        allow_unpaid(uc, &point, |slack| steps.contains(&place(slack)));
        duals = solve(uc)?;
    }
}

/// Of the chosen slacks, each one that this point does not pay becomes a tiny allowance that is free.
pub(super) fn allow_unpaid(uc: &mut UcModel, point: &[f64], is_chosen: impl Fn(&Slack) -> bool) {
    for slack in uc.slacks().iter().filter(|slack| slack.amount(point) <= UNPAID && is_chosen(slack)) {
        let buses = uc.instance().scenarios()[slack.scenario].buses.len() as f64;
        let is_at_bus = slack.is_shedding || slack.is_surplus;
        let most = slack.amount(point).max(0.0) + 2.0 * NUDGE / if is_at_bus { buses } else { 1.0 };
        uc.model.set_bounds(slack.var, (slack.direction * most).min(0.0), (slack.direction * most).max(0.0));
        uc.model.set_objective_coefficient(slack.var, 0.0);
    }
}

/// The slacks whose rows' duals have reached their penalties.
fn price_setters(uc: &UcModel, duals: &Duals) -> Vec<Slack> {
    let problem = Problem::of(&uc.model);
    let mut earned = vec![0.0; problem.column_count()];
    for (row, dual) in duals.rows.iter().enumerate().filter(|(_, dual)| **dual != 0.0) {
        problem.row_terms(row).for_each(|(column, coefficient)| earned[column] += coefficient * dual);
    }
    let sets_price = |slack: &Slack| slack.direction * earned[slack.var.index()] >= (1.0 - MARGINAL) * slack.penalty;
    uc.slacks().into_iter().filter(sets_price).collect()
}
