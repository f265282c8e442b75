//! Finds the outputs of a unit that always runs, never meets a ramp and holds no reserve, as wind and sun are often
//! written. Each is free of the others. As points of one block they would need a column for every pattern of curtailment.

use uc_decompose::{BlockView, Sum};

use super::rules::Transition;
use super::unit::ThermalProgram;
use crate::oracles::convex::TOUCH;

impl ThermalProgram {
    /// Every output as the sum of its segments, or none.
    pub(super) fn untied_outputs(&self, block: &BlockView<'_>) -> Vec<Sum> {
        let scenarios = 0..self.rules.scenarios;
        let cells = scenarios.flat_map(|scenario| (0..self.columns.steps).map(move |t| (t, scenario)));
        cells.map(|(t, scenario)| self.untied_output(block, t, scenario)).collect::<Option<_>>().unwrap_or_default()
    }

    fn untied_output(&self, block: &BlockView<'_>, t: usize, scenario: usize) -> Option<Sum> {
        let (rules, first) = (self.rules.at(t, scenario), self.first_segment(t, scenario));
        let parts = first..first + self.segment_counts[scenario];
        let bounds = parts.clone().map(|position| block.bounds(position));
        let (least, most) = bounds.fold((0.0, 0.0), |sums, bounds| (sums.0 + bounds.0, sums.1 + bounds.1));
        let band = &rules.output[Transition::of(t > 0 || self.status.may_have_been(true), true, false)];
        let most_before = t.checked_sub(1).map_or(0.0, |before| self.rules.at(before, scenario).capacity);

        let must_run = block.bounds(self.columns.is_on + t).0 > 0.0;
        let is_unlimited = band.lowest(most_before) <= least + TOUCH && band.highest(0.0) >= most - TOUCH;
        let holds_no_reserve = rules.products.is_empty()
            && rules.capped.is_empty()
            && rules.downward.is_empty()
            && rules.flexiramp.is_none();
        let total = self.columns.outputs[scenario].prod_above + t;
        let has_linear_costs = self.tangents.at(t, scenario).is_empty() && self.changes.is_empty();
        (must_run && is_unlimited && holds_no_reserve && has_linear_costs).then_some(Sum { total, parts })
    }
}
