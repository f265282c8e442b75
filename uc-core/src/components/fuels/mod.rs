//! Fuels. They have no rows or results of their own: those are in `fuel_use`.

use crate::component::{Audit, Builder, Component, Description, Domain, Field};
use crate::{Model, Result, Scenario, Series};

pub(crate) const FUELS: &str = "Fuels";

/// What thermal units [burn](crate::FuelUse).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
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

    /// With the price of its emissions.
    pub(crate) fn full_price(&self, scenario: &Scenario, t: usize) -> f64 {
        self.price[t] + self.emissions * scenario.emission_price[t]
    }
}

impl Component for Fuel {
    const DESCRIPTION: Description =
        Description { settled_as: None, may_produce: false, ..Description::new(FUELS, "fuel") };

    fn blank(name: &str) -> Self {
        Self::new(name, 0.0, 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::series("Price ($/MMBtu)", &mut self.price, Domain::Finite, "What it costs."),
            Field::number("Emissions (t/MMBtu)", &mut self.emissions, Domain::NotNegative, "What burning it emits."),
        ]
    }

    fn build(_: &[Self], _: &mut Model, _: &mut Builder<'_>) -> Result<()> {
        Ok(())
    }

    fn validate(&self, _: &mut Audit<'_>) {}
}
