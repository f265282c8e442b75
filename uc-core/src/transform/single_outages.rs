use std::collections::HashSet;

use uc_data::text::quoted;
use uc_data::{Findings, hold_reserve_for_lost_units};
use uc_grid::Topology;

use crate::{Contingency, Diagnostics, Instance, Result};

impl Instance {
    /// The instance with a contingency for the loss of each line, and of each thermal unit too if `of_units`, unless it
    /// has that one already. A line whose loss would split the grid is left out, with a warning.
    pub fn add_single_outages(&self, of_units: bool) -> Result<Self> {
        let mut findings = Findings::default();
        let mut instance = self.edit(|scenario| {
            let is_radial = Topology::of(&scenario.grid_data()).radial_lines();
            let in_use = scenario.lines.iter().zip(is_radial).filter(|(line, _)| line.in_service != false.into());
            let (radial, meshed): (Vec<_>, Vec<_>) = in_use.partition(|(_, is_radial)| *is_radial);
            if let Some((first, _)) = radial.first() {
                let message = format!(
                    "the loss of {} line(s), such as {}, would split the grid",
                    radial.len(),
                    quoted(&first.name)
                );
                findings.warn(&[], message, "they get no contingency; list one to have each part rebalance");
            }
            let lines = meshed.into_iter().map(|(line, _)| line);
            let lines = lines.map(|line| Contingency::new(format!("line {} out", line.name), [&line.name]));
            let units = scenario.thermal_units.iter().filter(|_| of_units);
            let units = units.map(|unit| Contingency::of_units(format!("unit {} out", unit.name), [&unit.name]));
            let known: HashSet<_> = scenario
                .contingencies
                .iter()
                .map(|contingency| (&contingency.lines, &contingency.generators))
                .collect();
            let new: Vec<_> =
                lines.chain(units).filter(|outage| !known.contains(&(&outage.lines, &outage.generators))).collect();
            scenario.contingencies.extend(new);
            hold_reserve_for_lost_units(
                &scenario.contingencies,
                &mut scenario.reserves,
                &mut scenario.thermal_units,
                &mut findings,
            );
        })?;
        instance.warnings = Diagnostics([&instance.warnings[..], &findings.warnings].concat()).into();
        Ok(instance)
    }
}
