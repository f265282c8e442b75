mod rows;
pub(crate) mod tables;
mod validate;

use uc_data::keys::{LINKS, SOURCE_BUS, TARGET_BUS};
use uc_data::text::number;

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field};
use crate::{Link, Model, Result, Series};

const MIN_FLOW: &str = "Minimum flow (MW)";
const MAX_FLOW: &str = "Maximum flow (MW)";

impl Component for Link {
    const DESCRIPTION: Description =
        Description::new(LINKS, "link").tables(&[tables::FLOW, tables::COST, tables::RENT]).settled_as(None);

    fn blank(name: &str) -> Self {
        Self::new(name, "", "", 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::bus(SOURCE_BUS, &mut self.source, "The flow is taken from here."),
            Field::bus(TARGET_BUS, &mut self.target, "The efficiency times the flow arrives here."),
            Field::series(MAX_FLOW, &mut self.max_flow, Domain::Finite, "The greatest flow.").required(),
            Field::series(
                MIN_FLOW,
                &mut self.min_flow,
                Domain::LowerBound,
                "The least flow. If none is given, it is minus the greatest, or 0 with losses.",
            ),
            Field::series(
                "Efficiency",
                &mut self.efficiency,
                Domain::PositiveShare,
                "The share that arrives. A link with losses runs one way.",
            ),
            Field::series("Cost ($/MW)", &mut self.cost, Domain::Finite, "The cost of the flow, with its sign."),
            Field::quadratic_cost(&mut self.quadratic_cost),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        let steps = checker.scenario.steps;
        if self.source == self.target && !self.source.is_empty() {
            checker.error(TARGET_BUS, "it is also the source", "give two different buses");
        }
        if let Some(t) = (0..steps).find(|&t| self.efficiency[t] < 1.0 && self.least_flow(t) < 0.0) {
            let message =
                format!("it is {} at step {}, but a link with losses runs one way", number(self.least_flow(t)), t + 1);
            checker.error(MIN_FLOW, message, "give at least 0, and add a second link for the way back");
        }
        let least = Series::from_fn(steps, |t| self.least_flow(t));
        checker.value(
            MIN_FLOW,
            self.min_flow.stored().iter().copied().filter(|least| least.is_finite()).fold(0.0, f64::min),
            Domain::Finite,
        );
        checker.not_above((MIN_FLOW, &least), (MAX_FLOW, &self.max_flow));
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
