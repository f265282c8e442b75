use crate::Series;

/// A load that is served only where that pays.
#[derive(Clone, Debug, PartialEq)]
pub struct PriceSensitiveLoad {
    /// Unique among these loads.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// The most that it takes.
    pub demand: Series,
    /// What it pays.
    pub revenue: Series,
}

impl PriceSensitiveLoad {
    /// A load that takes up to `demand`, and pays `revenue`.
    pub fn new(
        name: impl Into<String>,
        bus: impl Into<String>,
        demand: impl Into<Series>,
        revenue: impl Into<Series>,
    ) -> Self {
        Self { name: name.into(), bus: bus.into(), demand: demand.into(), revenue: revenue.into() }
    }
}
