mod rows;
mod validate;

use crate::component::{Audit, Builder, Component, Description, Domain, Field, Hooks};
use crate::{Model, Result, ThermalUnit};

/// The reserve that a thermal unit can give while it is off and free to start, to all its non-spinning products together.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NonSpinningCapacity {
    /// The unit's name.
    pub unit: String,
    /// In MW.
    pub capacity: f64,
}

impl NonSpinningCapacity {
    /// This capacity, for this unit.
    pub fn new(unit: impl Into<String>, capacity: f64) -> Self {
        Self { unit: unit.into(), capacity }
    }
}

impl Component for NonSpinningCapacity {
    const DESCRIPTION: Description = Description {
        hooks: Hooks {
            repair: |scenario, _| scenario.list_mut::<Self>().retain(|own| own.capacity > 0.0),
            validate_last: validate::validate,
            ..Hooks::NONE
        },
        ..Description::extending::<ThermalUnit>("non-spinning capacity")
    };

    fn blank(name: &str) -> Self {
        Self::new(name, 0.0)
    }

    fn name(&self) -> &str {
        &self.unit
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![Field::number(
            "Non-spinning reserve capacity (MW)",
            &mut self.capacity,
            Domain::NotNegative,
            "The most non-spinning reserve while it is off and free to start, over all products.",
        )]
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    /// Units that have no capacity are checked too, so all are checked together.
    fn validate(&self, _: &mut Audit<'_>) {}
}
