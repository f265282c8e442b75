//! The rows for the loss of units, as Benders feasibility cuts: no variable is added for the state after a contingency.
//!
//! In one island and step, units u lose their output L. Each other source i rises by r(i) ≤ R(i), its upward reserve, and
//! the loads give s, from −Q to the shortfall S, where Q is what the lost units may have been taking. Together these
//! make up ΣL. Weigh the lines by μ, and let a be the weighted shift factors after the outage, and a(D) their mean over
//! the loads. By duality, such a response keeps every line within its limit if and only if, for every μ and λ,
//!
//! ```text
//! μ·flows + Σ (λ − a(u)) L(u) − Σ (λ − a(i))⁺ R(i) − (λ − a(D))⁺ S − (a(D) − λ)⁺ Q  ≤  Σ |μ| (limit + overflow).
//! ```
//!
//! The best λ is the factor of the *marginal* source, when sources are called in the order of their factors. μ = 0 and
//! λ = 1 give the *cover*, ΣL ≤ ΣR + S. Most other rows are on one line; those on several come from a linear program.
//!
//! Benders (1962), "Partitioning procedures for solving mixed-variables programming problems", *Numerische Mathematik* 4.
//! <https://doi.org/10.1007/BF01386316>

mod case;
mod responses;
mod screen;

use std::collections::BTreeSet;

pub(crate) use screen::State;

use super::load_shares;
use crate::Result;
use crate::formulation::{FlowLimit, Form};
use crate::instance::topology::Outage;
use crate::network::Network;

/// Quantities are given by their positions among the controlled ones.
pub(crate) struct Losses {
    pub(super) sources: Vec<Source>,
    /// By contingency.
    pub(super) lost: Vec<Vec<Lost>>,
    pub(super) shortfall: usize,
}

/// A unit that may hold upward reserve.
pub(super) struct Source {
    pub bus: usize,
    pub reserve: usize,
}

pub(super) struct Lost {
    pub bus: usize,
    /// Its position among the sources, if it is one.
    pub source: Option<usize>,
    pub output: usize,
    pub draw: usize,
}

/// Limits of one contingency, island and step that cannot be kept together, each with its weight μ.
pub(crate) struct JointLimit {
    pub limits: Vec<(FlowLimit, f64)>,
    pub excess: f64,
}

impl Losses {
    /// The left-hand side for one line, with the factors by bus apart. [`FlowLimit::marginal`] is a source's position,
    /// or their number for the loads. For the cover it is the island.
    pub fn row(&self, network: &Network, limit: FlowLimit) -> Result<(Vec<f64>, Form)> {
        self.weighted_row(network, &[(limit, 1.0)])
    }

    pub fn joint_row(&self, network: &Network, joint: &JointLimit) -> Result<(Vec<f64>, Form)> {
        self.weighted_row(network, &joint.limits)
    }

    fn weighted_row(&self, network: &Network, limits: &[(FlowLimit, f64)]) -> Result<(Vec<f64>, Form)> {
        let FlowLimit { line, contingency, marginal, step, .. } = limits[0].0;
        let (grid, contingency, marginal) = (network.at(step), contingency.unwrap_or(0), marginal.unwrap_or(0));
        let (mut a, mut form, island_of) =
            (vec![0.0; grid.data().buses.len()], Form::default(), &grid.topology.island_of);
        let ends = grid.topology.ends.get(line);
        if let Some(outage) = grid.outage(contingency).filter(|_| ends.is_some()) {
            let shifts = grid.shift_flows_after(outage)?;
            for &(limit, weight) in limits {
                let mu = if limit.is_forward { weight } else { -weight };
                a.iter_mut().zip(grid.isf_after(limit.line, outage)?).for_each(|(sum, factor)| *sum += mu * factor);
                form.constant += mu * shifts[limit.line];
            }
        }
        let island = ends.map_or(marginal, |ends| island_of[ends.0]);
        let of_loads: f64 =
            load_shares(grid.data(), &grid.islands()[island], step).iter().map(|&(bus, share)| share * a[bus]).sum();
        let lambda =
            if ends.is_none() { 1.0 } else { self.sources.get(marginal).map_or(of_loads, |source| a[source.bus]) };

        for unit in self.lost[contingency].iter().filter(|unit| island_of[unit.bus] == island) {
            form.controlled.extend([(unit.output, lambda - a[unit.bus]), (unit.draw, -(of_loads - lambda).max(0.0))]);
        }
        let rises = self.remaining(grid, contingency, island).map(|i| &self.sources[i]);
        form.controlled.extend(rises.map(|source| (source.reserve, -(lambda - a[source.bus]).max(0.0))));
        form.controlled.push((self.shortfall, -(lambda - of_loads).max(0.0)));
        Ok((a, form))
    }

    /// Those in which it loses a unit or a line.
    fn islands_hit(&self, grid: &Network, outage: &Outage) -> BTreeSet<usize> {
        let of_lines = outage.lines.iter().map(|&line| grid.topology.ends[line].0);
        self.lost[outage.contingency]
            .iter()
            .map(|unit| unit.bus)
            .chain(of_lines)
            .map(|bus| grid.topology.island_of[bus])
            .collect()
    }

    /// The positions of an island's sources that a contingency leaves.
    fn remaining(&self, grid: &Network, contingency: usize, island: usize) -> impl Iterator<Item = usize> {
        let is_lost = move |i: usize| self.lost[contingency].iter().any(|unit| unit.source == Some(i));
        (0..self.sources.len()).filter(move |&i| grid.topology.island_of[self.sources[i].bus] == island && !is_lost(i))
    }
}
