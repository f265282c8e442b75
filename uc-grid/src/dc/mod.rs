//! DC power flow: islands, shift factors on demand, and screening for overloads before and after contingencies.
//!
//! Each island's first bus is its slack.

#[cfg(feature = "lapack")]
mod dense;
mod factorization;
mod overload;
mod reach;
mod scan;
mod screen;
mod shares;
mod shift_factors;

use std::sync::Arc;

use factorization::{Factorization, LANES};
use ndarray::{Array2, ArrayView2, Axis};
pub use overload::NOISE;
pub use overload::{Overload, Screening};
pub use reach::Reach;
pub use shift_factors::LimitFactors;

use crate::{Error, GridData, Result, Topology};

/// A grid, factored sparsely. No dense matrix is formed unless one is asked for.
#[derive(Clone)]
pub struct Grid {
    data: Arc<GridData>,
    /// Its islands and its outages.
    pub topology: Topology,
    factorization: Factorization,
    /// By line, the flow that phase shifts cause with no injection. It is empty if there are none.
    shift_flows: Vec<f64>,
    /// If lines are ever out of service, the grid of each distinct topology, and by step the position of its own.
    variants: Vec<Self>,
    variant_at: Vec<usize>,
}

impl Grid {
    /// Factors the grid once with every line in service, and once for each other topology that a step has.
    pub fn new(data: GridData) -> Result<Self> {
        let (data, mut variants) = (Arc::new(data), Vec::new());
        let (topologies, variant_at) = Topology::by_step(&data);
        for topology in topologies {
            variants.push(Self::factored(&data, topology)?);
        }
        Ok(Self { variants, variant_at, ..Self::factored(&data, Topology::of(&data))? })
    }

    fn factored(data: &Arc<GridData>, topology: Topology) -> Result<Self> {
        let factorization = Factorization::new(&topology, &topology.susceptance)
            .map_err(|bus| Error::SingularIsland { bus: data.buses[bus].clone() })?;
        let (shift_flows, variants, variant_at) = Default::default();
        let grid = Self { data: data.clone(), topology, factorization, shift_flows, variants, variant_at };
        Ok(Self { shift_flows: grid.flows_from_shifts(), ..grid })
    }

    /// A shift φ on a line of susceptance b is b × φ injected at its source and taken at its target, less b × φ on the line.
    fn flows_from_shifts(&self) -> Vec<f64> {
        let lines = &self.data.lines;
        if lines.iter().all(|line| line.phase_shift == 0.0) {
            return Vec::new();
        }
        let pushed = |line: usize| self.topology.susceptance[line] * lines[line].phase_shift;
        let mut injections = Array2::zeros((self.bus_count(), 1));
        for (line, &(source, target)) in self.topology.ends.iter().enumerate() {
            injections[(source, 0)] += pushed(line);
            injections[(target, 0)] -= pushed(line);
        }
        let flows = self.injection_flows(injections.view());
        let is_loop = |line: usize| self.topology.ends[line].0 == self.topology.ends[line].1;
        (0..lines.len()).map(|line| if is_loop(line) { 0.0 } else { flows[(line, 0)] - pushed(line) }).collect()
    }

    /// Each island's buses, with every line in service. A grid with no lines and no links is one island.
    pub fn islands(&self) -> &[Vec<usize>] {
        &self.topology.islands
    }

    /// The grid as it is at a step.
    pub fn at(&self, step: usize) -> &Self {
        self.variant_at.get(step).map_or(self, |&nth| &self.variants[nth])
    }

    /// A number that steps with the same topology share.
    pub fn topology_at(&self, step: usize) -> usize {
        self.variant_at.get(step).copied().unwrap_or(0)
    }

    /// Whether some line is out of service at some step.
    pub fn varies(&self) -> bool {
        !self.variants.is_empty()
    }

    /// The flow on a line that phase shifts cause by themselves.
    pub fn shift_flow(&self, line: usize) -> f64 {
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
            return Ok(self.injection_flows(injections));
        }
        if steps != self.variant_at.len() {
            return Err(Error::Argument(format!(
                "the injections have {steps} columns, for {} steps",
                self.variant_at.len()
            )));
        }
        let mut flows = Array2::zeros((self.topology.susceptance.len(), steps));
        for (nth, variant) in self.variants.iter().enumerate() {
            let its_steps: Vec<usize> = (0..steps).filter(|&t| self.variant_at[t] == nth).collect();
            let found = variant.injection_flows(injections.select(Axis(1), &its_steps).view());
            its_steps.into_iter().zip(found.columns()).for_each(|(t, column)| flows.column_mut(t).assign(&column));
        }
        Ok(flows)
    }

    /// Like [`flows`](Self::flows), in this topology alone and for any number of columns.
    pub fn injection_flows(&self, injections: ArrayView2<'_, f64>) -> Array2<f64> {
        let steps = injections.ncols();
        let mut flows = Array2::zeros((self.topology.susceptance.len(), steps));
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
                (0..lanes).for_each(|lane| flow[first + lane] = self.topology.susceptance[line] * across[lane] + shift);
            }
        }
        flows
    }

    /// The number of buses.
    pub fn bus_count(&self) -> usize {
        self.topology.island_of.len()
    }

    fn undefined_after(&self, contingency: usize) -> Error {
        Error::SingularAfter { contingency: self.data.contingencies[contingency].name.clone() }
    }
}
