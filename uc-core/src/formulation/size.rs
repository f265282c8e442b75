//! Refuses a model that could not fit in memory, before any of it is built.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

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

/// The least of what the system, the control group and the process's own limits leave.
fn free_bytes() -> Option<u64> {
    let (mut system, own) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    system.refresh_memory();
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[own]),
        false,
        ProcessRefreshKind::nothing().with_memory(),
    );
    let process = system.process(own)?;
    let in_system = Some(system.available_memory() + system.free_swap()).filter(|&free| free > 0);
    // A group's page cache counts as used, though it gives way, so only this process is taken off.
    let in_group =
        system.cgroup_limits().map(|group| (group.total_memory + group.free_swap).saturating_sub(process.memory()));
    let in_process = address_space_limit().map(|limit| limit.saturating_sub(process.virtual_memory()));
    [in_system, in_group, in_process].into_iter().flatten().min()
}

#[cfg(unix)]
fn address_space_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|resource| getrlimit(resource).current).min()
}

#[cfg(not(unix))]
fn address_space_limit() -> Option<u64> {
    None
}

/// A row or a variable counts as a few terms, for its bounds and its name.
fn estimated_terms(scenario: &Scenario) -> f64 {
    let own: f64 = scenario.kinds().iter().map(|kind| (kind.hooks.terms)(scenario)).sum();
    scenario.steps as f64 * (own + 5.0 * scenario.component_count() as f64)
}
