//! Sifting (Bixby and others 1992, "Very large-scale linear programming: a case study in combining interior point and
//! simplex methods", *Operations Research* 40(5)). A flow limit has a term for each unit, yet most units rest at a bound.
//! So those are held there, and released only if their reduced cost has the wrong sign. Once none has, the optimum and
//! its duals are those of the whole linear program.

use std::collections::HashSet;

use super::presolve::Narrowing;
use super::search::{Attempt, Search};
use super::settings::sifting::*;
use crate::Result;

impl Search<'_> {
    /// Like [`solve_secure_lp`](Self::solve_secure_lp), with duals. It starts from the model's guess of which columns are at a bound, and
    /// leaves a better one there.
    pub fn sift(&mut self, narrowings: &[Narrowing]) -> Result<Attempt> {
        self.sub_solver.wants_duals = true;
        let mut at_bounds = self.sound_guesses(narrowings);
        let mut round = 0;
        loop {
            round += 1;
            let held = at_bounds.iter().map(|&(column, value)| Narrowing::to(column, value));
            let attempt = self.solve_secure_lp(Some(&narrowings.iter().copied().chain(held).collect::<Vec<_>>()))?;
            let count = at_bounds.len();
            match attempt.duals.as_ref().filter(|_| attempt.point.is_some() && count > 0 && round < MOST_ROUNDS) {
                Some(duals) => self.release(&mut at_bounds, duals),
                None => at_bounds.clear(),
            }
            if at_bounds.len() == count {
                self.uc.at_bounds = at_bounds;
                return Ok(attempt);
            }
        }
    }

    /// Presolve drops the duals of most rows, so only a column may rest that is in no row but the buses' own.
    fn sound_guesses(&self, narrowings: &[Narrowing]) -> Vec<(usize, f64)> {
        if self.uc.at_bounds.is_empty() {
            return Vec::new();
        }
        let (problem, of_buses) = (self.problem(), self.rows_of_buses().collect::<HashSet<_>>());
        let mut is_tied = vec![false; problem.column_count()];
        let others = (0..problem.row_count()).filter(|row| !of_buses.contains(row));
        others.flat_map(|row| problem.row_terms(row)).for_each(|(column, _)| is_tied[column] = true);
        narrowings.iter().for_each(|narrowing| is_tied[narrowing.column] = true);
        let at_bound = |&(column, value): &(usize, f64)| {
            let ends =
                (is_tied.get(column) == Some(&false)).then(|| [problem.lower()[column], problem.upper()[column]])?;
            ends.into_iter().find(|end| (end - value).abs() <= AT_BOUND).map(|end| (column, end))
        };
        self.uc.at_bounds.iter().filter_map(at_bound).collect()
    }

    /// If any would gain from leaving its bound, those near to that go too: they would be next.
    fn release(&self, at_bounds: &mut Vec<(usize, f64)>, duals: &[f64]) {
        let problem = self.problem();
        let mut earned = vec![0.0; problem.column_count()];
        for row in self.rows_of_buses() {
            problem.row_terms(row).for_each(|(column, a)| earned[column] += a * duals[row]);
        }
        let loss = |&(column, value): &(usize, f64)| {
            let (reduced_cost, range) =
                (problem.cost(column) - earned[column], (problem.lower()[column], problem.upper()[column]));
            let relative = reduced_cost / (1.0 + problem.cost(column).abs());
            if range.0 == range.1 {
                f64::INFINITY
            } else if value == range.0 {
                relative
            } else {
                -relative
            }
        };
        if at_bounds.iter().any(|column| loss(column) < -DUAL_TOLERANCE) {
            at_bounds.retain(|column| loss(column) > NEAR);
        }
    }

    fn rows_of_buses(&self) -> impl Iterator<Item = usize> {
        self.uc.dispatches().iter().flat_map(|dispatch| &dispatch.eq_net_injection).map(|row| row.index())
    }
}
