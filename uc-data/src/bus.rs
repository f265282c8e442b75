use crate::Series;

/// A node of the grid.
#[derive(Clone, Debug, PartialEq)]
pub struct Bus {
    /// Unique among the buses.
    pub name: String,
    /// Its fixed load, which may be negative.
    pub load: Series,
    /// The group of buses that it belongs to.
    pub zone: Option<String>,
    /// In degrees north.
    pub latitude: Option<f64>,
    /// In degrees east.
    pub longitude: Option<f64>,
}

impl Bus {
    /// A bus with this load.
    pub fn new(name: impl Into<String>, load: impl Into<Series>) -> Self {
        Self { name: name.into(), load: load.into(), zone: None, latitude: None, longitude: None }
    }
}
