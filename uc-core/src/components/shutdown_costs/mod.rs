mod rows;
mod validate;

use crate::component::{Account, Audit, Builder, Component, Description, Domain, Field, Hooks, Output};
use crate::{Model, Result, ThermalUnit};

const KEY: &str = "Shutdown cost ($)";
pub(crate) const COST: Output = Output::cost("Thermal: Shutdown cost ($)").in_05("Thermal: Shutdown cost ($)");

/// What a thermal unit pays for each stop. All scenarios have the first one's.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ShutdownCost {
    /// The unit's name.
    pub unit: String,
    /// The cost of a stop.
    pub cost: f64,
}

impl ShutdownCost {
    /// This cost, for this unit.
    pub fn new(unit: impl Into<String>, cost: f64) -> Self {
        Self { unit: unit.into(), cost }
    }
}

impl Component for ShutdownCost {
    const DESCRIPTION: Description = Description {
        csv: Some(("shutdown_costs", "unit")),
        account: Account::Shutdown,
        is_first_stage: true,
        hooks: Hooks {
            repair: |scenario, _| scenario.list_mut::<Self>().retain(|stop| stop.cost != 0.0),
            ..Hooks::NONE
        },
        ..Description::extending::<ThermalUnit>("shutdown cost").tables(&[COST])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, 0.0)
    }

    fn name(&self) -> &str {
        &self.unit
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![Field::number(KEY, &mut self.cost, Domain::Finite, "The cost of a stop.")]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
