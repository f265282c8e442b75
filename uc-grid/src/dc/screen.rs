//! Finds the worst overloads of each line and step, over all contingencies.
//!
//! Outages go through the factors a block at a time, and threads share the blocks.

use ndarray::{Array2, ArrayView2};

use super::Grid;
use super::overload::{NOISE, Overload, Screening};
use super::scan::Scan;
use super::shares::in_shares;
use crate::{Branch, Error, Limit, Outage, Result};

impl Grid {
    /// The worst overloads under these [flows](Self::flows), by line, then step, then falling excess.
    pub fn overloads(&self, flows: ArrayView2<'_, f64>, screening: Screening<'_>) -> Result<Vec<Overload>> {
        let lines = &self.data.lines;
        let shape = (lines.len(), self.data.steps);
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
                let excess = flow.abs() - lines[line].normal_limit.at(step) - screening.allowance(line, step);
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
            let of_variant =
                Array2::from_shape_fn(shape, |(line, step)| if is_own(step) { flows[(line, step)] } else { 0.0 });
            let found = variant.overloads_after_outages(of_variant.view(), screening.within(None))?;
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
    pub(super) fn lines_with(&self, limit: impl Fn(&Branch) -> &Limit) -> Vec<usize> {
        let lines = &self.data.lines;
        (0..lines.len()).filter(|&line| limit(&lines[line]).0.iter().any(|limit| limit.is_finite())).collect()
    }
}
