//! How much memory is left.

use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

/// The least of what the system, the process's control group and its resource limits leave.
pub fn free_bytes() -> Option<u64> {
    let (mut system, process_id) = (System::new().ok()?, sysinfo::get_current_pid().ok()?);
    system.refresh_memory();
    system.refresh_processes_specifics(
        ProcessesToUpdate::Some(&[process_id]),
        false,
        ProcessRefreshKind::nothing().with_memory(),
    );
    let process = system.process(process_id)?;
    let in_system = Some(system.available_memory() + system.free_swap()).filter(|&free| free > 0);
    // A group's page cache counts as used, though it gives way, so only this process is taken off.
    let in_group =
        process.cgroup_limits().map(|group| (group.total_memory + group.free_swap).saturating_sub(process.memory()));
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
