//! The entries that add keys to those of another kind.

use std::collections::HashSet;

use crate::Scenario;
use crate::component::Findings;

/// Each such entry needs its host, and is its only one of the kind.
pub(super) fn check_hosts(scenario: &Scenario, findings: &mut Findings) {
    for (kind, host) in scenario.kinds().into_iter().filter_map(|kind| Some((kind, kind.host?))) {
        let mut hosts: HashSet<&str> = host.names(scenario).into_iter().collect();
        for name in kind.names(scenario).into_iter().filter(|name| !hosts.remove(name)) {
            let message = format!("no {} of this name is left for its {}", host.noun, kind.noun);
            findings.error(&[kind.section, name], message, "add the one, or remove the other");
        }
    }
}

/// Puts them in their hosts' order, as a file has them.
pub(super) fn order_by_hosts(scenario: &mut Scenario) {
    for (kind, host) in scenario.kinds().into_iter().filter_map(|kind| Some((kind, kind.host?))) {
        let positions = host.names(scenario).into_iter().map(str::to_owned).zip(0..).collect();
        scenario.list_of_mut(kind).sort_as(&positions);
    }
}
