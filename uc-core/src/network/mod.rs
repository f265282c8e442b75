//! DC power flow: islands, shift factors on demand, and screening for overloads before and after contingencies.
//!
//! Buses, lines and contingencies are numbered by their position in the [`Scenario`]. Each island's first bus is
//! its slack.

#[cfg(feature = "lapack")]
mod dense;
mod factorization;
mod reach;
mod scan;
mod screen;
mod shift_factors;

use factorization::{Factorization, LANES};
use ndarray::{Array2, ArrayView2};
pub(crate) use reach::Reach;
pub(crate) use screen::NOISE;
pub use screen::{Overload, Screening};
pub(crate) use shift_factors::LimitFactors;

use crate::instance::{Instance, Scenario, Topology, keys};
use crate::{Diagnostic, Error, Result};

/// A scenario's grid, factored sparsely. No dense matrix is formed unless one is asked for.
#[derive(Clone)]
pub struct Network {
    instance: Instance,
    scenario: usize,
    pub(crate) topology: Topology,
    susceptance: Vec<f64>,
    factorization: Factorization,
}

impl Network {
    /// The grid of the instance's only or first scenario.
    pub fn new(instance: &Instance) -> Result<Self> {
        Self::of_scenario(instance, 0)
    }

    /// The grid of the scenario at this position.
    pub fn of_scenario(instance: &Instance, position: usize) -> Result<Self> {
        let missing = || Error::Argument(format!("there is no scenario at position {position}"));
        let scenario = instance.scenarios().get(position).ok_or_else(missing)?;
        let topology = Topology::of(scenario);
        let susceptance: Vec<f64> = scenario.lines.iter().map(|line| line.susceptance).collect();
        let factorization = Factorization::new(&topology, &susceptance).map_err(|bus| {
            let message =
                "the susceptances of its island cancel out or differ too much in size, so flows are undefined";
            Diagnostic::new(&[keys::BUSES, &scenario.buses[bus].name], message, "check the negative and extreme ones")
        })?;
        Ok(Self { instance: instance.clone(), scenario: position, topology, susceptance, factorization })
    }

    /// Each island's buses. A grid with no lines and no links is one island.
    pub fn islands(&self) -> &[Vec<usize>] {
        &self.topology.islands
    }

    /// The flows, lines by steps, that these net injections, buses by steps, cause.
    pub fn flows(&self, injections: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let (buses, steps) = injections.dim();
        if buses != self.bus_count() {
            return Err(Error::Argument(format!("the injections have {buses} rows, for {} buses", self.bus_count())));
        }
        let mut flows = Array2::zeros((self.susceptance.len(), steps));
        let mut block = self.factorization.block();
        for first in (0..steps).step_by(LANES) {
            let lanes = LANES.min(steps - first);
            block.solve(|right_side| {
                for (bus, injection) in injections.outer_iter().enumerate() {
                    (0..lanes).for_each(|lane| right_side.add(bus, lane, injection[first + lane]));
                }
            });
            for (line, mut flow) in flows.outer_iter_mut().enumerate() {
                let across = block.across(self.topology.ends[line]);
                (0..lanes).for_each(|lane| flow[first + lane] = self.susceptance[line] * across[lane]);
            }
        }
        Ok(flows)
    }

    pub(crate) fn data(&self) -> &Scenario {
        &self.instance.scenarios()[self.scenario]
    }

    fn bus_count(&self) -> usize {
        self.topology.island_of.len()
    }

    fn undefined_after(&self, contingency: usize) -> Error {
        let place = [keys::CONTINGENCIES, &self.data().contingencies[contingency].name];
        let message = "the susceptances that remain cancel out or are too small, so flows are undefined";
        Diagnostic::new(&place, message, "check them, or remove the contingency").into()
    }
}
