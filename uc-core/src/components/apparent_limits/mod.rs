mod rows;
mod validate;

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field, Hooks};
use crate::instance::keys::REACTIVE_LIMITS;
use crate::text::number;
use crate::{Model, Result, StorageUnit};

const LIMIT: &str = "Apparent power limit (MVA)";

/// A storage unit's limit A on apparent power: (discharge − charge)² + q² ≤ A².
///
/// Under DC flows its reactive output q is free within its own limits, and so is as near to zero as they allow.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ApparentLimit {
    /// The storage unit's name.
    pub unit: String,
    /// In MVA.
    pub limit: f64,
    /// The least reactive output, in MVAr.
    pub min_reactive: f64,
    /// The greatest.
    pub max_reactive: f64,
}

impl ApparentLimit {
    /// This limit, for a unit with no reactive output.
    pub fn new(unit: impl Into<String>, limit: f64) -> Self {
        Self { unit: unit.into(), limit, min_reactive: 0.0, max_reactive: 0.0 }
    }

    fn least_reactive(&self) -> f64 {
        self.min_reactive.max(0.0).min(self.max_reactive).abs()
    }
}

impl Component for ApparentLimit {
    const DESCRIPTION: Description = Description {
        hooks: Hooks {
            repair: |scenario, _| scenario.list_mut::<Self>().retain(|own| own.limit.is_finite()),
            ..Hooks::NONE
        },
        ..Description::extending::<StorageUnit>("apparent power limit")
    };

    fn blank(name: &str) -> Self {
        Self::new(name, f64::INFINITY)
    }

    fn name(&self) -> &str {
        &self.unit
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let ([least, most, old_least, old_most], meaning) =
            (REACTIVE_LIMITS, "A limit on q. It matters only beside an apparent power limit.");
        vec![
            Field::number(
                LIMIT,
                &mut self.limit,
                Domain::Limit,
                "The most of √((discharge − charge)² + q²), with q its reactive output.",
            ),
            Field::number(least, &mut self.min_reactive, Domain::LowerBound, meaning).alias(old_least).rare(),
            Field::number(most, &mut self.max_reactive, Domain::UpperBound, meaning).alias(old_most).rare(),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        if self.limit.is_finite() {
            checker.not_above(
                (REACTIVE_LIMITS[0], &self.min_reactive.into()),
                (REACTIVE_LIMITS[1], &self.max_reactive.into()),
            );
            if self.least_reactive() > self.limit {
                let message = format!(
                    "it is {}, but the reactive output is at least {} in size",
                    number(self.limit),
                    number(self.least_reactive())
                );
                checker.error(LIMIT, message, "raise it, or widen the limits on reactive power");
            }
        }
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}
