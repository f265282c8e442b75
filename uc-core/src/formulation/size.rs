//! Refuses a model that could not fit in memory, before any of it is built.

use crate::memory::free_bytes;
use crate::{Error, Instance, Result, Scenario, ThermalUnit};

/// Over ten times the largest benchmark. The model alone then takes gigabytes, and a solver several times more.
const MOST_TERMS: f64 = 3e8;

/// The memory that the leanest solves take for each estimated term, so that what is refused would not have fitted.
const BYTES_PER_TERM: f64 = 28.0;
/// A model this small is not worth asking the system about.
const SMALL_MEGABYTES: f64 = 50.0;

pub(super) fn check(instance: &Instance) -> Result<()> {
    let terms: f64 = instance.scenarios().iter().map(estimated_terms).sum();
    if terms > MOST_TERMS {
        return Err(Error::Argument(format!(
            "the model would have about {terms:.1e} terms, past the limit of {MOST_TERMS:e}; solve shorter slices of the horizon"
        )));
    }
    let megabytes = terms * BYTES_PER_TERM / 1e6;
    if let Some(free) =
        (megabytes > SMALL_MEGABYTES).then(free_bytes).flatten().filter(|&free| (free as f64) < megabytes * 1e6)
    {
        return Err(Error::Argument(format!(
            "the model would need at least {megabytes:.0} MB of memory, and {} MB are free; solve it a window at a time \
             (--window), or in shorter slices",
            free / 1_000_000
        )));
    }
    Ok(())
}

/// A row or a variable counts as a few terms, for its bounds and its name.
fn estimated_terms(scenario: &Scenario) -> f64 {
    let of_kinds = thermal_terms(scenario)
        + 30.0 * scenario.storage_units.len() as f64
        + crate::kinds::constraints::count_terms(scenario);
    scenario.steps as f64 * (of_kinds + 5.0 * scenario.component_count() as f64)
}

fn thermal_terms(scenario: &Scenario) -> f64 {
    let window = |steps: usize| steps.min(scenario.steps) as f64;
    let of_unit = |unit: &ThermalUnit| {
        let cooling = unit.startup.last().map_or(0.0, |coldest| window(coldest.delay));
        let lists = unit.cost_curve.len() + unit.startup.len() + unit.reserves.len();
        15.0 + 5.0 * lists as f64 + window(unit.min_uptime) + window(unit.min_downtime) + 2.0 * cooling
    };
    scenario.thermal_units.iter().map(of_unit).sum()
}
