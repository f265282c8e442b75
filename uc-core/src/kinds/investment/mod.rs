//! What the three kinds of unit share as candidates. Their limits times the decision are in each one's rows.

pub(crate) mod rows;
pub(crate) mod validate;

use crate::Investment;
use crate::component::{Domain, Field, Output, Subset, Value, Window};

/// The table of a kind's decisions.
pub(crate) const fn table(key: &'static str, candidates: &'static Subset) -> Output {
    Output::decision(key, "is_built").in_05(key).only(candidates)
}

pub(crate) fn fields(investment: &mut Investment) -> [Field<'_>; 2] {
    [
        Field::number(
            "Investment cost ($)",
            &mut investment.cost,
            Domain::Finite,
            "Above 0, it makes the unit a candidate, which costs this to build.",
        )
        .rare(),
        Field::new(
            "Built?",
            Value::Flag(&mut investment.is_built),
            "A candidate's decision, if it has been made. It then costs nothing more.",
        ),
    ]
}

pub(crate) fn repair(investment: &mut Investment) {
    if !investment.is_candidate() {
        *investment = Investment::default();
    }
}

/// `built` is the unit's series in the table of decisions.
pub(crate) fn carry_over(investment: &mut Investment, built: &[f64]) {
    if investment.is_candidate() {
        investment.is_built = investment.is_built.or(built.first().map(|&built| built > 0.5));
    }
}

/// The first window decides for them all, and sees only its own steps' gains. So it sees only their share of the cost.
pub(crate) fn enter_window<Unit>(investment: &mut Investment, window: &Window<'_, Unit>) {
    investment.cost *= window.steps.len() as f64 / window.whole.steps as f64;
}
