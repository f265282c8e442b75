//! DC power flow: islands, shift factors on demand, and screening for overloads before and after contingencies.
//!
//! Buses, lines and contingencies are numbered by their position in the [`Scenario`]. Each island's first bus is
//! its slack.

#[cfg(feature = "lapack")]
mod dense;
mod factorization;
mod overload;
mod reach;
mod scan;
mod screen;
mod shares;
mod shift_factors;

use factorization::{Factorization, LANES};
use ndarray::{Array2, ArrayView2, Axis};
pub(crate) use overload::NOISE;
pub use overload::{Overload, Screening};
pub(crate) use reach::Reach;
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
    /// By line, the flow that phase shifts cause with no injection. It is empty if there are none.
    shift_flows: Vec<f64>,
    /// If lines are ever out of service, the grid of each distinct topology, and by step the position of its own.
    variants: Vec<Self>,
    variant_at: Vec<usize>,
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
        let (topologies, variant_at) = Topology::by_step(scenario);
        let variants =
            topologies.into_iter().map(|own| Self::factored(instance, position, own)).collect::<Result<_>>()?;
        Ok(Self { variants, variant_at, ..Self::factored(instance, position, Topology::of(scenario))? })
    }

    fn factored(instance: &Instance, position: usize, topology: Topology) -> Result<Self> {
        let (scenario, susceptance) = (&instance.scenarios()[position], topology.susceptance.clone());
        let factorization = Factorization::new(&topology, &susceptance).map_err(|bus| {
            let message =
                "the susceptances of its island cancel out or differ too much in size, so flows are undefined";
            Diagnostic::new(&[keys::BUSES, &scenario.buses[bus].name], message, "check the negative and extreme ones")
        })?;
        let (shift_flows, variants, variant_at) = Default::default();
        let instance = instance.clone();
        let mut network = Self {
            instance,
            scenario: position,
            topology,
            susceptance,
            factorization,
            shift_flows,
            variants,
            variant_at,
        };
        network.shift_flows = network.flows_from_shifts();
        Ok(network)
    }

    /// A shift φ on a line of susceptance b is b × φ injected at its source and taken at its target, less b × φ on the line.
    fn flows_from_shifts(&self) -> Vec<f64> {
        let lines = &self.data().lines;
        if lines.iter().all(|line| line.phase_shift == 0.0) {
            return Vec::new();
        }
        let pushed = |line: usize| self.susceptance[line] * lines[line].phase_shift;
        let mut injections = Array2::zeros((self.bus_count(), 1));
        for (line, &(source, target)) in self.topology.ends.iter().enumerate() {
            injections[(source, 0)] += pushed(line);
            injections[(target, 0)] -= pushed(line);
        }
        let flows = self.own_flows(injections.view());
        let is_loop = |line: usize| self.topology.ends[line].0 == self.topology.ends[line].1;
        (0..lines.len()).map(|line| if is_loop(line) { 0.0 } else { flows[(line, 0)] - pushed(line) }).collect()
    }

    /// Each island's buses, with every line in service. A grid with no lines and no links is one island.
    pub fn islands(&self) -> &[Vec<usize>] {
        &self.topology.islands
    }

    /// The grid as it is at a step.
    pub(crate) fn at(&self, step: usize) -> &Self {
        self.variant_at.get(step).map_or(self, |&nth| &self.variants[nth])
    }

    /// Equal for steps with the same topology.
    pub(crate) fn topology_at(&self, step: usize) -> usize {
        self.variant_at.get(step).copied().unwrap_or(0)
    }

    pub(crate) fn varies(&self) -> bool {
        !self.variants.is_empty()
    }

    /// The flow on a line that phase shifts cause by themselves.
    pub(crate) fn shift_flow(&self, line: usize) -> f64 {
        self.shift_flows.get(line).copied().unwrap_or(0.0)
    }

    /// The flows, lines by steps, that these net injections, buses by steps, cause together with any phase shifts. Each
    /// step has its own lines in service.
    pub fn flows(&self, injections: ArrayView2<'_, f64>) -> Result<Array2<f64>> {
        let (buses, steps) = injections.dim();
        if buses != self.bus_count() {
            return Err(Error::Argument(format!("the injections have {buses} rows, for {} buses", self.bus_count())));
        }
        if !self.varies() {
            return Ok(self.own_flows(injections));
        }
        if steps != self.variant_at.len() {
            return Err(Error::Argument(format!(
                "the injections have {steps} columns, for {} steps",
                self.variant_at.len()
            )));
        }
        let mut flows = Array2::zeros((self.susceptance.len(), steps));
        for (nth, variant) in self.variants.iter().enumerate() {
            let own: Vec<usize> = (0..steps).filter(|&t| self.variant_at[t] == nth).collect();
            let found = variant.own_flows(injections.select(Axis(1), &own).view());
            own.into_iter().zip(found.columns()).for_each(|(t, column)| flows.column_mut(t).assign(&column));
        }
        Ok(flows)
    }

    /// In its own topology, for any number of columns.
    pub(crate) fn own_flows(&self, injections: ArrayView2<'_, f64>) -> Array2<f64> {
        let steps = injections.ncols();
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
                let (across, shift) = (block.across(self.topology.ends[line]), self.shift_flow(line));
                (0..lanes).for_each(|lane| flow[first + lane] = self.susceptance[line] * across[lane] + shift);
            }
        }
        flows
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
