//! Linking rows that are too many to list, and are found as a mix breaks them.

use std::sync::Arc;

use crate::Result;

/// Names a lazy row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct CutKey {
    /// The [group](crate::PortGroup) that it runs over.
    pub group: usize,
    /// The rows of a group with the same number here share one slack variable.
    pub slack: usize,
    /// Which of those it is.
    pub case: usize,
}

impl CutKey {
    /// The slacks from this number on are those of a search's own rows.
    const OWN_SLACKS: usize = usize::MAX / 2;

    /// For a row that no lazy one is behind. Listed rows go by their own numbers, and branches come after them.
    pub(crate) fn internal(group: usize, number: usize) -> Self {
        Self { group, slack: Self::OWN_SLACKS + number, case: 0 }
    }

    pub(crate) fn is_lazy(&self) -> bool {
        self.slack < Self::OWN_SLACKS
    }
}

/// The row `factors · ports + slack ≥ lower`, with `slack ≥ 0`.
pub struct Cut {
    /// Its name.
    pub key: CutKey,
    /// One for each port of the group.
    pub factors: Arc<[f64]>,
    /// Its right-hand side.
    pub lower: f64,
    /// The cost of the slack, which is infinite if there is none.
    pub penalty: f64,
}

/// The master problem's point, as far as lazy rows see it.
pub struct Mix {
    /// By group, each port's value.
    pub ports: Vec<Vec<f64>>,
    /// The lazy rows that are already priced, in order, each with the slack that is paid for.
    pub cuts: Vec<(CutKey, f64)>,
}

/// How hard to look.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Whether every row must be tried.
    pub is_thorough: bool,
    /// The master's work since the last search, in the units of [`LazyRows::size`].
    pub work_since: usize,
    /// The most threads.
    pub threads: usize,
}

/// A source of valid rows.
pub trait LazyRows: Send + Sync {
    /// Some rows that the mix breaks, and that are not priced yet.
    fn violated(&mut self, mix: &Mix, effort: Effort) -> Result<Vec<Cut>>;

    /// About how many operations a quick search takes. Zero means that there are no rows.
    fn size(&self) -> usize;

    /// A copy, for a copy of the master problem.
    fn fork(&self) -> Box<dyn LazyRows>;
}

/// For a model that lists all its rows.
pub struct NoLazyRows;

impl LazyRows for NoLazyRows {
    fn violated(&mut self, _: &Mix, _: Effort) -> Result<Vec<Cut>> {
        Ok(Vec::new())
    }

    fn size(&self) -> usize {
        0
    }

    fn fork(&self) -> Box<dyn LazyRows> {
        Box::new(Self)
    }
}

impl Clone for Box<dyn LazyRows> {
    fn clone(&self) -> Self {
        self.fork()
    }
}
