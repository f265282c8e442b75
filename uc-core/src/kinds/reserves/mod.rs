//! Reserve products. All but flexiramp share their rows and their tables.

pub(crate) mod contradictions;
pub(crate) mod offers;
mod providers;
mod results;
pub(crate) mod room;
pub(crate) mod rows;
pub(crate) mod tables;
pub(crate) mod validate;

pub(crate) use providers::{check_eligibility, eligibility, providers};

use uc_data::keys::{RESERVES, TYPE};

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field, Solved, Value};
use crate::{Model, Reserve, ReserveKind, Result, Scenario, Schedule};

const AMOUNT: &str = "Amount (MW)";
const RESPONSE_TIME: &str = "Response time (min)";
const PARENT: &str = "Parent";
pub(crate) const SHORTFALL_PENALTY: &str = "Shortfall penalty ($/MW)";
const KINDS: [(&str, ReserveKind); 4] = [
    ("spinning", ReserveKind::Spinning),
    ("non-spinning", ReserveKind::NonSpinning),
    ("down", ReserveKind::Down),
    ("flexiramp", ReserveKind::Flexiramp),
];

impl Component for Reserve {
    const DESCRIPTION: Description = Description::new(RESERVES, "reserve product")
        .tables(&tables::TABLES)
        .in_csv("reserve_products", "product")
        .weighing_its_costs();

    fn blank(name: &str) -> Self {
        Self::new(name, ReserveKind::Spinning, 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::choice(TYPE, &mut self.kind, &KINDS, "What is provided.").required(),
            Field::series(
                AMOUNT,
                &mut self.amount,
                Domain::NotNegative,
                "How much is needed, with what its descendants hold.",
            )
            .required()
            .in_csv("amount"),
            Field::series(
                SHORTFALL_PENALTY,
                &mut self.shortfall_penalty,
                Domain::Finite,
                "The price of a shortfall. A negative one forbids it.",
            ),
            Field::new(
                PARENT,
                Value::OptionalName(&mut self.parent, &[RESERVES]),
                "A product that its reserve also counts towards.",
            ),
            Field::new(
                RESPONSE_TIME,
                Value::Optional(&mut self.response_minutes, Domain::Positive),
                "A thermal unit that is on gives at most what it can ramp in this time, and none of that counts against the step's ramp.",
            ),
            Field::new(
                "Duration (min)",
                Value::Optional(&mut self.duration_minutes, Domain::NotNegative),
                "How long storage must be able to deliver it; by default, one step.",
            ),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        let above: Vec<&Self> = self.lineage(&checker.scenario.reserves).skip(1).collect();
        if above.first().is_some_and(|parent| !parent.is_capacity() || !self.is_capacity()) {
            checker.error(PARENT, "flexiramp takes no part in nesting", "nest only the other types");
        } else if above.first().is_some_and(|parent| parent.is_upward() != self.is_upward()) {
            checker.error(PARENT, "one product is upward and the other downward", "nest products of one direction");
        } else if above.iter().any(|product| product.name == self.name) {
            checker.error(PARENT, "following the parents leads back to this product", "remove one of them");
        }
        if !self.is_capacity() && self.response_minutes.is_some() {
            checker.error(RESPONSE_TIME, "flexiramp responds in one step", "leave it out");
        }
    }

    fn build(_: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        room::add_thermal(model, builder)?;
        room::add_profiled(model, builder)?;
        room::add_storage(model, builder)?;
        rows::add_offers(model, builder)
    }

    fn link(_: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::add_requirements(model, builder)
    }

    fn report(_: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        results::report(solved, schedule)
    }

    /// Its rules are checked last, when every injection and reserve is in.
    fn validate(&self, _: &mut Audit<'_>) {}

    fn validate_links(_: &[Self], audit: &mut Audit<'_>) {
        validate::validate(audit);
    }

    /// Flexiramp at a step depends on the statuses of the next two.
    fn steps_looked_back(&self, scenario: &Scenario) -> usize {
        if self.is_capacity() { scenario.shutdown_limit_includes_reserve.into() } else { 2 }
    }
}
