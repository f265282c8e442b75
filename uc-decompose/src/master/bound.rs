//! Column generation, and the Lagrangian bound that comes with it:
//!
//! ```text
//! L(y) = constant + yᵀd + Σ over blocks and lone columns of their least reduced cost.
//! ```
//!
//! Each term is its oracle's own proven minimum, never the cost of a point.

use super::Master;
use crate::settings::interval::MOST_REPAIRS;
use crate::settings::master::ROUNDING;

impl Master<'_> {
    /// Asks every block for its best column. Returns each one's least reduced cost.
    pub(super) fn price_columns(&mut self) -> Vec<f64> {
        self.each_block(|block, linking, work| match block.copies {
            0 => 0.0,
            _ => block.price_column(&block.prices(linking), work),
        })
    }

    /// Prices every block, and returns L(y). It is minus infinity if some term has no bound.
    pub(crate) fn lagrangian(&mut self) -> f64 {
        self.restore_dual_feasibility();
        let blocks = self.price_columns();
        let (intervals, size) = self.intervals.price_all(&self.linking);
        let terms = blocks.into_iter().chain(self.linking.rows().map(|row| row.price * row.demand));
        let first = (self.structure.constant + intervals, self.structure.constant.abs() + size);
        let (sum, size) = terms.fold(first, |(sum, size), term| (sum + term, size + term.abs()));
        if size.is_finite() && self.linking.cuts.is_dual_feasible() { sum - ROUNDING * size } else { f64::NEG_INFINITY }
    }

    /// Moves the unbounded columns until the prices give each a safe sign, and wakes those that then pay.
    fn restore_dual_feasibility(&mut self) {
        for _ in 0..MOST_REPAIRS {
            self.linking.cuts.settle_slacks();
            self.intervals.wake_profitable(&self.linking);
            if !self.intervals.repair_signs(&mut self.linking) {
                return;
            }
        }
        self.intervals.wake_profitable(&self.linking);
    }

    /// Asks only the blocks that are likely to have a new column. Returns what the bound would be if no other had.
    pub(super) fn price_unsettled_columns(&mut self) -> f64 {
        let blocks = self.each_block(|block, linking, work| {
            let prices = (!block.is_settled()).then(|| block.prices(linking));
            prices.map_or(0.0, |prices| block.reduced_cost(&prices) - block.price_column(&prices, work))
        });
        let active = self.intervals.active.iter().map(|&nth| &self.intervals.awake[nth]);
        let intervals = active.map(|amount| match amount.minimiser(&self.linking) {
            (reduced_cost, best) if best.is_finite() => reduced_cost * (amount.value - best),
            _ => 0.0,
        });
        self.estimate() - blocks.into_iter().chain(intervals).sum::<f64>()
    }
}
