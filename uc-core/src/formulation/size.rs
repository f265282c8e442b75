//! Refuses a model that could not fit in memory, before any of it is built.

use crate::memory::free_bytes;
use crate::{Error, Instance, Result, Scenario};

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
    let own: f64 = scenario.kinds().iter().map(|kind| (kind.hooks.terms)(scenario)).sum();
    scenario.steps as f64 * (own + 5.0 * scenario.component_count() as f64)
}
