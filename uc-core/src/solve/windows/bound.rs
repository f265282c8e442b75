//! Temporal decomposition (Kim, Botterud and Qiu 2018, "Temporal decomposition for improved unit commitment in power
//! system production cost modeling", *IEEE Transactions on Power Systems* 33(5)). The rows Ax ≥ d that cross from one
//! window to another get prices y ≥ 0, and each window w is then an integer program of its own:
//!
//! ```text
//! L(y) = yᵀd + Σ over w of min { (c − Aᵀy)ᵀx : x ∈ X(w) }.
//! ```
//!
//! Any y gives a bound. At the linear relaxation's duals it is that relaxation's, plus what whole decisions cost within
//! each window. A bound from prices on the balance misses that cost, and in a small fleet it is most of the gap.

use std::ops::{ControlFlow, Range};

use uc_model::backend::Problem;

use super::part::{Limited, Part};
use super::pass::Windows;
use crate::Result;
use crate::solve::settings::windows::{BOUND_NODES, ENOUGH_RISE};

impl Windows<'_> {
    /// `windows` cover each step once. `point` and `duals` are the linear relaxation's; newer rows have no price. A bound
    /// that is `lacking` above that relaxation's is high enough.
    pub fn bound(&self, windows: &[Range<usize>], point: &[f64], duals: &[f64], lacking: f64) -> Result<Option<f64>> {
        let (problem, timeline) = (self.problem, &self.timeline);
        let window_of = |column: usize| windows.partition_point(|steps| steps.end <= timeline.step_of(column));
        let crosses = |row: usize| {
            let mut of_terms = problem.row_terms(row).map(|term| window_of(term.0));
            of_terms.next().is_some_and(|first| of_terms.any(|other| other != first))
        };
        let is_crossing: Vec<bool> = (0..problem.row_count()).map(crosses).collect();
        let mut costs: Vec<f64> = (0..problem.column_count()).map(|column| problem.cost(column)).collect();
        let mut constant = problem.offset();
        for (row, &price) in duals.iter().enumerate().filter(|(row, _)| is_crossing[*row]) {
            let side = if price > 0.0 { problem.row_bounds(row).0 } else { problem.row_bounds(row).1 };
            if side.is_finite() {
                constant += price * side;
                problem.row_terms(row).for_each(|(column, factor)| costs[column] -= price * factor);
            }
        }

        let least_cost = |steps: &Range<usize>| {
            let (mut columns, mut rows) = (timeline.columns(steps.clone()), timeline.rows(steps.clone()));
            columns.retain(|&column| steps.contains(&timeline.step_of(column)));
            rows.retain(|&row| !is_crossing[row]);
            let rows: Vec<_> = rows.into_iter().map(|row| Limited::as_it_is(problem, row)).collect();
            let mut part = Part::new(problem, columns, &rows, |column| costs[column], point, self.total);
            let enough = self.total + ENOUGH_RISE * lacking * steps.len() as f64 / timeline.steps() as f64;
            let windows_left = (timeline.steps() - steps.start).div_ceil(steps.len() * self.workers.count());
            let options =
                self.options_within(1.0 / windows_left as f64).gap(self.gap_of(steps)).node_limit(BOUND_NODES);
            let options =
                options.lean(true).monitor(move |state| match state.bound.is_some_and(|bound| bound >= enough) {
                    true => ControlFlow::Break(()),
                    false => ControlFlow::Continue(()),
                });
            let report = self.solver.clone().solve(&mut part.model, &options)?;
            Ok(report.bound.map(|bound| bound - Problem::of(&part.model).offset()))
        };
        let least_costs: Option<f64> = self.side_by_side(windows, least_cost)?.into_iter().sum();
        Ok(least_costs.map(|sum| constant + sum))
    }
}
