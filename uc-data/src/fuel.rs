use crate::Series;

/// What thermal units [burn](crate::ThermalUnit::fuel).
#[derive(Clone, Debug, PartialEq)]
pub struct Fuel {
    /// Unique among the fuels.
    pub name: String,
    /// For each MMBtu.
    pub price: Series,
    /// The tonnes that each MMBtu emits.
    pub emissions: f64,
}

impl Fuel {
    /// A fuel with this price and these emissions, both for each MMBtu.
    pub fn new(name: impl Into<String>, price: impl Into<Series>, emissions: f64) -> Self {
        Self { name: name.into(), price: price.into(), emissions }
    }
}
