//! Injection shift factors (ISF) and line outage distribution factors (LODF).

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use ndarray::Array2;

use super::factorization::Block;
use super::{Grid, LANES};
use crate::Outage;
use crate::Result;

/// Below this, the rest of the grid carries none of a transfer across a lost line.
const SINGULAR: f64 = 1e-10;

/// The parts of one line's flow after an outage: its own shift factors, and a share of each lost line's.
pub struct LimitFactors {
    /// By bus, the line's own factors.
    pub by_bus: Vec<f64>,
    /// For each lost line, its share and its factors.
    pub lost: Vec<(f64, Vec<f64>)>,
}

impl Grid {
    /// With every line in service, each one's shift factors: the flow on the line (row) when one MW goes from the bus (column) to its slack.
    pub fn isf_matrix(&self) -> Array2<f64> {
        let lines: Vec<usize> = (0..self.topology.susceptance.len()).collect();
        let mut isf = Array2::zeros((lines.len(), self.bus_count()));
        for chunk in lines.chunks(LANES) {
            for (&line, factors) in chunk.iter().zip(self.isf_rows(chunk)) {
                isf.row_mut(line).assign(&ndarray::aview1(&factors));
            }
        }
        isf
    }

    /// The share of a lost line's flow (column) that moves to each line (row). The diagonal is −1, and a line whose
    /// loss splits the grid has a column of zeros.
    pub fn lodf_matrix(&self) -> Array2<f64> {
        self.lodf_from(&self.isf_matrix())
    }

    /// Like [`lodf_matrix`](Self::lodf_matrix), from these shift factors.
    pub fn lodf_from(&self, isf: &Array2<f64>) -> Array2<f64> {
        let ends = &self.topology.ends;
        let transfer = |line: usize, lost: usize| isf[[line, ends[lost].0]] - isf[[line, ends[lost].1]];
        let elsewhere: Vec<f64> = (0..ends.len()).map(|lost| 1.0 - transfer(lost, lost)).collect();
        Array2::from_shape_fn((ends.len(), ends.len()), |(line, lost)| match elsewhere[lost] {
            share if share.abs() < 100.0 * SINGULAR => 0.0,
            _ if line == lost => -1.0,
            share => transfer(line, lost) / share,
        })
    }

    /// These lines' shift factors, by bus. The Laplacian is symmetric, so each takes one solve.
    pub fn isf_rows(&self, lines: &[usize]) -> Vec<Vec<f64>> {
        let mut block = self.factorization.block();
        let mut rows = Vec::with_capacity(lines.len());
        for chunk in lines.chunks(LANES) {
            self.send_across(chunk.iter().copied(), &mut block);
            for (lane, &line) in chunk.iter().enumerate() {
                rows.push(
                    (0..self.bus_count())
                        .map(|bus| self.topology.susceptance[line] * block.angles(bus)[lane])
                        .collect(),
                );
            }
        }
        rows
    }

    /// The shift factors of a weighted sum of flows, by bus. That takes one solve too.
    pub fn weighted_isf(&self, weights: &[(usize, f64)]) -> Vec<f64> {
        let mut block = self.factorization.block();
        block.solve(|side| {
            for &(line, weight) in weights {
                let (source, target) = self.topology.ends[line];
                side.add(source, 0, weight * self.topology.susceptance[line]);
                side.add(target, 0, -weight * self.topology.susceptance[line]);
            }
        });
        (0..self.bus_count()).map(|bus| block.angles(bus)[0]).collect()
    }

    /// Finds the angles for one MW sent between the ends of each line, a lane for each.
    pub(super) fn send_across(&self, lines: impl Iterator<Item = usize>, block: &mut Block<'_>) {
        block.solve(|side| lines.enumerate().for_each(|(lane, line)| side.transfer(self.topology.ends[line], lane)));
    }

    /// The coupling of an outage of one line, across which this lane sent its MW.
    #[inline(always)]
    pub(super) fn gain(&self, outage: &Outage, block: &Block<'_>, lane: usize) -> Result<f64> {
        let lost = outage.lines[0];
        let elsewhere = 1.0 - self.topology.susceptance[lost] * block.across(self.topology.ends[lost])[lane];
        if elsewhere.abs() < SINGULAR { Err(self.undefined_after(outage.contingency)) } else { Ok(1.0 / elsewhere) }
    }

    /// The lines that a contingency takes out, if it is screened in this topology.
    pub fn outage(&self, contingency: usize) -> Option<&Outage> {
        self.topology
            .outages
            .iter()
            .chain(&self.topology.rebalancing_outages)
            .find(|outage| outage.contingency == contingency)
    }

    /// A line's shift factors after an outage.
    pub fn isf_after(&self, line: usize, outage: &Outage) -> Result<Vec<f64>> {
        let LimitFactors { mut by_bus, lost } = self.limit_factors(line, Some(outage), |lines| self.isf_rows(lines))?;
        lost.iter()
            .for_each(|(share, isf)| by_bus.iter_mut().zip(isf).for_each(|(factor, moved)| *factor += share * moved));
        Ok(by_bus)
    }

    /// By line, the flow that phase shifts cause after an outage.
    pub fn shift_flows_after(&self, outage: &Outage) -> Result<Vec<f64>> {
        let mut flows: Vec<f64> = (0..self.topology.susceptance.len()).map(|line| self.shift_flow(line)).collect();
        self.move_one_step(outage, &mut flows)?;
        Ok(flows)
    }

    /// Turns one step's flows into those after an outage.
    pub fn move_one_step(&self, outage: &Outage, flows: &mut Vec<f64>) -> Result<()> {
        if !outage.lines.is_empty() {
            let mut column = Array2::from_shape_fn((flows.len(), 1), |(line, _)| flows[line]);
            self.move_flows(outage, &mut column)?;
            *flows = column.into_iter().collect();
        }
        Ok(())
    }

    /// Turns each column of flows into those after an outage.
    pub fn move_flows(&self, outage: &Outage, flows: &mut Array2<f64>) -> Result<()> {
        if outage.lines.is_empty() {
            return Ok(());
        }
        let coupling = self.coupling(outage, &self.isf_rows(&outage.lines))?;
        let mut transfers = Array2::zeros((self.bus_count(), flows.ncols()));
        for (i, column) in (0..outage.lines.len()).flat_map(|i| (0..flows.ncols()).map(move |column| (i, column))) {
            let sent: f64 =
                outage.lines.iter().enumerate().map(|(j, &lost)| coupling[(i, j)] * flows[(lost, column)]).sum();
            let (source, target) = self.topology.ends[outage.lines[i]];
            transfers[(source, column)] += sent;
            transfers[(target, column)] -= sent;
        }
        *flows += &self.linear_flows(transfers.view());
        outage.lines.iter().for_each(|&lost| flows.row_mut(lost).fill(0.0));
        Ok(())
    }

    /// The flows of these injections alone, with no phase shift.
    pub fn linear_flows(&self, injections: ndarray::ArrayView2<'_, f64>) -> Array2<f64> {
        let mut flows = self.injection_flows(injections);
        flows.rows_mut().into_iter().zip(&self.shift_flows).for_each(|(mut row, shift)| row -= *shift);
        flows
    }

    /// A line's factors, before or after an outage. `isf_rows` supplies the shift factors of the lines it is given.
    pub fn limit_factors(
        &self,
        line: usize,
        outage: Option<&Outage>,
        isf_rows: impl Fn(&[usize]) -> Vec<Vec<f64>>,
    ) -> Result<LimitFactors> {
        let lost = outage.map_or(&[][..], |outage| &outage.lines);
        let mut rows = isf_rows(&[&[line], lost].concat());
        let by_bus = rows.remove(0);
        let Some(outage) = outage.filter(|_| !lost.is_empty()) else {
            return Ok(LimitFactors { by_bus, lost: Vec::new() });
        };
        let coupling = self.coupling(outage, &rows)?;
        let share = |j: usize| (0..lost.len()).map(|i| self.transfer(&by_bus, lost[i]) * coupling[(i, j)]).sum();
        let shares: Vec<f64> = (0..lost.len()).map(share).collect();
        Ok(LimitFactors { by_bus, lost: shares.into_iter().zip(rows).collect() })
    }

    /// `(I − P)⁻¹`, where `P` holds the lost lines' flows per MW sent across each other. It turns their flows into
    /// the transfers across their ends that mimic their loss.
    pub(super) fn coupling(&self, outage: &Outage, isf_rows: &[Vec<f64>]) -> Result<Mat<f64>> {
        let size = outage.lines.len();
        let entry = |i: usize, j: usize| f64::from(i == j) - self.transfer(&isf_rows[i], outage.lines[j]);
        let inverse = Mat::from_fn(size, size, entry).partial_piv_lu().inverse();
        let is_sound = (0..size).all(|i| (0..size).all(|j| inverse[(i, j)].abs() < 1.0 / SINGULAR));
        if is_sound { Ok(inverse) } else { Err(self.undefined_after(outage.contingency)) }
    }

    /// The flow, on the line with these shift factors, per MW sent between the ends of `across`.
    pub(super) fn transfer(&self, isf_row: &[f64], across: usize) -> f64 {
        let (source, target) = self.topology.ends[across];
        isf_row[source] - isf_row[target]
    }
}
