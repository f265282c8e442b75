//! Sifting (Bixby and others 1992, "Very large-scale linear programming: a case study in combining interior point and
//! simplex methods", *Operations Research* 40(5)). A flow limit has a term for each unit and load, yet most rest at a bound.
//! So those are held there, and released only if their reduced cost has the wrong sign. Once none has, the optimum and
//! its duals are those of the whole linear program.

use super::presolve::{Narrowing, Presolved};
use super::reduction::{Purpose, Reduction};
use super::search::{Attempt, Search};
use super::settings::sifting::*;
use crate::Result;

impl Search<'_> {
    /// Like [`solve_secure_lp`](Self::solve_secure_lp), with duals. It starts from the model's guess of which columns are at a bound, and
    /// leaves a better one there.
    pub fn sift(&mut self, narrowings: &[Narrowing]) -> Result<Attempt> {
        self.sub_solver.wants_duals = true;
        let guesses = std::mem::take(&mut self.uc.at_bounds);
        let presolved = (!guesses.is_empty()).then(|| Reduction::presolve(self.uc, narrowings, Purpose::Duals));
        if let Some(Ok(mut presolved)) = presolved {
            let mut held = self.sound_guesses(guesses, &presolved);
            for _ in 0..MOST_ROUNDS {
                let rows_before = self.problem().row_count();
                let reduction = Reduction::of(self.uc, presolved.clone(), &held, Purpose::Duals);
                let attempt = self.solve_until_secure(reduction, false)?;
                let Some(duals) = attempt.duals.as_ref().filter(|_| attempt.point.is_some()) else { break };
                if !self.release(&mut held, &presolved, duals) {
                    self.uc.at_bounds = held;
                    return Ok(attempt);
                }
                presolved.catch_up(self.problem(), rows_before);
            }
        }
        self.solve_secure_lp(Some(narrowings))
    }

    /// Keeps the guesses that the best schedule bears out, for its prices.
    pub fn confirm_guesses(&mut self) {
        let point = self.bounds.best.as_ref().map_or(&[][..], |best| &best.point);
        let is_right =
            |&(column, value): &(usize, f64)| point.get(column).is_some_and(|x| (x - value).abs() <= AT_BOUND);
        self.uc.at_bounds.retain(is_right);
    }

    /// A column with no cost and several rows only carries others' values. Held too, it would leave those rows without a dual.
    fn sound_guesses(&self, guesses: Vec<(usize, f64)>, presolved: &Presolved) -> Vec<(usize, f64)> {
        let (problem, mut row_counts) = (self.problem(), vec![0_u8; presolved.lower.len()]);
        let terms = presolved.rows.iter().flat_map(|&row| problem.row_terms(row));
        terms.for_each(|(column, _)| row_counts[column] = row_counts[column].saturating_add(1));
        let at_bound = |(column, value): (usize, f64)| {
            let is_open = row_counts.get(column).is_some_and(|&count| count < 2 || problem.cost(column) != 0.0)
                && !presolved.is_fixed(column);
            let ends = is_open.then(|| [presolved.lower[column], presolved.upper[column]])?;
            ends.into_iter().find(|end| (end - value).abs() <= AT_BOUND).map(|end| (column, end))
        };
        guesses.into_iter().filter_map(at_bound).collect()
    }

    /// Returns whether any would gain from leaving its bound. Those near to that then go too: they would be next.
    fn release(&self, held: &mut Vec<(usize, f64)>, presolved: &Presolved, duals: &[f64]) -> bool {
        let problem = self.problem();
        let mut earned = vec![0.0; problem.column_count()];
        for (row, dual) in duals.iter().enumerate().filter(|(_, dual)| **dual != 0.0) {
            problem.row_terms(row).for_each(|(column, a)| earned[column] += a * dual);
        }
        let loss = |&(column, value): &(usize, f64)| {
            let relative = (problem.cost(column) - earned[column]) / (1.0 + problem.cost(column).abs());
            if value == presolved.lower[column] { relative } else { -relative }
        };
        let any_gains = held.iter().any(|column| loss(column) < -DUAL_TOLERANCE);
        held.retain(|column| !any_gains || loss(column) > NEAR);
        any_gains
    }
}
