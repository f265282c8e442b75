pub(crate) mod rows;
pub(crate) mod tables;
mod validate;

use uc_data::keys::{BUS, PRICE_SENSITIVE_LOADS};

use crate::component::{Account, Audit, Builder, Component, Description, Domain, Field};
use crate::{Model, PriceSensitiveLoad, Result};

impl Component for PriceSensitiveLoad {
    const DESCRIPTION: Description = Description::new(PRICE_SENSITIVE_LOADS, "price-sensitive load")
        .tables(&[tables::SERVED])
        .in_csv("price_sensitive_loads", "load")
        .account(Account::Demand)
        .never_in_surplus();

    fn blank(name: &str) -> Self {
        Self::new(name, "", 0.0, 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::bus(BUS, &mut self.bus, "Where it is."),
            Field::series("Revenue ($/MW)", &mut self.revenue, Domain::Finite, "What it pays.").required(),
            Field::series("Demand (MW)", &mut self.demand, Domain::NotNegative, "The most that it takes.").required(),
        ]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
