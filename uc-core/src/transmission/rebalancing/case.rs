//! The responses to one loss, and the lines that they overload.

use std::borrow::Cow;
use std::collections::{HashMap, hash_map};

use ndarray::Array2;
use uc_grid::Outage;
use uc_grid::dc::NOISE;
use uc_model::{SolveOptions, Solver};

use super::{Area, Rebalancing};
use crate::network::Grid;
use crate::transmission::form::NEGLIGIBLE;
use crate::transmission::limit::FlowLimit;
use crate::{Model, Result, constraint, variable};

/// How many of a case's worst lines are tried alone, and join the linear program in one round.
const LINES_AT_ONCE: usize = 8;

/// One contingency in one area and step. Every source starts from its lowest, and then gives up to its room. The loads
/// are the last source.
pub(super) struct Case<'a> {
    pub rebalancing: &'a Rebalancing,
    pub grid: &'a Grid,
    pub topology: usize,
    pub outage: &'a Outage,
    pub area: Area<'a>,
    pub step: usize,
    /// The sources that can give something, each with how much.
    pub rooms: Vec<(usize, f64)>,
    /// What they must give together.
    pub need: f64,
    pub shares: Cow<'a, [(usize, f64)]>,
    /// By line, the flows before they do.
    pub lowest_flows: Vec<f64>,
    /// By line, what a MW of the loads adds.
    pub of_loads: Vec<f64>,
    /// By line, the flows after a plain response, which is tried first.
    pub plain_flows: Vec<f64>,
    /// The shortfall that this response takes.
    pub plain_shortfall: f64,
    pub limits: &'a [f64],
}

/// A line and whether its flow is forward.
type Direction = (usize, bool);
/// By topology, contingency if it loses lines, and line.
pub(super) type Factors = HashMap<(usize, Option<usize>, usize), Vec<f64>>;

impl Case<'_> {
    pub fn room(&self) -> f64 {
        self.rooms.iter().map(|room| room.1).sum()
    }

    pub fn limit(&self, (line, is_forward): Direction, marginal: usize) -> FlowLimit {
        FlowLimit {
            line,
            contingency: Some(self.outage.contingency),
            marginal: Some(marginal),
            step: self.step,
            is_forward,
        }
    }

    /// The area's worst lines.
    pub fn overloaded(&self, flows: &[f64]) -> Vec<Direction> {
        let (topology, excess) = (&self.grid.topology, |line: usize| flows[line].abs() - self.limits[line]);
        let mut lines: Vec<usize> =
            (0..flows.len()).filter(|&line| excess(line) > NOISE && self.area.has_line(topology.ends[line])).collect();
        lines.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
        lines.into_iter().take(LINES_AT_ONCE).map(|line| (line, flows[line] > 0.0)).collect()
    }

    /// How far a flow is beyond its limit before the response, and what a MW from each of `rooms` adds.
    fn effects(&self, (line, is_forward): Direction, factors: &mut Factors) -> Result<(f64, Vec<f64>)> {
        let key = (self.topology, self.outage.lines.first().map(|_| self.outage.contingency), line);
        let isf = match factors.entry(key) {
            hash_map::Entry::Occupied(known) => known.into_mut(),
            hash_map::Entry::Vacant(new) => new.insert(self.grid.isf_after(line, self.outage)?),
        };
        let sign = if is_forward { 1.0 } else { -1.0 };
        let effect = |&(i, _): &(usize, f64)| {
            sign * self.rebalancing.sources.get(i).map_or(self.of_loads[line], |source| isf[source.bus])
        };
        Ok((sign * self.lowest_flows[line] - self.limits[line], self.rooms.iter().map(effect).collect()))
    }

    /// The least weighted excess that any response leaves on these lines, and its marginal source.
    pub fn best_response(&self, weights: &[(Direction, f64)], factors: &mut Factors) -> Result<(f64, usize)> {
        let (mut excess, mut effects) = (0.0, vec![0.0; self.rooms.len()]);
        for &(direction, weight) in weights {
            let of_direction = self.effects(direction, factors)?;
            excess += weight * of_direction.0;
            add_scaled(&mut effects, weight, &of_direction.1);
        }
        let mut order: Vec<usize> = (0..effects.len()).collect();
        order.sort_by(|&a, &b| effects[a].total_cmp(&effects[b]));
        let (mut left, mut marginal) = (self.need, order[0]);
        for nth in order {
            let given = left.min(self.rooms[nth].1);
            (excess, left, marginal) = (excess + given * effects[nth], left - given, nth);
            if left <= 0.0 {
                break;
            }
        }
        Ok((excess + left * effects[marginal], self.rooms[marginal].0))
    }

    /// Minimises the worst excess, adding lines as they overload. Returns the duals, or none if a response will do.
    pub fn blocking_lines(
        &self,
        mut directions: Vec<Direction>,
        solver: &mut Solver,
        factors: &mut Factors,
    ) -> Result<Vec<(Direction, f64)>> {
        loop {
            let effects =
                directions.iter().map(|&direction| self.effects(direction, factors)).collect::<Result<Vec<_>>>()?;
            let (mut model, sources) = (Model::new(), 0..self.rooms.len());
            let rise = variable!(model, 0 <= rise[i in sources.clone()] <= self.rooms[i].1);
            let worst = variable!(model, worst, cost = 1);
            constraint!(model, sum(rise[i] for i in sources.clone()) == self.need.min(self.room()).max(0.0));
            let limits = constraint!(model, [l in 0..effects.len()],
                effects[l].0 + sum(effects[l].1[i] * rise[i] for i in sources.clone() if effects[l].1[i].abs() > NEGLIGIBLE) <= worst);
            solver.solve(&mut model, &SolveOptions::default())?;
            if model.value(worst)? > NOISE {
                let weights = directions
                    .into_iter()
                    .zip(model.duals(&limits)?.as_slice().iter().map(|dual| -dual))
                    .collect::<Vec<_>>();
                return Ok(weights.into_iter().filter(|weight| weight.1 > NEGLIGIBLE).collect());
            }
            let (rises, mut injections) = (model.values(&rise)?, Vec::new());
            for (&(i, _), &rise) in self.rooms.iter().zip(rises.as_slice()) {
                match self.rebalancing.sources.get(i) {
                    Some(source) => injections.push((source.bus, rise)),
                    None => injections.extend(self.shares.iter().map(|&(bus, share)| (bus, share * rise))),
                }
            }
            let mut flows = flows_of(self.grid, injections);
            self.grid.move_one_step(self.outage, &mut flows)?;
            add_scaled(&mut flows, 1.0, &self.lowest_flows);
            let more: Vec<_> = self.overloaded(&flows).into_iter().filter(|new| !directions.contains(new)).collect();
            if more.is_empty() {
                return Ok(Vec::new());
            }
            directions.extend(more);
        }
    }
}

pub(super) fn flows_of(grid: &Grid, injections: impl IntoIterator<Item = (usize, f64)>) -> Vec<f64> {
    let mut column = Array2::zeros((grid.bus_count(), 1));
    injections.into_iter().for_each(|(bus, power)| column[(bus, 0)] += power);
    grid.linear_flows(column.view()).into_iter().collect()
}

pub(super) fn add_scaled(sum: &mut [f64], factor: f64, other: &[f64]) {
    sum.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}
