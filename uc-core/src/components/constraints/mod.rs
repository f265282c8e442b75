//! Constraints as data: limits on sums of results.

mod file;
mod periods;
mod results;
mod rows;
pub(crate) mod shares;
mod terms;
mod validate;

pub use periods::Period;
pub(crate) use terms::units_that_gain_by_burning;
pub use terms::{Quantity, Term};

use crate::component::{
    Account, Audit, Builder, Checker, Component, Description, Domain, Ended, Field, Hooks, Output, Value,
};
use crate::{Model, Result};

const CONSTRAINTS: &str = "Constraints";
const TERMS: &str = "Terms";
const PERIOD: &str = "Period (h)";
const MINIMUM: &str = "Minimum";
const MAXIMUM: &str = "Maximum";

const VALUE: Output = Output::new("Constraint: Value", "value").required();
const VIOLATION: Output = Output::new("Constraint: Violation", "violation");
const SHADOW_PRICE: Output = Output::price("Constraint: Shadow price ($)", "shadow_price");

/// Limits on a sum of results, in each step or each period: an energy budget, an emission cap, an inertia floor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// Unique among the constraints.
    pub name: String,
    /// What is summed.
    pub terms: Vec<Term>,
    /// The time over which one row sums.
    pub period: Period,
    /// One value for all rows, one for each, or none.
    pub minimum: Vec<f64>,
    /// Likewise.
    pub maximum: Vec<f64>,
    /// The price of a unit of violation. With none, or a negative one, the limits are hard.
    pub penalty: Option<f64>,
    /// Whether it stands for one constraint for each member. An instance holds those, named `name: member`.
    pub is_for_each: bool,
    /// In a part of a longer horizon, the hours of that before the first step.
    earlier_hours: f64,
    /// Likewise the hours after the last step.
    later_hours: f64,
    /// What the earlier hours have used of the first period's limits, if that is known.
    used: Option<f64>,
    /// What the later hours are expected to use of the last period's limits, if that is known.
    later_use: Option<f64>,
    /// The periods whose sum has this price in place of a share of the limits. Only a study's solves have any.
    tolls: Vec<(usize, f64)>,
    /// The periods whose share takes in at least this range of sums. Only a study's pricing has any.
    taken: Vec<(usize, f64, f64)>,
}

impl Constraint {
    /// A hard constraint with no limits yet.
    pub fn new(name: impl Into<String>, terms: impl IntoIterator<Item = Term>, period: Period) -> Self {
        Self {
            name: name.into(),
            terms: terms.into_iter().collect(),
            period,
            minimum: Vec::new(),
            maximum: Vec::new(),
            penalty: None,
            is_for_each: false,
            earlier_hours: 0.0,
            later_hours: 0.0,
            used: None,
            later_use: None,
            tolls: Vec::new(),
            taken: Vec::new(),
        }
    }

    /// With this minimum for every row.
    #[must_use]
    pub fn at_least(self, minimum: f64) -> Self {
        Self { minimum: vec![minimum], ..self }
    }

    /// With this maximum for every row.
    #[must_use]
    pub fn at_most(self, maximum: f64) -> Self {
        Self { maximum: vec![maximum], ..self }
    }

    fn price_of_violation(&self) -> Option<f64> {
        self.penalty.filter(|&penalty| penalty >= 0.0)
    }
}

impl Component for Constraint {
    const DESCRIPTION: Description = Description {
        account: Account::Penalties,
        settled_as: None,
        may_produce: false,
        hooks: Hooks {
            read_own: file::read,
            write_own: file::write,
            repair: terms::split_by_member,
            terms: terms::count,
            keeps_own_costs: true,
            extract: results::extract,
            validate_last: validate::validate,
            slice: periods::slice,
            in_market: periods::in_market,
            narrows_windows: |scenario| scenario.list::<Self>().iter().any(|own| own.period != Period::Step),
            ..Hooks::NONE
        },
        ..Description::new(CONSTRAINTS, "constraint").tables(&[VALUE, VIOLATION, SHADOW_PRICE])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, [], Period::Step)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let factors = self.terms.iter_mut().map(|term| &mut term.factor).collect();
        vec![
            Field::new(TERMS, Value::Own(file::TERM_LIST, factors, Domain::Finite), "What is summed.").required(),
            Field::own(PERIOD, file::HOURS, "The time over which one row sums."),
            Field::own(MINIMUM, file::LIMITS, "The least sum."),
            Field::own(MAXIMUM, file::LIMITS, "The greatest sum."),
            Field::new(
                "Penalty ($)",
                Value::Optional(&mut self.penalty, Domain::Finite),
                "The price of a unit of violation. With none, the limits are hard.",
            ),
            Field::new(
                "Each?",
                Value::Switch(&mut self.is_for_each),
                "Whether there is one constraint for each member.",
            )
            .rare(),
            Field::number(
                periods::EARLIER,
                &mut self.earlier_hours,
                Domain::NotNegative,
                "In a part of a longer horizon, the time before it.",
            )
            .rare(),
            Field::number(periods::LATER, &mut self.later_hours, Domain::NotNegative, "Likewise the time after it.")
                .rare(),
            Field::new(
                "Used",
                Value::Optional(&mut self.used, Domain::Finite),
                "The first period's sum over that earlier time.",
            ),
            Field::new(
                "Later use",
                Value::Optional(&mut self.later_use, Domain::Finite),
                "What the last period's sum is expected to gain in the later time.",
            ),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        terms::check(self, checker);
        periods::check(self, checker);
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    /// Its rules are checked last, when the flows are known.
    fn validate(&self, _: &mut Audit<'_>) {}

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        self.used = if self.begins_within_a_period() { ended.last(&VALUE).or(self.used) } else { None };
    }
}
