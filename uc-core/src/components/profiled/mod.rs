pub(crate) mod rows;
mod validate;

use crate::component::{
    Account, Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, Output, Role, indexes_by_name,
    list_in, table_in,
};
use crate::components::reserves;
use crate::components::thermal::keys::quadratic_cost;
use crate::instance::keys::{BUS, GENERATORS, REACTIVE_LIMITS};
use crate::{Model, Result, Series, UnitKind};

pub(crate) const MIN_POWER: &str = "Minimum power (MW)";
pub(crate) const MAX_POWER: &str = "Maximum power (MW)";

pub(crate) const PRODUCTION: Output =
    table_in!(profiled_production, "Profiled production (MW)").in_05("Profiled: Production (MW)").required();
const COST: Output =
    table_in!(profiled_cost, "Profiled production cost ($)").in_05("Profiled: Production cost ($)").role(Role::Cost);
const REVENUE: Output =
    table_in!(profiled_revenue, "Profiled revenue ($)").in_05("Profiled: Gross revenue ($)").role(Role::Revenue);

/// A generator with no on or off, such as a wind farm.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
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
            category: None,
        }
    }
}

indexes_by_name!(ProfiledUnit);

impl Component for ProfiledUnit {
    const DESCRIPTION: Description = Description {
        type_name: Some("Profiled"),
        csv: Some(("profiled_units", "unit")),
        ac_keys: &REACTIVE_LIMITS,
        account: Account::Production,
        settled_as: Some(UnitKind::Profiled),
        hooks: Hooks {
            list: list_in!(profiled_units),
            needs_05: |scenario| {
                scenario
                    .profiled_units
                    .iter()
                    .any(|unit| !unit.reserves.is_empty() || unit.quadratic_cost != 0.0.into())
            },
            extract: rows::quadratic_costs,
            ..Hooks::NONE
        },
        ..Description::new(GENERATORS, "profiled unit").tables(&[PRODUCTION, COST, REVENUE])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, "", 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::bus(BUS, &mut self.bus, "Where it is."),
            Field::series("Cost ($/MW)", &mut self.cost, Domain::Finite, "The cost of its output.").required(),
            quadratic_cost(&mut self.quadratic_cost),
            Field::series(MIN_POWER, &mut self.min_power, Domain::Finite, "Its least output, which may be negative."),
            Field::series(
                MAX_POWER,
                &mut self.max_power,
                Domain::Finite,
                "Its greatest output, which may be negative.",
            )
            .required(),
            reserves::eligibility(&mut self.reserves),
            Field::category(&mut self.category),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        checker.not_above((MIN_POWER, &self.min_power), (MAX_POWER, &self.max_power));
        reserves::check_eligibility(&self.reserves, checker);
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
