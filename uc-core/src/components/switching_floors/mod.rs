mod rows;
mod validate;

use crate::component::{Audit, Builder, Component, Description, Domain, Field, Hooks};
use crate::{Model, Result, ThermalUnit};

/// The least output that a thermal unit must have at a start and before a stop, as PyPSA's ramp limits imply.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SwitchingFloor {
    /// The unit's name.
    pub unit: String,
    /// The least output in the step of a start.
    pub startup: f64,
    /// The least output in the step before a stop, unless the unit is out of service or off by its data.
    pub shutdown: f64,
}

impl SwitchingFloor {
    /// These floors, for this unit.
    pub fn new(unit: impl Into<String>, startup: f64, shutdown: f64) -> Self {
        Self { unit: unit.into(), startup, shutdown }
    }
}

impl Component for SwitchingFloor {
    const DESCRIPTION: Description = Description {
        hooks: Hooks {
            repair: |scenario, _| scenario.list_mut::<Self>().retain(|floor| floor.startup + floor.shutdown != 0.0),
            ..Hooks::NONE
        },
        ..Description::extending::<ThermalUnit>("switching floor")
    };

    fn blank(name: &str) -> Self {
        Self::new(name, 0.0, 0.0)
    }

    fn name(&self) -> &str {
        &self.unit
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let Self { startup, shutdown, .. } = self;
        vec![
            Field::number(
                "Startup floor (MW)",
                startup,
                Domain::NotNegative,
                "The least output in the step of a start.",
            ),
            Field::number(
                "Shutdown floor (MW)",
                shutdown,
                Domain::NotNegative,
                "The least output in the step before a stop that its data does not force.",
            ),
        ]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
