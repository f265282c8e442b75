mod rows;
mod validate;

use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, Output};
use crate::diagnostic::Findings;
use crate::instance::keys::LINES;
use crate::{Line, Model, Result, Scenario};

const LEAST: &str = "Minimum angle difference (rad)";
const MOST: &str = "Maximum angle difference (rad)";
const SHADOW_PRICE: Output = Output::price("Angle limit shadow price ($/MW)", "shadow_price");

/// Hard limits on the angle across a line, from source to target, before any contingency.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AngleLimit {
    /// The line's name.
    pub line: String,
    /// The least angle, in radians.
    pub least: f64,
    /// The greatest.
    pub most: f64,
}

impl AngleLimit {
    /// These limits, for this line.
    pub fn new(line: impl Into<String>, least: f64, most: f64) -> Self {
        Self { line: line.into(), least, most }
    }
}

impl Component for AngleLimit {
    const DESCRIPTION: Description = Description {
        csv: Some(("angle_limits", "line")),
        hooks: Hooks { repair: drop_idle_limits, validate_last: validate::validate, ..Hooks::NONE },
        ..Description::extending::<Line>("angle limit").tables(&[SHADOW_PRICE])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, f64::NEG_INFINITY, f64::INFINITY)
    }

    fn name(&self) -> &str {
        &self.line
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::number(LEAST, &mut self.least, Domain::LowerBound, "A hard limit, before any contingency.")
                .alias("Angle difference min (rad)"),
            Field::number(MOST, &mut self.most, Domain::UpperBound, "A hard limit, before any contingency.")
                .alias("Angle difference max (rad)"),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        checker.not_above((LEAST, &self.least.into()), (MOST, &self.most.into()));
    }

    fn build(all: &[Self], _: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, builder);
        Ok(())
    }

    /// Its rules are checked last, when every injection and reserve is in.
    fn validate(&self, _: &mut Audit<'_>) {}
}

/// The angle is worked out from the flow, so it is unknown across a line that carries nothing.
fn drop_idle_limits(scenario: &mut Scenario, findings: &mut Findings) {
    let idle = scenario.lines.iter().filter(|line| line.susceptance == 0.0 || line.source == line.target);
    let idle: std::collections::HashSet<String> = idle.map(|line| line.name.clone()).collect();
    let limits = scenario.list_mut::<AngleLimit>();
    limits.retain(|own| own.least.is_finite() || own.most.is_finite());
    for own in limits.extract_if(.., |own| idle.contains(&own.line)) {
        let key = if own.most.is_finite() { MOST } else { LEAST };
        findings.warn(&[LINES, &own.line, key], "the line carries nothing", "its limits on the angle are ignored");
    }
}
