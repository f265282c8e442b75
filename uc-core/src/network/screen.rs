//! Finds the worst overloads of each line and step, over all contingencies.
//!
//! Outages go through the factors a block at a time, and threads share the blocks.

use std::collections::BTreeSet;

use ndarray::{Array2, ArrayView2};
use rayon::prelude::*;

use super::Network;
use super::factorization::LANES;
use super::reach::Reach;
use super::scan::Scan;
use crate::instance::Outage;
use crate::{Error, Line, Result, Series};

/// Smaller excesses, in MW, are a solver's rounding.
pub(crate) const NOISE: f64 = 1e-5;

/// Fewer solves are not worth a thread's own tables.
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
    pub(super) per_line: usize,
    threads: usize,
    only: Option<&'a BTreeSet<usize>>,
    reach: Option<&'a Reach>,
}

impl Default for Screening<'_> {
    fn default() -> Self {
        Self { overflow: None, per_line: 1, threads: rayon::current_num_threads(), only: None, reach: None }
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

    /// Like [`overflow`](Self::overflow), for one that does not live as long as the other settings.
    pub(crate) fn with_overflow<'b>(self, overflow: ArrayView2<'b, f64>) -> Screening<'b>
    where
        'a: 'b,
    {
        Screening {
            overflow: Some(overflow),
            per_line: self.per_line,
            threads: self.threads,
            only: self.only,
            reach: self.reach,
        }
    }

    /// Tries no other contingencies than these.
    pub(crate) fn only(self, contingencies: &'a BTreeSet<usize>) -> Self {
        Self { only: Some(contingencies), ..self }
    }

    /// Finds the same overloads, and sooner if the flows are like those that `reach` was made for.
    pub(crate) fn within(self, reach: Option<&'a Reach>) -> Self {
        Self { reach, ..self }
    }

    /// The most that a line may carry after an outage.
    pub(super) fn emergency_limit(&self, network: &Network, line: usize, step: usize) -> f64 {
        network.data().lines[line].emergency_limit[step] + self.allowance(line, step)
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
        let is_finite = |table: &ArrayView2<'_, f64>| table.fold(true, |all, value| all & value.is_finite());
        if !(is_finite(&flows) && screening.overflow.iter().all(is_finite)) {
            return Err(Error::Argument("flows and overflows must be finite".to_owned()));
        }
        let flows = flows.as_standard_layout();
        let mut overloads = Vec::new();
        for line in self.lines_with(|line| &line.normal_limit) {
            for (step, &flow) in flows.row(line).into_iter().enumerate() {
                let excess = flow.abs() - lines[line].normal_limit[step] - screening.allowance(line, step);
                if excess > NOISE {
                    overloads.push(Overload { line, step, contingency: None, flow, excess });
                }
            }
        }
        if !self.varies() {
            overloads.extend(self.overloads_after_outages(flows.view(), screening)?.into_iter().flatten());
        }
        for (nth, variant) in self.variants.iter().enumerate() {
            let is_own = |step: usize| self.variant_at[step] == nth;
            let own = Array2::from_shape_fn(shape, |(line, step)| if is_own(step) { flows[(line, step)] } else { 0.0 });
            let found = variant.overloads_after_outages(own.view(), screening.within(None))?;
            overloads.extend(found.into_iter().flatten().filter(|overload| is_own(overload.step)));
        }
        // The sort is stable, so ties fall the same way however the work was shared.
        overloads.sort_by(|a, b| (a.line, a.step).cmp(&(b.line, b.step)).then(b.excess.total_cmp(&a.excess)));
        let cells = overloads.chunk_by(|a, b| (a.line, a.step) == (b.line, b.step));
        Ok(cells.flat_map(|cell| cell.iter().take(screening.per_line)).copied().collect())
    }

    fn overloads_after_outages(
        &self,
        flows: ArrayView2<'_, f64>,
        screening: Screening<'_>,
    ) -> Result<Vec<Vec<Overload>>> {
        let watched = self.lines_with(|line| &line.emergency_limit);
        let is_tried = |outage: &&Outage| {
            !watched.is_empty() && screening.only.is_none_or(|only| only.contains(&outage.contingency))
        };
        let mut outages: Vec<&Outage> = self.topology.outages.iter().filter(is_tried).collect();
        let mut found = Vec::new();
        if let Some(reach) = screening.reach {
            let is_at_risk = |&line: &usize| {
                let mut steps = flows.row(line).into_iter().enumerate();
                steps.any(|(step, flow)| {
                    flow.abs() + reach.most_added(line) > screening.emergency_limit(self, line, step)
                })
            };
            let at_risk: Vec<usize> = watched.iter().copied().filter(is_at_risk).collect();
            if at_risk.len() < outages.len() {
                let losses = reach.take_covered(&mut outages, flows);
                let scan = |lines: &[usize]| Ok(Scan::new(self, flows.view(), lines, screening).by_line(&losses));
                found = in_shares(&at_risk, screening.threads, scan)?;
            }
        }
        let scan = |outages: &[&Outage]| Scan::new(self, flows.view(), &watched, screening).by_outage(outages);
        found.extend(in_shares(&outages, screening.threads, scan)?);
        Ok(found)
    }

    /// The lines whose `limit` is finite at some step.
    pub(super) fn lines_with(&self, limit: impl Fn(&Line) -> &Series) -> Vec<usize> {
        let lines = &self.data().lines;
        (0..lines.len()).filter(|&line| limit(&lines[line]).stored().iter().any(|limit| limit.is_finite())).collect()
    }
}

/// Gives each thread whole blocks of the items, and returns their results in order.
pub(super) fn in_shares<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&[T]) -> Result<R> + Sync + Send,
) -> Result<Vec<R>> {
    let share = items.len().div_ceil(threads).next_multiple_of(LANES).max(LEAST_SHARE);
    if share < items.len() {
        items.par_chunks(share).map(work).collect()
    } else {
        items.chunks(share).map(work).collect()
    }
}

/// The largest size among these flows or factors.
pub(crate) fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| value.abs().max(most))
}
