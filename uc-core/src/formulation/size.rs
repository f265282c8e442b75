//! Refuses a model that could not fit in memory, before any of it is built.

use crate::{Error, Instance, Result, Scenario};

/// Over ten times the largest benchmark. The model alone then takes gigabytes, and a solver several times more.
const MOST_TERMS: f64 = 3e8;

pub(super) fn check(instance: &Instance) -> Result<()> {
    let terms: f64 = instance.scenarios().iter().map(estimated_terms).sum();
    if terms > MOST_TERMS {
        return Err(Error::Argument(format!(
            "the model would have about {terms:.1e} terms, past the limit of {MOST_TERMS:e}; solve shorter slices of the horizon"
        )));
    }
    Ok(())
}

/// A row or a variable counts as a few terms, for its bounds and its name.
fn estimated_terms(scenario: &Scenario) -> f64 {
    let window = |steps: usize| steps.min(scenario.steps) as f64;
    let thermal = scenario.thermal_units.iter().map(|unit| {
        let cooling = unit.startup.last().map_or(0.0, |coldest| window(coldest.delay));
        let lists = unit.cost_curve.len() + unit.startup.len() + unit.reserves.len();
        15.0 + 5.0 * lists as f64 + window(unit.min_uptime) + window(unit.min_downtime) + 2.0 * cooling
    });
    let others = 5 * scenario.component_count() + 30 * scenario.storage_units.len();
    scenario.steps as f64 * (thermal.sum::<f64>() + others as f64)
}
