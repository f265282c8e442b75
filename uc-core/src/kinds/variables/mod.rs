//! A user's own variables as data. With constraints over them, they make a rule that holds in every window and market.

mod data;
mod rows;
pub(crate) mod tables;
mod validate;

pub use data::UserVariable;
pub(crate) use rows::VALUES;

use uc_data::keys::{BUS, BUSES};

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field, Value};
use crate::{Model, Result};

const MINIMUM: &str = "Minimum";
const MAXIMUM: &str = "Maximum";

impl Component for UserVariable {
    const DESCRIPTION: Description = Description::new("Variables", "variable")
        .tables(&[tables::VALUE, tables::COST, tables::REVENUE])
        .settled_by_owner();

    fn blank(name: &str) -> Self {
        Self::new(name, f64::NEG_INFINITY, f64::INFINITY)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::series(MINIMUM, &mut self.minimum, Domain::LowerBound, "Its least value."),
            Field::series(MAXIMUM, &mut self.maximum, Domain::UpperBound, "Its greatest value."),
            Field::new("Integer?", Value::Switch(&mut self.is_integer), "Whether it is a whole number.").rare(),
            Field::series(
                "Cost ($/MW)",
                &mut self.cost,
                Domain::Finite,
                "The cost of each unit of it, as if that were a MW.",
            ),
            Field::quadratic_cost(&mut self.quadratic_cost),
            Field::new(
                BUS,
                Value::OptionalName(&mut self.bus, &[BUSES]),
                "Where it supplies or takes power, if it does.",
            ),
            Field::series(
                "Injection",
                &mut self.injection,
                Domain::Finite,
                "The MW that each unit of it supplies there; −1 for a load.",
            )
            .rare(),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        checker.not_above((MINIMUM, &self.minimum), (MAXIMUM, &self.maximum));
        let is_bounded = self.minimum.stored().iter().chain(self.maximum.stored()).all(|limit| limit.is_finite());
        if self.quadratic_cost != 0.0.into() && !is_bounded {
            checker.error(MAXIMUM, "a quadratic cost needs both limits", "give them");
        }
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
