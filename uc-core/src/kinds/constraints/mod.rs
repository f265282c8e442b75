//! Constraints as data: limits on sums of results.

mod budgets;
mod daily;
mod data;
mod file;
pub(crate) mod lags;
mod periods;
mod results;
mod rows;
pub(crate) mod shares;
pub(crate) mod tables;
mod terms;
mod validate;

pub(crate) use budgets::Budgets;
pub(crate) use daily::add_daily_limits;
pub(crate) use file::PERIODS;
pub(crate) use periods::{EARLIER, LATER, in_market};
pub(crate) use terms::{QUANTITIES, count_terms, units_that_gain_by_burning, word_for};

pub use data::{Constraint, Period};

use std::ops::Range;

use data::{CONSTRAINTS, MAXIMUM, MINIMUM, PERIOD, TERMS};
use tables::VALUE;

use crate::component::{
    Account, Audit, Builder, Checker, Component, Description, Domain, Ended, Entry, Field, FileContext, Findings, Node,
    Solved, Value,
};
use crate::{Model, Result, Scenario, Schedule};

impl Component for Constraint {
    const DESCRIPTION: Description = Description::new(CONSTRAINTS, "constraint")
        .tables(&[tables::VALUE, tables::VIOLATION, tables::SHADOW_PRICE])
        .account(Account::Penalties)
        .settled_as(None)
        .never_in_surplus()
        .weighing_its_costs();

    fn blank(name: &str) -> Self {
        Self::new(name, [], Period::Step)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let factors = self.terms.iter_mut().map(|term| &mut term.factor).collect();
        vec![
            Field::new(TERMS, Value::Custom(file::TERM_LIST, factors, Domain::Finite), "What is summed.").required(),
            Field::custom(PERIOD, file::HOURS, "The time over which one row sums."),
            Field::custom(MINIMUM, file::LIMITS, "The least sum."),
            Field::custom(MAXIMUM, file::LIMITS, "The greatest sum."),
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

    fn read_custom(&mut self, entry: &mut Entry<'_>, _: FileContext) {
        file::read(self, entry);
    }

    fn write_custom(&self, key: &str, _: FileContext) -> Option<Node<'_>> {
        file::write(self, key)
    }

    fn check(&self, checker: &mut Checker<'_>) {
        terms::check(self, checker);
        periods::check(self, checker);
    }

    fn repair(all: &mut Vec<Self>, scenario: &Scenario, _: &mut Findings) {
        terms::split_by_member(all, scenario);
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn report(all: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        results::report(all, solved, schedule)
    }

    /// Its rules are checked last, when the flows are known.
    fn validate(&self, _: &mut Audit<'_>) {}

    fn validate_links(all: &[Self], audit: &mut Audit<'_>) {
        all.iter().for_each(|constraint| validate::check(constraint, audit));
    }

    fn slice(&mut self, steps: &Range<usize>, whole: &Scenario) {
        periods::slice(self, steps, whole);
    }

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        let so_far = if ended.steps == 0 { ended.before.used } else { ended.last(&VALUE) };
        self.used = so_far.or(self.used).filter(|_| self.may_begin_within_a_period());
    }

    fn narrows_windows(&self) -> bool {
        self.period != Period::Step
    }
}
