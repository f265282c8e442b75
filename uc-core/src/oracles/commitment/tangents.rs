//! The tangents of a quadratic cost: a second way to split the output, whose cost adds to that of the segments.

use uc_decompose::BlockView;

use super::columns::ThermalColumns;
use super::rules::RuleBook;
use crate::oracles::convex::TOUCH;

pub(super) struct Tangents {
    /// By step and then scenario, each piece's position and width. It is empty if the unit has no quadratic cost.
    pieces: Vec<Vec<(usize, f64)>>,
    scenarios: usize,
}

impl Tangents {
    /// `defined` has each scenario and step at which a row makes the output the sum of its pieces.
    pub fn read(
        block: &BlockView<'_>,
        columns: &ThermalColumns,
        rules: &RuleBook,
        defined: &[(usize, usize)],
    ) -> Result<Self, String> {
        let mut tangents = Self { pieces: Vec::new(), scenarios: rules.scenarios };
        if columns.outputs.iter().all(|output| output.tangents.is_empty()) {
            return Ok(tangents);
        }
        let mut is_defined = vec![false; columns.steps * rules.scenarios];
        defined.iter().for_each(|&(scenario, t)| is_defined[t * rules.scenarios + scenario] = true);
        for (nth, is_defined) in is_defined.into_iter().enumerate() {
            let (t, scenario) = (nth / rules.scenarios, nth % rules.scenarios);
            let positions = columns.outputs[scenario].tangents_at(t);
            let pieces: Vec<_> = positions.iter().map(|&position| (position, block.bounds(position).1)).collect();
            let covers_output =
                pieces.iter().map(|piece| piece.1).sum::<f64>() + TOUCH >= rules.at(t, scenario).capacity;
            let start_at_zero = positions.iter().all(|&position| block.bounds(position).0 == 0.0);
            if !(pieces.is_empty() || is_defined && covers_output && start_at_zero) {
                let output = block.column_name(columns.outputs[scenario].prod_above + t);
                return Err(format!("no row keeps {output} equal to the sum of its quadratic cost's pieces"));
            }
            tangents.pieces.push(pieces);
        }
        Ok(tangents)
    }

    #[inline]
    pub fn at(&self, t: usize, scenario: usize) -> &[(usize, f64)] {
        self.pieces.get(t * self.scenarios + scenario).map_or(&[], Vec::as_slice)
    }

    /// Lists each piece's cost, position and width, from the cheapest up.
    pub fn fill_order(&self, t: usize, scenario: usize, costs: &[f64], order: &mut Vec<(f64, usize, f64)>) {
        order.clear();
        order.extend(self.at(t, scenario).iter().map(|&(position, width)| (costs[position], position, width)));
        if !order.is_sorted_by(|a, b| a.0 <= b.0) {
            order.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    }
}
