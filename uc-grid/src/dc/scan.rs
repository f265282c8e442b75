//! Keeps the worst flows of some lines after some outages.
//!
//! A line is looked at step by step only if the most that an outage could add to it exceeds the least room it has at
//! any step.

use ndarray::{Array2, ArrayView2, Axis};

use super::Grid;
use super::factorization::{Block, LANES, Lanes};
use super::overload::{NOISE, Overload, Screening};
use super::reach::Loss;
use super::shares::largest;
use crate::Outage;
use crate::Result;

/// One thread's pass over its share of the outages and lines. Arrays run over the watched lines, then the steps.
pub(super) struct Scan<'a, 's> {
    grid: &'a Grid,
    flows: ArrayView2<'a, f64>,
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
    pub fn new(grid: &'a Grid, flows: ArrayView2<'a, f64>, watched: &'a [usize], screening: Screening<'s>) -> Self {
        let mut scan =
            Self { grid, flows, watched, screening, to_beat: Vec::new(), room: Vec::new(), worst: Vec::new() };
        let cells = watched.iter().flat_map(|&line| (0..flows.ncols()).map(move |step| (line, step)));
        scan.to_beat = cells.map(|(line, step)| scan.limit(line, step) + NOISE).collect();
        scan.room = (0..watched.len()).map(|nth| scan.least_room(nth)).collect();
        scan.worst = vec![Vec::new(); scan.to_beat.len()];
        scan
    }

    /// Takes one solve for each outage.
    pub fn by_outage(mut self, outages: &[&Outage]) -> Result<Vec<Overload>> {
        let mut block = self.grid.factorization.block();
        let (single, several): (Vec<&Outage>, Vec<&Outage>) =
            outages.iter().copied().partition(|outage| outage.lines.len() == 1);
        for outages in single.chunks(LANES) {
            self.grid.send_across(outages.iter().map(|outage| outage.lines[0]), &mut block);
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || self.lose_single_lines(outages, &block),
            )?;
        }
        several.into_iter().try_for_each(|outage| self.lose_several_lines(outage))?;
        Ok(self.overloads())
    }

    /// Takes one solve for each watched line.
    pub fn by_line(mut self, losses: &[Loss]) -> Vec<Overload> {
        let mut block = self.grid.factorization.block();
        for (chunk, lines) in self.watched.chunks(LANES).enumerate() {
            self.grid.send_across(lines.iter().copied(), &mut block);
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || self.watch_lines(chunk * LANES, lines, losses, &block),
            );
        }
        self.overloads()
    }

    fn overloads(&self) -> Vec<Overload> {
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
        overloads.map(overload).collect()
    }

    /// `block` holds the angles for one MW sent across each of `lines`, the watched ones from `first` on. By symmetry,
    /// the angle that this puts across a lost line is the one that the lost line's MW would put across it.
    #[inline(always)]
    fn watch_lines(&mut self, first: usize, lines: &[usize], losses: &[Loss], block: &Block<'_>) {
        let (mut b, mut room): (Lanes, Lanes) = Default::default();
        for (lane, &line) in lines.iter().enumerate() {
            (b[lane], room[lane]) = (self.grid.topology.susceptance[line], self.room[first + lane]);
        }
        for loss in losses {
            let across = block.across(self.grid.topology.ends[loss.line]);
            let could_exceed = |lane: usize, room: &Lanes| (b[lane] * across[lane]).abs() * loss.transfer > room[lane];
            if !(0..LANES).fold(false, |any, lane| any | could_exceed(lane, &room)) {
                continue;
            }
            for (lane, &line) in lines.iter().enumerate() {
                if could_exceed(lane, &room) && line != loss.line {
                    let lodf = b[lane] * across[lane] * loss.gain;
                    self.examine(first + lane, loss.contingency, lodf, self.flow(loss.line));
                    room[lane] = self.room[first + lane];
                }
            }
        }
    }

    /// `block` holds the angles for one MW sent across each lost line.
    #[inline(always)]
    fn lose_single_lines(&mut self, outages: &[&Outage], block: &Block<'_>) -> Result<()> {
        let (ends, susceptance) = (&self.grid.topology.ends, &self.grid.topology.susceptance);
        let (mut gain, mut largest_transfer): (Lanes, Lanes) = Default::default();
        for (lane, outage) in outages.iter().enumerate() {
            gain[lane] = self.grid.gain(outage, block, lane)?;
            largest_transfer[lane] = gain[lane].abs() * largest(self.flow(outage.lines[0]));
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
        let (grid, steps) = (self.grid, self.flows.ncols());
        let isf_rows = grid.isf_rows(&outage.lines);
        let coupling = grid.coupling(outage, &isf_rows)?;
        let transfers = Array2::from_shape_fn((outage.lines.len(), steps), |(i, step)| {
            outage.lines.iter().enumerate().map(|(j, &lost)| coupling[(i, j)] * self.flows[[lost, step]]).sum::<f64>()
        });
        let mut change = vec![0.0; steps];
        for (nth, &line) in self.watched.iter().enumerate().filter(|(_, line)| !outage.lines.contains(line)) {
            change.fill(0.0);
            for ((&lost, isf_row), transfer) in outage.lines.iter().zip(&isf_rows).zip(transfers.outer_iter()) {
                // Transfer factors are symmetric, once each is divided by its line's susceptance.
                let share =
                    grid.transfer(isf_row, line) * grid.topology.susceptance[line] / grid.topology.susceptance[lost];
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
        self.flows.index_axis_move(Axis(0), line).to_slice().expect("flows are in standard layout")
    }

    fn limit(&self, line: usize, step: usize) -> f64 {
        self.screening.emergency_limit(self.grid, line, step)
    }

    fn least_room(&self, nth: usize) -> f64 {
        let flow = self.flow(self.watched[nth]);
        let rooms = self.to_beat[nth * flow.len()..].iter().zip(flow).map(|(to_beat, flow)| to_beat - flow.abs());
        rooms.fold(f64::INFINITY, f64::min)
    }
}
