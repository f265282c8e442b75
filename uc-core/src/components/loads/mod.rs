pub(crate) mod rows;
mod validate;

use crate::component::{
    Account, Audit, Builder, Component, Description, Domain, Field, Hooks, Output, indexes_by_name, list_in, table_in,
};
use crate::instance::keys::{BUS, PRICE_SENSITIVE_LOADS};
use crate::{Model, Result, Series};

const SERVED: Output =
    table_in!(price_sensitive_load, "Price-sensitive loads (MW)").in_05("Price-sensitive load: Demand served (MW)");

/// A load that is served only where that pays.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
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

indexes_by_name!(PriceSensitiveLoad);

impl Component for PriceSensitiveLoad {
    const DESCRIPTION: Description = Description {
        csv: Some(("price_sensitive_loads", "load")),
        account: Account::Demand,
        may_produce: false,
        hooks: Hooks { list: list_in!(price_sensitive_loads), ..Hooks::NONE },
        ..Description::new(PRICE_SENSITIVE_LOADS, "price-sensitive load").tables(&[SERVED])
    };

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
