//! A scenario's grid, in the positions that `uc-grid` works with.

use uc_grid::{Branch, GridData, Limit};

use super::Scenario;
use crate::{Contingency, Line, Link};

impl Scenario {
    pub(crate) fn grid_data(&self) -> GridData {
        let (bus, position) = (self.bus_positions(), self.line_positions());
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
            is_copper_plate: self.lines.is_empty() && self.entries::<Link>().is_empty(),
        }
    }
}
