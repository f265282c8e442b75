//! Finds the worst overloads of each line and step, over all contingencies.
//!
//! Outages go through the factors a block at a time, and threads share the blocks. A line is looked at step by step
//! only if the most that an outage could add to it exceeds the least room it has at any step.

use std::collections::BTreeSet;

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::Network;
use super::factorization::{LANES, Lanes};
use super::shift_factors::SINGULAR;
use crate::instance::Outage;
use crate::{Error, Result};

/// Smaller excesses, in MW, are a solver's rounding.
const NOISE: f64 = 1e-5;

/// Fewer outages are not worth a thread's own tables.
const LEAST_SHARE: usize = 4 * LANES;

/// A flow above its limit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Overload {
    /// The line's position.
    pub line: usize,
    /// The step, from 0.
    pub step: usize,
    /// The contingency's position; `None` with every line in service.
    pub contingency: Option<usize>,
    /// The flow, positive from source to target.
    pub flow: f64,
    /// By how many MW it exceeds the limit and the allowed overflow.
    pub excess: f64,
}

/// The settings of [`Network::overloads`].
#[derive(Clone, Copy)]
#[must_use]
pub struct Screening<'a> {
    overflow: Option<ArrayView2<'a, f64>>,
    per_line: usize,
    threads: usize,
    only: Option<&'a BTreeSet<usize>>,
}

impl Default for Screening<'_> {
    fn default() -> Self {
        Self { overflow: None, per_line: 1, threads: rayon::current_num_threads(), only: None }
    }
}

impl<'a> Screening<'a> {
    /// The MW that each line (row) may carry above its limits at each step (column). The default is none.
    pub fn overflow(self, overflow: ArrayView2<'a, f64>) -> Self {
        Self { overflow: Some(overflow), ..self }
    }

    /// How many of the worst overloads to keep for each line and step. The default is one.
    pub fn per_line(self, per_line: usize) -> Self {
        Self { per_line: per_line.max(1), ..self }
    }

    /// The most threads. The default is one per core; the result does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// Tries no other contingencies than these.
    pub(crate) fn only(self, contingencies: &'a BTreeSet<usize>) -> Self {
        Self { only: Some(contingencies), ..self }
    }

    fn allowance(&self, line: usize, step: usize) -> f64 {
        self.overflow.map_or(0.0, |overflow| overflow[[line, step]])
    }
}

impl Network {
    /// The worst overloads under these [flows](Self::flows), by line, then step, then falling excess.
    pub fn overloads(&self, flows: ArrayView2<'_, f64>, screening: Screening<'_>) -> Result<Vec<Overload>> {
        let lines = &self.data().lines;
        let shape = (lines.len(), self.data().steps);
        if flows.dim() != shape || screening.overflow.is_some_and(|overflow| overflow.dim() != shape) {
            return Err(Error::Argument(format!("flows and overflows must be {} lines by {} steps", shape.0, shape.1)));
        }
        if !flows.iter().chain(screening.overflow.iter().flatten()).all(|flow| flow.is_finite()) {
            return Err(Error::Argument("flows and overflows must be finite".to_owned()));
        }
        let mut overloads = Vec::new();
        for ((line, step), &flow) in flows.indexed_iter() {
            let excess = flow.abs() - lines[line].normal_limit[step] - screening.allowance(line, step);
            if excess > NOISE {
                overloads.push(Overload { line, step, contingency: None, flow, excess });
            }
        }

        let has_limit = |&line: &usize| lines[line].emergency_limit.stored().iter().any(|limit| limit.is_finite());
        let watched: Vec<usize> = (0..lines.len()).filter(has_limit).collect();
        let is_tried = |outage: &&Outage| screening.only.is_none_or(|only| only.contains(&outage.contingency));
        let outages: Vec<&Outage> = self.topology.outages.iter().filter(is_tried).collect();
        if !watched.is_empty() && !outages.is_empty() {
            let flows = flows.as_standard_layout().into_owned();
            let scan = |outages: &[&Outage]| Scan::new(self, &flows, &watched, screening).run(outages);
            let share = outages.len().div_ceil(screening.threads).next_multiple_of(LANES).max(LEAST_SHARE);
            let found: Result<Vec<Vec<Overload>>> = if share < outages.len() {
                outages.par_chunks(share).map(scan).collect()
            } else {
                scan(&outages).map(|all| vec![all])
            };
            overloads.extend(found?.into_iter().flatten());
        }
        // The sort is stable, so ties go to the earlier outage however the work was shared.
        overloads.sort_by(|a, b| (a.line, a.step).cmp(&(b.line, b.step)).then(b.excess.total_cmp(&a.excess)));
        let cells = overloads.chunk_by(|a, b| (a.line, a.step) == (b.line, b.step));
        Ok(cells.flat_map(|cell| cell.iter().take(screening.per_line)).copied().collect())
    }
}

/// One thread's pass over its outages. Arrays run over the watched lines, then the steps.
struct Scan<'a, 's> {
    network: &'a Network,
    flows: &'a Array2<f64>,
    watched: &'a [usize],
    screening: Screening<'s>,
    /// The size that a flow must exceed to be kept: the limit at first, then the least of the worst so far.
    to_beat: Vec<f64>,
    /// By watched line, the least of `to_beat` less the size of the flow.
    room: Vec<f64>,
    /// Flow and contingency, worst first.
    worst: Vec<Vec<(f64, usize)>>,
}

impl<'a, 's> Scan<'a, 's> {
    fn new(network: &'a Network, flows: &'a Array2<f64>, watched: &'a [usize], screening: Screening<'s>) -> Self {
        let mut scan =
            Self { network, flows, watched, screening, to_beat: Vec::new(), room: Vec::new(), worst: Vec::new() };
        let cells = watched.iter().flat_map(|&line| (0..flows.ncols()).map(move |step| (line, step)));
        scan.to_beat = cells.map(|(line, step)| scan.limit(line, step) + NOISE).collect();
        scan.room = (0..watched.len()).map(|nth| scan.least_room(nth)).collect();
        scan.worst = vec![Vec::new(); scan.to_beat.len()];
        scan
    }

    fn run(mut self, outages: &[&Outage]) -> Result<Vec<Overload>> {
        let mut block = self.network.factorization.block();
        let (single, several): (Vec<&Outage>, Vec<&Outage>) =
            outages.iter().copied().partition(|outage| outage.lines.len() == 1);
        for outages in single.chunks(LANES) {
            let ends = |outage: &Outage| self.network.topology.ends[outage.lines[0]];
            block.solve(|side| outages.iter().enumerate().for_each(|(lane, outage)| side.transfer(ends(outage), lane)));
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || self.lose_single_lines(outages, &block),
            )?;
        }
        several.into_iter().try_for_each(|outage| self.lose_several_lines(outage))?;

        let steps = self.flows.ncols();
        let cells =
            self.worst.iter().enumerate().map(|(cell, worst)| (self.watched[cell / steps], cell % steps, worst));
        let overloads = cells.flat_map(|(line, step, worst)| worst.iter().map(move |&found| (line, step, found)));
        let overload = |(line, step, (flow, contingency)): (usize, usize, (f64, usize))| Overload {
            line,
            step,
            contingency: Some(contingency),
            flow,
            excess: flow.abs() - self.limit(line, step),
        };
        Ok(overloads.map(overload).collect())
    }

    /// `block` holds the angles for one MW sent across each lost line.
    #[inline(always)]
    fn lose_single_lines(&mut self, outages: &[&Outage], block: &super::factorization::Block<'_>) -> Result<()> {
        let (ends, susceptance) = (&self.network.topology.ends, &self.network.susceptance);
        let (mut gain, mut largest_transfer): (Lanes, Lanes) = Default::default();
        for (lane, outage) in outages.iter().enumerate() {
            let lost = outage.lines[0];
            let elsewhere = 1.0 - susceptance[lost] * block.across(ends[lost])[lane];
            if elsewhere.abs() < SINGULAR {
                return Err(self.network.undefined_after(outage.contingency));
            }
            gain[lane] = 1.0 / elsewhere;
            largest_transfer[lane] =
                gain[lane].abs() * self.flow(lost).iter().fold(0.0, |most, flow| flow.abs().max(most));
        }
        for (nth, &line) in self.watched.iter().enumerate() {
            let (across, b, room) = (block.across(ends[line]), susceptance[line], self.room[nth]);
            let could_exceed = |lane: usize| (b * across[lane]).abs() * largest_transfer[lane] > room;
            if !(0..LANES).fold(false, |any, lane| any | could_exceed(lane)) {
                continue;
            }
            for (lane, outage) in outages.iter().enumerate() {
                if could_exceed(lane) && outage.lines[0] != line {
                    let (lodf, lost_flow) = (b * across[lane] * gain[lane], self.flow(outage.lines[0]));
                    self.examine(nth, outage.contingency, lodf, lost_flow);
                }
            }
        }
        Ok(())
    }

    fn lose_several_lines(&mut self, outage: &Outage) -> Result<()> {
        let (network, steps) = (self.network, self.flows.ncols());
        let isf_rows = network.isf_rows(&outage.lines);
        let coupling = network.coupling(outage, &isf_rows)?;
        let transfers = Array2::from_shape_fn((outage.lines.len(), steps), |(i, step)| {
            outage.lines.iter().enumerate().map(|(j, &lost)| coupling[(i, j)] * self.flows[[lost, step]]).sum::<f64>()
        });
        let mut change = vec![0.0; steps];
        for (nth, &line) in self.watched.iter().enumerate().filter(|(_, line)| !outage.lines.contains(line)) {
            change.fill(0.0);
            for ((&lost, isf_row), transfer) in outage.lines.iter().zip(&isf_rows).zip(transfers.outer_iter()) {
                // Transfer factors are symmetric, once each is divided by its line's susceptance.
                let share = network.transfer(isf_row, line) * network.susceptance[line] / network.susceptance[lost];
                change.iter_mut().zip(transfer).for_each(|(change, transfer)| *change += share * transfer);
            }
            self.examine(nth, outage.contingency, 1.0, &change);
        }
        Ok(())
    }

    /// Keeps the flows after an outage, `flow + factor × change`, that are among the worst.
    #[inline(always)]
    fn examine(&mut self, nth: usize, contingency: usize, factor: f64, change: &[f64]) {
        let flow = self.flow(self.watched[nth]);
        let first = nth * flow.len();
        let steps = flow.iter().zip(change).zip(&self.to_beat[first..first + flow.len()]);
        if steps.fold(false, |any, ((flow, change), to_beat)| any | ((flow + factor * change).abs() > *to_beat)) {
            for step in 0..flow.len() {
                self.keep(first + step, flow[step] + factor * change[step], contingency);
            }
            self.room[nth] = self.least_room(nth);
        }
    }

    fn keep(&mut self, cell: usize, flow: f64, contingency: usize) {
        if flow.abs() > self.to_beat[cell] {
            let worst = &mut self.worst[cell];
            worst.insert(worst.partition_point(|kept| kept.0.abs() >= flow.abs()), (flow, contingency));
            worst.truncate(self.screening.per_line);
            if let Some(least) = worst.get(self.screening.per_line - 1) {
                self.to_beat[cell] = least.0.abs();
            }
        }
    }

    #[inline(always)]
    fn flow(&self, line: usize) -> &'a [f64] {
        let flows: &'a Array2<f64> = self.flows;
        flows.row(line).to_slice().expect("flows are copied to standard layout")
    }

    fn limit(&self, line: usize, step: usize) -> f64 {
        self.network.data().lines[line].emergency_limit[step] + self.screening.allowance(line, step)
    }

    fn least_room(&self, nth: usize) -> f64 {
        let flow = self.flow(self.watched[nth]);
        let rooms = self.to_beat[nth * flow.len()..].iter().zip(flow).map(|(to_beat, flow)| to_beat - flow.abs());
        rooms.fold(f64::INFINITY, f64::min)
    }
}
