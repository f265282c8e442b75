use crate::Series;

/// A reserve product, which eligible units provide.
#[derive(Clone, Debug, PartialEq)]
pub struct Reserve {
    /// Unique among the products.
    pub name: String,
    /// What is provided.
    pub kind: ReserveKind,
    /// How much is needed, with what its descendants hold.
    pub amount: Series,
    /// The price of a shortfall. A negative one forbids it.
    pub shortfall_penalty: Series,
    /// The name of a product that its reserve also counts towards. Flexiramp neither has nor is one.
    pub parent: Option<String>,
    /// A thermal unit that is on gives at most what it can ramp in so many minutes. With none, the reserve shares the
    /// step's ramp limit and the startup limit with the output.
    pub response_minutes: Option<f64>,
    /// Storage must be able to deliver for so many minutes. The default is the step's length.
    pub duration_minutes: Option<f64>,
}

/// The kinds of [`Reserve`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReserveKind {
    /// Capacity that is on, and could be reached within the step.
    Spinning,
    /// Room to ramp up, and as much to ramp down, into the next step.
    Flexiramp,
    /// The [capacity](crate::ThermalUnit::non_spinning_capacity) of units that are off.
    NonSpinning,
    /// Room to fall within the step.
    Down,
}

impl Reserve {
    /// A product that allows no shortfall.
    pub fn new(name: impl Into<String>, kind: ReserveKind, amount: impl Into<Series>) -> Self {
        Self {
            name: name.into(),
            kind,
            amount: amount.into(),
            shortfall_penalty: (-1.0).into(),
            parent: None,
            response_minutes: None,
            duration_minutes: None,
        }
    }

    /// Whether it is room to rise.
    pub fn is_upward(&self) -> bool {
        matches!(self.kind, ReserveKind::Spinning | ReserveKind::NonSpinning)
    }

    /// The most that a unit with this ramp limit gives.
    pub fn within_response(&self, ramp_limit: f64, step_minutes: usize) -> f64 {
        self.response_minutes.map_or(f64::INFINITY, |minutes| ramp_limit * minutes / step_minutes as f64)
    }

    /// How long storage must be able to deliver it.
    pub fn duration_hours(&self, step_hours: f64) -> f64 {
        self.duration_minutes.map_or(step_hours, |minutes| minutes / 60.0)
    }

    /// Whether it is anything but flexiramp.
    pub fn is_capacity(&self) -> bool {
        self.kind != ReserveKind::Flexiramp
    }

    /// It, its parent, and so on upwards. Even on a cycle, this ends.
    pub fn lineage<'a>(&'a self, all: &'a [Self]) -> impl Iterator<Item = &'a Self> {
        let parent = |child: &&Self| all.iter().find(|product| Some(&product.name) == child.parent.as_ref());
        std::iter::successors(Some(self), parent).take(all.len() + 1)
    }

    /// It, its children, and so on downwards: the products whose reserve counts towards it.
    pub fn family<'a>(&'a self, all: &'a [Self]) -> impl Iterator<Item = &'a Self> {
        all.iter().filter(|product| product.lineage(all).any(|above| above.name == self.name))
    }
}

/// A unit's prices and caps, each by the name of a reserve product.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct ReserveOffer {
    /// What it asks for a MW. Other products are free.
    pub prices: Vec<(String, Series)>,
    /// The most that it gives.
    pub capacities: Vec<(String, Series)>,
}

impl ReserveOffer {
    /// Whether it has no price and no cap.
    pub fn is_empty(&self) -> bool {
        self.prices.is_empty() && self.capacities.is_empty()
    }
}
