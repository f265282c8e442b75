mod rows;
mod validate;

use crate::component::Window;
use crate::component::{Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, Output, Value};
use crate::{Model, Result, Scenario, Series, ThermalUnit};

const STARTUP: &str = "Startup trajectory (MW)";
pub(crate) const POWER: Output = Output::new("Thermal: Trajectory power (MW)", "power").required();
const REVENUE: Output = Output::revenue("Thermal: Trajectory revenue ($)");

/// What a thermal unit injects while it starts and stops. The power is fixed and free, and gives no reserve.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Trajectory {
    /// The unit's name.
    pub unit: String,
    /// In time order, the MW in the steps just before its first step on.
    pub startup: Vec<f64>,
    /// The MW from its first step off.
    pub shutdown: Vec<f64>,
}

impl Trajectory {
    /// These trajectories, for this unit.
    pub fn new(unit: impl Into<String>, startup: &[f64], shutdown: &[f64]) -> Self {
        Self { unit: unit.into(), startup: startup.to_vec(), shutdown: shutdown.to_vec() }
    }

    fn host<'a>(&self, scenario: &'a Scenario) -> Option<&'a ThermalUnit> {
        scenario.named(&self.unit)
    }
}

impl Component for Trajectory {
    const DESCRIPTION: Description = Description {
        csv: Some(("trajectories", "unit")),
        hooks: Hooks {
            overlap: |scenario| scenario.list::<Self>().iter().map(|own| own.startup.len()).max().unwrap_or(0),
            look_ahead: keep_starts_under_way,
            ..Hooks::NONE
        },
        ..Description::extending::<ThermalUnit>("trajectory").tables(&[POWER, REVENUE])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, &[], &[])
    }

    fn name(&self) -> &str {
        &self.unit
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::new(
                STARTUP,
                Value::Numbers(&mut self.startup, Domain::NotNegative),
                "What it injects in the steps just before its first step on.",
            ),
            Field::new(
                "Shutdown trajectory (MW)",
                Value::Numbers(&mut self.shutdown, Domain::NotNegative),
                "What it injects from its first step off.",
            ),
        ]
    }

    fn check(&self, checker: &mut Checker<'_>) {
        let (length, downtime) = (
            self.startup.len() + self.shutdown.len(),
            self.host(checker.scenario).map_or(0, |unit| unit.min_downtime.max(1)),
        );
        if length > downtime {
            let message = format!("the two trajectories take {length} steps, but the minimum downtime is {downtime}");
            checker.error(STARTUP, message, "shorten them, or lengthen the downtime");
        }
    }

    fn build(all: &[Self], _: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }
}

/// A start early in a window has its trajectory before the window, where it is already settled.
fn keep_starts_under_way(window: &mut Scenario, place: &Window<'_>) {
    let Some(so_far) = place.so_far.filter(|_| place.steps.start > 0) else { return };
    for own in place.whole.list::<Trajectory>() {
        let Some(unit) = window.named_mut::<ThermalUnit>(&own.unit) else { continue };
        let settled =
            |t: usize| so_far.is_on.get(&own.unit)?.get(place.steps.start + t).filter(|_| t < own.startup.len());
        unit.settled = Series::from_fn(place.steps.len(), |t| settled(t).map(|&on| on > 0.5).or(unit.settled[t]));
    }
}
