//! The record of the indicator rows, from which their big-M is renewed.

use std::collections::HashMap;

use crate::model::Fault;

/// One side of an indicator row.
#[derive(Clone)]
pub(super) struct Side {
    pub(super) terms: Vec<(usize, f64)>,
    pub(super) limit: f64,
    pub(super) is_upper: bool,
    pub(super) switch: usize,
    pub(super) holds_when: bool,
}

#[derive(Clone, Default)]
pub(super) struct Indicators {
    pub(super) by_row: HashMap<usize, Side>,
    /// The row that holds the lower side of a two-sided indicator row.
    pub(super) companions: HashMap<usize, usize>,
    pub(super) rows_by_column: HashMap<usize, Vec<usize>>,
}

impl Indicators {
    pub fn contains(&self, row: usize) -> bool {
        self.by_row.contains_key(&row)
    }

    /// Forgets a row, and returns its companion.
    pub fn remove(&mut self, row: usize) -> Option<usize> {
        self.by_row.remove(&row);
        self.companions.remove(&row)
    }
}

impl Side {
    /// The switch's extra coefficient, and the row's limit.
    pub(super) fn lower(&self, bounds: impl Fn(usize) -> (f64, f64)) -> Result<(f64, f64), Fault> {
        let mut extreme = 0.0;
        for &(column, coefficient) in &self.terms {
            let (lower, upper) = bounds(column);
            let (bound, side) = if (coefficient > 0.0) == self.is_upper { (upper, "upper") } else { (lower, "lower") };
            if bound.is_infinite() {
                return Err(Fault::Unbounded(column as u32, side));
            }
            extreme += coefficient * bound;
        }
        let big_m = if self.is_upper { (extreme - self.limit).max(0.0) } else { (extreme - self.limit).min(0.0) };
        Ok(if self.holds_when { (big_m, self.limit + big_m) } else { (-big_m, self.limit) })
    }
}
