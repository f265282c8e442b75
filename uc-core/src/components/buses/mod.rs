//! Buses, with their fixed load, and the balance of each island.

mod results;
pub(crate) mod rows;
mod validate;

use crate::component::{
    Audit, Builder, Component, Description, Domain, Field, Hooks, Output, Role, indexes_by_name, list_in, table_in,
};
use crate::instance::keys::BUSES;
use crate::{Model, Result, Series};

pub(crate) const NET_INJECTION: Output =
    table_in!(net_injection, "Net injection (MW)").in_05("Bus: Net injection (MW)");
const CURTAILMENT: Output = table_in!(curtailment, "Load curtail (MW)").in_05("Bus: Load curtail (MW)");
const SURPLUS: Output = table_in!(surplus, "Surplus (MW)");
pub(crate) const PRICE: Output =
    table_in!(price, "Locational marginal price ($/MW)").in_05("LMP: Total ($/MWh)").role(Role::Price);
const ENERGY_PRICE: Output = table_in!(energy_price, "Energy price ($/MW)").role(Role::Price);
const CONGESTION_PRICE: Output = table_in!(congestion_price, "Congestion price ($/MW)").role(Role::Price);

/// A node of the grid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bus {
    /// Unique among the buses.
    pub name: String,
    /// Its fixed load, which may be negative.
    pub load: Series,
}

impl Bus {
    /// A bus with this load.
    pub fn new(name: impl Into<String>, load: impl Into<Series>) -> Self {
        Self { name: name.into(), load: load.into() }
    }
}

indexes_by_name!(Bus);

impl Component for Bus {
    const DESCRIPTION: Description = Description {
        csv: Some(("buses", "bus")),
        ac_keys: &["Load (MVAr)", "Minimum voltage (p.u.)", "Maximum voltage (p.u.)", "Bus type"],
        hooks: Hooks {
            list: list_in!(buses),
            keeps_own_costs: true,
            close: rows::close,
            extract: results::penalties,
            write_prices: results::write_prices,
            validate_last: validate::validate,
            ..Hooks::NONE
        },
        ..Description::new(BUSES, "bus").tables(&[
            NET_INJECTION,
            CURTAILMENT,
            SURPLUS,
            PRICE,
            ENERGY_PRICE,
            CONGESTION_PRICE,
        ])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::series("Load (MW)", &mut self.load, Domain::Finite, "The fixed load, which may be negative.")
                .required()
                .in_csv("load"),
        ]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    /// Its rules are checked last, when every injection and reserve is in.
    fn validate(&self, _: &mut Audit<'_>) {}
}
