//! What a screening looks for, and its settings.

use std::collections::BTreeSet;

use ndarray::ArrayView2;

use super::Grid;
use super::reach::Reach;

/// Smaller excesses, in MW, are a solver's rounding.
pub const NOISE: f64 = 1e-5;

/// A flow above its limit.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Overload {
    /// The line's position.
    pub line: usize,
    /// The step, from 0.
    pub step: usize,
    /// The contingency's position; `None` with every line in service.
    pub contingency: Option<usize>,
    /// The flow, positive from source to target.
    pub flow: f64,
    /// By how many MW it exceeds the limit and the allowed overflow.
    pub excess: f64,
}

/// The settings of [`Grid::overloads`].
#[derive(Clone, Copy)]
#[must_use]
pub struct Screening<'a> {
    pub(super) overflow: Option<ArrayView2<'a, f64>>,
    pub(super) per_line: usize,
    pub(super) threads: usize,
    pub(super) only: Option<&'a BTreeSet<usize>>,
    pub(super) reach: Option<&'a Reach>,
}

impl Default for Screening<'_> {
    fn default() -> Self {
        Self { overflow: None, per_line: 1, threads: rayon::current_num_threads(), only: None, reach: None }
    }
}

impl<'a> Screening<'a> {
    /// The MW that each line (row) may carry above its limits at each step (column). The default is none.
    pub fn overflow(self, overflow: ArrayView2<'a, f64>) -> Self {
        Self { overflow: Some(overflow), ..self }
    }

    /// How many of the worst overloads to keep for each line and step. The default is one.
    pub fn per_line(self, per_line: usize) -> Self {
        Self { per_line: per_line.max(1), ..self }
    }

    /// The most threads. The default is one per core; the result does not depend on it.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: threads.max(1), ..self }
    }

    /// Like [`overflow`](Self::overflow), for one that does not live as long as the other settings.
    pub fn with_overflow<'b>(self, overflow: ArrayView2<'b, f64>) -> Screening<'b>
    where
        'a: 'b,
    {
        Screening {
            overflow: Some(overflow),
            per_line: self.per_line,
            threads: self.threads,
            only: self.only,
            reach: self.reach,
        }
    }

    /// Tries no other contingencies than these.
    pub fn only(self, contingencies: &'a BTreeSet<usize>) -> Self {
        Self { only: Some(contingencies), ..self }
    }

    /// Finds the same overloads, and sooner if the flows are like those that `reach` was made for.
    pub fn within(self, reach: Option<&'a Reach>) -> Self {
        Self { reach, ..self }
    }

    /// The most that a line may carry after an outage.
    pub(super) fn emergency_limit(&self, grid: &Grid, line: usize, step: usize) -> f64 {
        grid.data.lines[line].emergency_limit.at(step) + self.allowance(line, step)
    }

    pub(super) fn allowance(&self, line: usize, step: usize) -> f64 {
        self.overflow.map_or(0.0, |overflow| overflow[[line, step]])
    }
}
