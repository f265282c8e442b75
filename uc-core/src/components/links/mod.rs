mod rows;
mod validate;

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, Output};
use crate::components::thermal::keys::quadratic_cost;
use crate::instance::keys::{SOURCE_BUS, TARGET_BUS};
use crate::text::number;
use crate::{Model, Result, Series};

pub(crate) const LINKS: &str = "Links";
const MIN_FLOW: &str = "Minimum flow (MW)";
const MAX_FLOW: &str = "Maximum flow (MW)";

pub(crate) const FLOW: Output = Output::new("Link flow (MW)", "flow");
const COST: Output = Output::cost("Link cost ($)");
const RENT: Output = Output { column: "congestion_rent", ..Output::revenue("Link congestion rent ($)") };

/// A flow that the operator chooses, as on an HVDC line. It keeps its value after a contingency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// Unique among the links.
    pub name: String,
    /// The name of the bus that the flow is taken from.
    pub source: String,
    /// The name of the bus that it reaches.
    pub target: String,
    /// The least flow. Minus infinity stands for minus the greatest, or for 0 at a step with losses.
    pub min_flow: Series,
    /// The greatest flow.
    pub max_flow: Series,
    /// The share of the flow that arrives.
    pub efficiency: Series,
    /// The cost of the flow, with its sign.
    pub cost: Series,
    /// Times the flow squared, a further cost.
    pub quadratic_cost: Series,
}

impl Link {
    /// A link that carries up to `max_flow` either way, with no loss or cost.
    pub fn new(
        name: impl Into<String>,
        source: impl Into<String>,
        target: impl Into<String>,
        max_flow: impl Into<Series>,
    ) -> Self {
        Self {
            name: name.into(),
            source: source.into(),
            target: target.into(),
            min_flow: f64::NEG_INFINITY.into(),
            max_flow: max_flow.into(),
            efficiency: 1.0.into(),
            cost: 0.0.into(),
            quadratic_cost: 0.0.into(),
        }
    }

    fn least_flow(&self, t: usize) -> f64 {
        match self.min_flow[t] {
            f64::NEG_INFINITY if self.efficiency[t] == 1.0 => -self.max_flow[t],
            f64::NEG_INFINITY => 0.0,
            given => given,
        }
    }
}

impl Component for Link {
    const DESCRIPTION: Description = Description {
        is_transmission: true,
        settled_as: None,
        hooks: Hooks { extract: rows::quadratic_costs, ..Hooks::NONE },
        ..Description::new(LINKS, "link").tables(&[FLOW, COST, RENT])
    };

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
            quadratic_cost(&mut self.quadratic_cost),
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
