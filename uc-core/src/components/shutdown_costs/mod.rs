mod rows;
mod validate;

use crate::component::{Account, Audit, Builder, Component, Description, Domain, Field, Hooks, Output};
use crate::diagnostic::Findings;
use crate::instance::keys::GENERATORS;
use crate::text::number;
use crate::{Model, Result, Scenario, ThermalUnit};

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
        hooks: Hooks { repair: drop_free_stops, ..Hooks::NONE },
        ..Description::extending::<ThermalUnit>("shutdown cost").tables(&[COST])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, 0.0)
    }

    fn name(&self) -> &str {
        &self.unit
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![Field::number(KEY, &mut self.cost, Domain::Finite, "The cost of a stop. One below 0 is ignored.")]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}

fn drop_free_stops(scenario: &mut Scenario, findings: &mut Findings) {
    for own in scenario.list::<ShutdownCost>().iter().filter(|own| own.cost < 0.0) {
        findings.warn(
            &[GENERATORS, &own.unit, KEY],
            format!("it is {}", number(own.cost)),
            "a cost below 0 is ignored",
        );
    }
    scenario.list_mut::<ShutdownCost>().retain(|own| own.cost > 0.0);
}
