//! The cheap deductions that follow from fixing variables: enough to strip a model down to what is still open.
//!
//! A solver's own presolve does more, but is skipped whenever it restarts from a basis, and is slow to get through a
//! whole model with most of its binaries fixed.

use std::collections::HashSet;

use uc_model::backend::Problem;

const TOLERANCE: f64 = 1e-9;
/// A row is taken for broken only past a solver's own tolerance.
const BROKEN: f64 = 1e-6;
const MOST_PASSES: usize = 12;

#[derive(Clone)]
pub(super) struct Presolved {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// The rows that the bounds do not imply.
    pub rows: Vec<usize>,
}

/// Tighter bounds for one column.
#[derive(Clone, Copy)]
pub(super) struct Narrowing {
    pub column: usize,
    pub lower: f64,
    pub upper: f64,
}

impl Narrowing {
    pub fn to(column: usize, value: f64) -> Self {
        Self { column, lower: value, upper: value }
    }

    pub fn admits(&self, point: &[f64]) -> bool {
        (self.lower - BROKEN..=self.upper + BROKEN).contains(&point[self.column])
    }
}

/// The bounds cannot all hold.
pub(super) struct Infeasible;

impl Presolved {
    /// `is_settled` says of each leading column whether no later row can add a limit on it. The `priced`
    /// rows stay for as long as they have an open column.
    pub fn of(
        problem: Problem<'_>,
        narrowings: &[Narrowing],
        is_settled: &[bool],
        priced: &HashSet<usize>,
    ) -> Result<Self, Infeasible> {
        let mut presolved = Self { lower: problem.lower().to_vec(), upper: problem.upper().to_vec(), rows: Vec::new() };
        for column in 0..problem.column_count() {
            presolved.narrow(problem, column, f64::NEG_INFINITY, f64::INFINITY)?;
        }
        for &Narrowing { column, lower, upper } in narrowings {
            presolved.narrow(problem, column, lower, upper)?;
        }
        let mut rows: Vec<usize> = (0..problem.row_count()).collect();
        for _ in 0..MOST_PASSES {
            let (before, mut kept) = (rows.len(), Vec::with_capacity(rows.len()));
            for row in rows {
                let is_open = || problem.row_terms(row).any(|term| !presolved.is_fixed(term.0));
                if priced.contains(&row) && is_open() || presolved.is_still_needed(problem, row)? {
                    kept.push(row);
                }
            }
            rows = kept;
            if !presolved.fix_useless_columns(problem, &rows, is_settled) && rows.len() == before {
                break;
            }
        }
        Ok(Self { rows, ..presolved })
    }

    /// Fixes the `held` columns. Where that leaves an equation one open column, such as an output beside its segments, that
    /// is fixed too, and is returned with its row. Those rows leave `rows`, as do those that have nothing open and are met.
    pub fn hold(&mut self, problem: Problem<'_>, held: &[(usize, f64)], rows: &mut Vec<usize>) -> Vec<(usize, usize)> {
        if held.is_empty() {
            return Vec::new();
        }
        held.iter().for_each(|&(column, value)| (self.lower[column], self.upper[column]) = (value, value));
        let (mut pinned, mut is_pinned) = (Vec::new(), vec![false; self.lower.len()]);
        rows.retain(|&row| {
            let (lower, upper) = problem.row_bounds(row);
            let mut open = problem.row_terms(row).filter(|term| !self.is_fixed(term.0) || is_pinned[term.0]);
            let (Some((column, factor)), None, true) = (open.next(), open.next(), lower == upper) else { return true };
            let others = problem.row_terms(row).filter(|term| term.0 != column);
            let value = (lower - others.map(|(other, a)| a * self.lower[other]).sum::<f64>()) / factor;
            let fits = (self.lower[column] - TOLERANCE..=self.upper[column] + TOLERANCE).contains(&value);
            let is_bounded = self.lower[column].is_finite() || self.upper[column].is_finite();
            if is_pinned[column] || !fits || !is_bounded {
                return true;
            }
            (self.lower[column], self.upper[column], is_pinned[column]) = (value, value, true);
            pinned.push((row, column));
            false
        });
        rows.retain(|&row| {
            let (lower, upper) = problem.row_bounds(row);
            let activity = problem.row_terms(row).map(|(j, a)| self.is_fixed(j).then(|| a * self.lower[j]));
            !activity.sum::<Option<f64>>().is_some_and(|sum| (lower - TOLERANCE..=upper + TOLERANCE).contains(&sum))
        });
        pinned
    }

    /// Takes in the columns that the model has gained, and its rows from this one on.
    pub fn catch_up(&mut self, problem: Problem<'_>, first_new_row: usize) {
        self.lower.extend(&problem.lower()[self.lower.len()..]);
        self.upper.extend(&problem.upper()[self.upper.len()..]);
        self.rows.extend(first_new_row..problem.row_count());
    }

    pub fn is_fixed(&self, column: usize) -> bool {
        self.lower[column] == self.upper[column]
    }

    fn narrow(&mut self, problem: Problem<'_>, column: usize, lower: f64, upper: f64) -> Result<(), Infeasible> {
        let (old_lower, old_upper) = (self.lower[column], self.upper[column]);
        let (mut lower, mut upper) = (lower.max(old_lower), upper.min(old_upper));
        if problem.kinds()[column].is_integer() {
            (lower, upper) = ((lower - BROKEN).ceil() + 0.0, (upper + BROKEN).floor());
        }
        if lower > upper + BROKEN {
            return Err(Infeasible);
        }
        if lower > upper - TOLERANCE {
            lower = if upper == old_upper { upper } else { lower };
            upper = lower;
        }
        (self.lower[column], self.upper[column]) = (lower, upper);
        Ok(())
    }

    /// Moves what the row says into the bounds, where that loses nothing.
    fn is_still_needed(&mut self, problem: Problem<'_>, row: usize) -> Result<bool, Infeasible> {
        let (lower, upper) = problem.row_bounds(row);
        let (mut fixed, mut least, mut most) = (0.0, 0.0, 0.0);
        let (mut open_count, mut last_open) = (0, (0, 0.0));
        for (column, coefficient) in problem.row_terms(row) {
            if self.is_fixed(column) {
                fixed += coefficient * self.lower[column];
                continue;
            }
            let (low, high) = self.range(column, coefficient);
            (least, most) = (least + coefficient * low, most + coefficient * high);
            (open_count, last_open) = (open_count + 1, (column, coefficient));
            if open_count > 1 && least == f64::NEG_INFINITY && most == f64::INFINITY {
                return Ok(lower.is_finite() || upper.is_finite());
            }
        }
        let (lower, upper, slack) = (lower - fixed, upper - fixed, BROKEN + TOLERANCE * fixed.abs());
        if least > upper + slack || most < lower - slack {
            return Err(Infeasible);
        }
        if open_count == 0 || least >= lower - TOLERANCE && most <= upper + TOLERANCE {
            return Ok(false);
        }
        if least >= upper - TOLERANCE || most <= lower + TOLERANCE {
            for (column, coefficient) in problem.row_terms(row) {
                let (low, high) = self.range(column, coefficient);
                let value = if least >= upper - TOLERANCE { low } else { high };
                (self.lower[column], self.upper[column]) = (value, value);
            }
            return Ok(false);
        }
        let (column, coefficient) = last_open;
        // Dividing by a tiny coefficient would blow rounding up into a bound.
        if open_count == 1 && coefficient.abs() > 1e-3 {
            let (first, second) = (lower / coefficient, upper / coefficient);
            self.narrow(problem, column, first.min(second), first.max(second))?;
            return Ok(false);
        }
        Ok(true)
    }

    /// The column's values at which a term is least, and greatest.
    fn range(&self, column: usize, coefficient: f64) -> (f64, f64) {
        if coefficient > 0.0 {
            (self.lower[column], self.upper[column])
        } else {
            (self.upper[column], self.lower[column])
        }
    }

    /// Fixes at a bound each column that neither the objective nor any row wants away from it.
    fn fix_useless_columns(&mut self, problem: Problem<'_>, rows: &[usize], is_settled: &[bool]) -> bool {
        let mut is_wanted = vec![[false; 2]; problem.column_count()];
        for &row in rows {
            let (lower, upper) = problem.row_bounds(row);
            for (column, coefficient) in problem.row_terms(row) {
                is_wanted[column][usize::from(coefficient > 0.0)] |= lower.is_finite();
                is_wanted[column][usize::from(coefficient < 0.0)] |= upper.is_finite();
            }
        }
        let mut any = false;
        for (column, [lower_is_wanted, higher_is_wanted]) in is_wanted.into_iter().enumerate().take(is_settled.len()) {
            let (lower, upper, cost) = (self.lower[column], self.upper[column], problem.cost(column));
            let value = match () {
                () if lower == upper || !is_settled[column] => continue,
                () if !higher_is_wanted && cost >= 0.0 && lower.is_finite() => lower,
                () if !lower_is_wanted && cost <= 0.0 && upper.is_finite() => upper,
                () => continue,
            };
            (self.lower[column], self.upper[column], any) = (value, value, true);
        }
        any
    }
}
