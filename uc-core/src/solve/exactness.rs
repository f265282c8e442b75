//! Solves again, with more tangents, until a schedule's true quadratic cost is within the gap.

use super::Method;
use super::search::{Search, Verdict};
use super::settings::general::GAP_BESIDE_TANGENTS;
use crate::Result;

impl Search<'_> {
    /// Runs the method. A model with no quadratic cost needs it once.
    pub fn follow_exactly(&mut self, method: &Method) -> Result<Verdict> {
        if self.uc.quadratic_costs.is_empty() {
            return self.follow(method);
        }
        let mut gap = self.options.gap;
        loop {
            self.options.gap = GAP_BESIDE_TANGENTS * gap;
            let verdict = self.follow(method);
            // The search may have settled for a wider one.
            gap = gap.max(self.options.gap);
            self.options.gap = gap;
            let (verdict, is_dispatch) = (verdict?, self.is_dispatch());
            if verdict != Verdict::Optimal || !is_dispatch && self.true_gap() <= gap || !self.refine_best() {
                return Ok(verdict);
            }
            if is_dispatch {
                // A linear program is solved exactly whatever the gap, which the old bound would cut short.
                self.bounds.lower = None;
                continue;
            }
            loop {
                self.polish()?;
                if self.budget.must_stop() || !self.refine_best() {
                    break;
                }
            }
            if self.true_gap() <= gap {
                return Ok(Verdict::Optimal);
            }
        }
    }

    /// The cost of a point, with its quadratic costs in full.
    pub fn true_cost(&self, point: &[f64]) -> f64 {
        self.problem().objective_at(point) + self.uc.quadratic_costs.understatement(&self.uc.model, point)
    }

    fn true_gap(&self) -> f64 {
        let gap = |(best, bound): (&super::bounds::Incumbent, f64)| {
            uc_model::relative_gap(self.true_cost(&best.point), bound)
        };
        self.bounds.best.as_ref().zip(self.bounds.bound()).map_or(f64::INFINITY, gap)
    }

    /// Returns whether the best schedule needed more tangents.
    fn refine_best(&mut self) -> bool {
        let Some(mut point) = self.bounds.best.as_ref().map(|best| best.point.clone()) else { return false };
        let is_refined = self.uc.refine_quadratic_costs(&mut point);
        if is_refined {
            self.bounds.best = Some(self.incumbent(point, 0.0));
        }
        is_refined
    }
}
