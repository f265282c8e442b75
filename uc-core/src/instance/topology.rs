//! A scenario's grid, in the positions that `uc-grid` works with.

use std::collections::HashSet;

use uc_grid::{Branch, GridData, Limit, Topology};

use super::keys::*;
use super::{Scenario, positions};
use crate::diagnostic::Findings;
use crate::{Contingency, Line};

impl Scenario {
    pub(crate) fn grid_data(&self) -> GridData {
        let (bus, position) = (positions(&self.buses), positions(&self.lines));
        let branch = |line: &Line| Branch {
            ends: (bus[&*line.source], bus[&*line.target]),
            susceptance: line.susceptance,
            phase_shift: line.phase_shift,
            normal_limit: Limit(line.normal_limit.stored().into()),
            emergency_limit: Limit(line.emergency_limit.stored().into()),
            is_out: match line.in_service == true.into() {
                true => Vec::new(),
                false => (0..self.steps).map(|t| !line.in_service[t]).collect(),
            },
        };
        let contingency = |lost: &Contingency| uc_grid::Contingency {
            name: lost.name.clone(),
            lines: lost.lines.iter().map(|name| position[&**name]).collect(),
            changes_injections: lost.loses_units() && !self.skips_generator_outages,
        };
        GridData {
            steps: self.steps,
            buses: self.buses.iter().map(|bus| bus.name.clone()).collect(),
            lines: self.lines.iter().map(branch).collect(),
            contingencies: self.contingencies.iter().map(contingency).collect(),
            is_copper_plate: !self.lists().iter().any(|list| list.kind().is_transmission && list.len() > 0),
        }
    }
}

pub(super) fn warn_of_islands(scenario: &Scenario, findings: &mut Findings) {
    let topology = Topology::of(&scenario.grid_data());
    // Islands that other transmission joins are meant to be islands.
    let joined = match topology.islands.len() {
        1 => HashSet::new(),
        _ => scenario.buses_of(|kind| kind.is_transmission && kind.section != LINES).into_iter().collect(),
    };
    let is_joined = |island: &&Vec<usize>| island.iter().any(|&bus| joined.contains(&scenario.buses[bus].name));
    for island in topology.islands.iter().skip(1).filter(|island| !is_joined(island)) {
        let message = format!("no line joins it to the first bus; its island has {} bus(es)", island.len());
        findings.warn(&[BUSES, &scenario.buses[island[0]].name], message, "the island balances by itself");
    }
}
