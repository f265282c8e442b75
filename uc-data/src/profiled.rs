use crate::{ForcedOutages, Investment, ReserveOffer, Series};

/// A generator with no on or off, such as a wind farm.
#[derive(Clone, Debug, PartialEq)]
pub struct ProfiledUnit {
    /// Unique among the thermal and profiled units.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// Its least output, which may be negative.
    pub min_power: Series,
    /// Its greatest output, which may be negative.
    pub max_power: Series,
    /// The cost of its output.
    pub cost: Series,
    /// Times its output squared, a cost on top of that.
    pub quadratic_cost: Series,
    /// The names of the reserve products that it may provide.
    pub reserves: Vec<String>,
    /// Its prices and caps for reserve.
    pub reserve_offer: ReserveOffer,
    /// What makes it a candidate.
    pub investment: Investment,
    /// How often it breaks down.
    pub forced_outages: ForcedOutages,
    /// A label, such as "Wind", for constraints, tables and the report.
    pub category: Option<String>,
}

impl ProfiledUnit {
    /// A unit that produces from zero to `max_power` at no cost.
    pub fn new(name: impl Into<String>, bus: impl Into<String>, max_power: impl Into<Series>) -> Self {
        Self {
            name: name.into(),
            bus: bus.into(),
            min_power: 0.0.into(),
            max_power: max_power.into(),
            cost: 0.0.into(),
            quadratic_cost: 0.0.into(),
            reserves: Vec::new(),
            reserve_offer: ReserveOffer::default(),
            investment: Investment::default(),
            forced_outages: ForcedOutages::default(),
            category: None,
        }
    }
}
