//! Work on many lines or outages at once.

use rayon::prelude::*;

use super::factorization::LANES;
use crate::Result;

/// Fewer solves are not worth a thread's own tables.
const LEAST_SHARE: usize = 4 * LANES;

/// Gives each thread whole blocks of the items, and returns their results in order.
pub(super) fn in_shares<T: Sync, R: Send>(
    items: &[T],
    threads: usize,
    work: impl Fn(&[T]) -> Result<R> + Sync + Send,
) -> Result<Vec<R>> {
    let share = items.len().div_ceil(threads).next_multiple_of(LANES).max(LEAST_SHARE);
    if share < items.len() {
        items.par_chunks(share).map(work).collect()
    } else {
        items.chunks(share).map(work).collect()
    }
}

/// The largest size among these flows or factors.
pub(super) fn largest<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |most, value| value.abs().max(most))
}
