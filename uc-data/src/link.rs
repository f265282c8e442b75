use crate::Series;

/// A flow that the operator chooses, as on an HVDC line. It keeps its value after a contingency.
#[derive(Clone, Debug, PartialEq)]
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

    /// The least flow, with the default worked out.
    pub fn least_flow(&self, t: usize) -> f64 {
        match self.min_flow[t] {
            f64::NEG_INFINITY if self.efficiency[t] == 1.0 => -self.max_flow[t],
            f64::NEG_INFINITY => 0.0,
            given => given,
        }
    }
}
