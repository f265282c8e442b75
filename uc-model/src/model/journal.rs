use std::collections::{BTreeMap, BTreeSet};

/// Which variables and rows are no longer as they were added, for methods that rely on how a model was built.
#[derive(Clone, Default)]
pub struct Journal {
    /// The columns whose bounds or kind were set.
    pub limits: BTreeSet<usize>,
    /// The columns whose cost was set or added to.
    pub costs: BTreeSet<usize>,
    /// Whether the objective was replaced, which may have changed every cost.
    pub has_new_objective: bool,
    /// For each edited row, the first column whose coefficient was set; zero after any other edit.
    pub rows: BTreeMap<usize, usize>,
}

impl Journal {
    pub(crate) fn row_edited(&mut self, row: usize, column: usize) {
        self.rows.entry(row).and_modify(|first| *first = column.min(*first)).or_insert(column);
    }
}
