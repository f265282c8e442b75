use std::collections::BTreeSet;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::model::Rows;

/// The edits to the part of a model that a solver already holds.
#[derive(Default)]
pub(crate) struct ChangeLog {
    /// Shared with the solver that last saw the model.
    ticket: Option<u64>,
    /// One flag for each column and row that the solver holds.
    columns: Vec<bool>,
    rows: Vec<bool>,
    coefficients: BTreeSet<(usize, usize)>,
}

impl ChangeLog {
    pub fn column_changed(&mut self, column: usize) {
        if let Some(changed) = self.columns.get_mut(column) {
            *changed = true;
        }
    }

    pub fn row_changed(&mut self, row: usize) {
        if let Some(changed) = self.rows.get_mut(row) {
            *changed = true;
        }
    }

    pub fn coefficient_changed(&mut self, row: usize, column: usize) {
        if row < self.rows.len() {
            self.coefficients.insert((row, column));
        }
    }

    /// The changes, for the solver that holds this ticket.
    pub fn since(&self, ticket: Option<u64>, rows: &Rows) -> Option<Changes> {
        let flagged = |flags: &[bool]| (0..flags.len()).filter(|&at| flags[at]).collect();
        let with_value = |&(row, column): &(usize, usize)| {
            (row, column, rows.terms(row).find(|term| term.0 == column).map_or(0.0, |term| term.1))
        };
        (ticket.is_some() && ticket == self.ticket).then(|| Changes {
            old_columns: self.columns.len(),
            old_rows: self.rows.len(),
            columns: flagged(&self.columns),
            rows: flagged(&self.rows),
            coefficients: self.coefficients.iter().map(with_value).collect(),
        })
    }

    /// Starts again from a model of this size, and returns the new ticket.
    pub fn restart(&mut self, columns: usize, rows: usize) -> Option<u64> {
        static NEXT_TICKET: AtomicU64 = AtomicU64::new(0);
        let ticket = Some(NEXT_TICKET.fetch_add(1, Ordering::Relaxed));
        *self = Self { ticket, columns: vec![false; columns], rows: vec![false; rows], coefficients: BTreeSet::new() };
        ticket
    }
}

/// How a problem differs from the one last solved. The offset may always have changed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Changes {
    /// The columns from here on are new.
    pub old_columns: usize,
    /// The rows from here on are new.
    pub old_rows: usize,
    /// Old columns with other bounds, cost or kind, in rising order.
    pub columns: Vec<usize>,
    /// Old rows with other limits, in rising order. A deleted row may keep its terms.
    pub rows: Vec<usize>,
    /// Row, column and value of each changed coefficient in an old row.
    pub coefficients: Vec<(usize, usize, f64)>,
}
