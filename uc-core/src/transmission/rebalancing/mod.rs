//! The rows for the loss of units and for a split grid, as Benders feasibility cuts: no variable is added for the state
//! after a contingency.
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
//! A part of a split island also loses its imports, −Σ n over its buses' net injections. It may have too much, so each
//! unit j may fall by its output F(j), and Q grows by S. In the row, Σ (a(b) − λ) n(b) − Σ (a(j) − λ)⁺ F(j) then stands
//! for μ·flows.
//!
//! The best λ is the factor of the *marginal* source, when sources are called in the order of their factors. μ = 0 and
//! λ = ±1 give the *covers*, such as ΣL ≤ ΣR + S.
//! Most other rows are on one line; those on several come from a linear program.
//!
//! Benders (1962), "Partitioning procedures for solving mixed-variables programming problems", *Numerische Mathematik* 4.
//! <https://doi.org/10.1007/BF01386316>

mod case;
mod screen;
mod state;

pub(crate) use state::State;

use uc_grid::Outage;

use super::form::Form;
use super::limit::FlowLimit;
use crate::Result;
use crate::network::{Grid, Network, load_shares};

/// Quantities are given by their positions among the controlled ones.
pub(crate) struct Rebalancing {
    pub sources: Vec<Source>,
    /// By contingency.
    pub lost: Vec<Vec<Lost>>,
    pub shortfall: usize,
}

/// Something that can respond, by up to its room.
pub(crate) struct Source {
    pub bus: usize,
    pub kind: Response,
    pub room: usize,
}

/// All but reserve respond only in a part of a split island.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Response {
    Reserve,
    StopCharging,
    Fall,
}

pub(crate) struct Lost {
    pub bus: usize,
    /// Its positions among the sources.
    pub sources: Vec<usize>,
    pub output: usize,
    pub draw: usize,
}

/// Buses that must rebalance among themselves after a contingency.
#[derive(Clone, Copy)]
pub(super) struct Area<'a> {
    /// In order.
    pub buses: &'a [usize],
    /// Whether it is a part of a split island, and not a whole one.
    pub is_part: bool,
    island: usize,
    island_of: &'a [usize],
}

impl Area<'_> {
    pub(super) fn has(&self, bus: usize) -> bool {
        self.island_of[bus] == self.island && (!self.is_part || self.buses.binary_search(&bus).is_ok())
    }

    /// Whether a line lies within it. A bridge to another part does not.
    pub(super) fn has_line(&self, (source, target): (usize, usize)) -> bool {
        self.has(source) && (!self.is_part || self.has(target))
    }
}

/// Limits of one contingency, area and step that cannot be kept together, each with its weight μ.
pub(crate) struct JointLimit {
    pub limits: Vec<(FlowLimit, f64)>,
    pub excess: f64,
}

impl Rebalancing {
    /// The left-hand side for one line, with the factors by bus apart. [`FlowLimit::marginal`] is a source's position,
    /// or their number for the loads. For a cover it is the area's first bus.
    pub fn row(&self, network: &Network, limit: FlowLimit) -> Result<(Vec<f64>, Form)> {
        self.weighted_row(network, &[(limit, 1.0)])
    }

    pub fn joint_row(&self, network: &Network, joint: &JointLimit) -> Result<(Vec<f64>, Form)> {
        self.weighted_row(network, &joint.limits)
    }

    fn weighted_row(&self, network: &Network, limits: &[(FlowLimit, f64)]) -> Result<(Vec<f64>, Form)> {
        let FlowLimit { line, contingency, marginal, step, is_forward } = limits[0].0;
        let (grid, contingency, marginal) = (network.at(step), contingency.unwrap_or(0), marginal.unwrap_or(0));
        let (mut a, mut form) = (vec![0.0; grid.bus_count()], Form::default());
        let ends = grid.topology.ends.get(line);
        let outage = grid.topology.rebalancing_outages.iter().find(|outage| outage.contingency == contingency);
        let areas = outage.map(|outage| self.areas(grid, outage)).unwrap_or_default();
        let area = areas.into_iter().find(|area| area.has(ends.map_or(marginal, |ends| ends.0)));
        let Some((outage, area)) = outage.zip(area) else { return Ok((a, form)) };
        if ends.is_some() {
            let shifts = grid.shift_flows_after(outage)?;
            for &(limit, weight) in limits {
                let mu = if limit.is_forward { weight } else { -weight };
                a.iter_mut().zip(grid.isf_after(limit.line, outage)?).for_each(|(sum, factor)| *sum += mu * factor);
                form.constant += mu * shifts[limit.line];
            }
        }
        let of_loads: f64 =
            load_shares(network.data(), area.buses, step).iter().map(|&(bus, share)| share * a[bus]).sum();
        let lambda = match ends {
            Some(_) => self.sources.get(marginal).map_or(of_loads, |source| a[source.bus]),
            None if is_forward => 1.0,
            None => -1.0,
        };

        for unit in self.lost[contingency].iter().filter(|unit| area.has(unit.bus)) {
            form.controlled.extend([(unit.output, lambda - a[unit.bus]), (unit.draw, -(of_loads - lambda).max(0.0))]);
        }
        for source in self.remaining(contingency, area).map(|i| &self.sources[i]) {
            form.controlled.push((source.room, -(source.sign() * (lambda - a[source.bus])).max(0.0)));
        }
        let relief = lambda - of_loads;
        form.controlled.push((self.shortfall, -if area.is_part { relief.abs() } else { relief.max(0.0) }));
        if area.is_part {
            a.iter_mut()
                .enumerate()
                .for_each(|(bus, factor)| *factor = if area.has(bus) { *factor - lambda } else { 0.0 });
        }
        Ok((a, form))
    }

    pub(super) fn areas<'a>(&self, grid: &'a Grid, outage: &'a Outage) -> Vec<Area<'a>> {
        let (island_of, lost_at) =
            (&grid.topology.island_of, self.lost[outage.contingency].iter().map(|unit| unit.bus));
        let areas = grid.topology.areas(outage, lost_at).into_iter();
        areas.map(|(buses, is_part)| Area { buses, is_part, island: island_of[buses[0]], island_of }).collect()
    }

    /// The positions of the sources that a contingency leaves to an area.
    pub(super) fn remaining(&self, contingency: usize, area: Area<'_>) -> impl Iterator<Item = usize> {
        let is_lost = move |i: usize| self.lost[contingency].iter().any(|unit| unit.sources.contains(&i));
        let responds =
            move |source: &Source| (area.is_part || source.kind == Response::Reserve) && area.has(source.bus);
        (0..self.sources.len()).filter(move |&i| responds(&self.sources[i]) && !is_lost(i))
    }
}

impl Source {
    /// What a MW of its response adds to its bus.
    pub(super) fn sign(&self) -> f64 {
        if self.kind == Response::Fall { -1.0 } else { 1.0 }
    }
}
