//! The keys of a scenario that belong to no component.

use crate::Scenario;
use crate::component::{Domain, Field, Value};

impl Scenario {
    /// The keys of `Parameters` that are plain values.
    pub(crate) fn parameters(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::series(
                "Power balance penalty ($/MW)",
                &mut self.power_balance_penalty,
                Domain::Finite,
                "The price of curtailed load. A negative one forbids curtailment.",
            ),
            Field::number(
                "Scenario weight",
                &mut self.weight,
                Domain::Positive,
                "Its likelihood, relative to the other scenarios'.",
            ),
            Field::number(
                "Base MVA",
                &mut self.base_mva,
                Domain::Positive,
                "The power on which values in p.u. are based.",
            )
            .rare(),
            Field::number(
                "Investment cost weight",
                &mut self.investment_weight,
                Domain::NotNegative,
                "The factor on every investment cost.",
            )
            .rare(),
            Field::series(
                "Emission price ($/t)",
                &mut self.emission_price,
                Domain::Finite,
                "What is paid for each tonne that is emitted.",
            )
            .rare(),
            Field::new(
                "Shutdown limit includes reserve?",
                Value::Switch(&mut self.shutdown_limit_includes_reserve),
                "Whether that limit holds for output and spinning reserve together.",
            )
            .rare(),
            Field::new(
                "Allow surplus?",
                Value::Switch(&mut self.allows_surplus),
                "Whether production above the load is allowed, at the power balance penalty.",
            )
            .rare(),
            Field::series(
                "Step weight",
                &mut self.step_weight,
                Domain::NotNegative,
                "How many steps like it each step stands for. Its costs must include that; prices per MWh leave it out.",
            )
            .rare(),
        ]
    }

    /// A copy of its steps and its [parameters](Self::parameters) alone.
    pub(crate) fn without_components(&self) -> Self {
        let mut copy = Self::new(self.steps);
        (copy.weight, copy.base_mva, copy.investment_weight) = (self.weight, self.base_mva, self.investment_weight);
        (copy.shutdown_limit_includes_reserve, copy.allows_surplus) =
            (self.shutdown_limit_includes_reserve, self.allows_surplus);
        copy.power_balance_penalty.clone_from(&self.power_balance_penalty);
        copy.emission_price.clone_from(&self.emission_price);
        copy.step_weight.clone_from(&self.step_weight);
        copy
    }
}
