//! Fuels. Their rows and results are those of the thermal units that burn them.

use uc_data::keys::FUELS;

use crate::component::{Audit, Builder, Component, Description, Domain, Field};
use crate::{Fuel, Model, Result};

impl Component for Fuel {
    const DESCRIPTION: Description = Description::new(FUELS, "fuel").settled_as(None).never_in_surplus();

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
