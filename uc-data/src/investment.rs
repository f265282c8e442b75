/// What makes a thermal, profiled or storage unit a candidate, which exists only if it is built.
///
/// That is one decision for the whole horizon and all scenarios, which have the first one's costs. The default is no candidate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Investment {
    /// What building it costs, once, before the scenario's weight on investments.
    pub cost: f64,
    /// The decision, if it has been made. It then costs nothing more.
    pub is_built: Option<bool>,
}

impl Investment {
    /// An open decision at this cost.
    pub fn new(cost: f64) -> Self {
        Self { cost, is_built: None }
    }

    /// A unit that costs nothing to build is no candidate, unless it was decided against.
    pub fn is_candidate(self) -> bool {
        self.cost != 0.0 || self.is_built == Some(false)
    }

    /// What is still to pay for building it, before the weight.
    pub fn open_cost(self) -> f64 {
        if self.is_built.is_none() { self.cost } else { 0.0 }
    }
}
