//! Rows in compressed sparse form. A large family keeps the buffer it was staged in, which saves copying it.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// Blocks with at least this many terms are moved into the model rather than copied.
const LARGE_BLOCK: usize = 1 << 15;

#[derive(Clone, Default)]
pub(crate) struct RowBlock {
    pub columns: Vec<u32>,
    pub coefficients: Vec<f64>,
    rows: Vec<RowEntry>,
}

#[derive(Clone, Copy)]
struct RowEntry {
    lower: f64,
    upper: f64,
    end: usize,
}

impl RowBlock {
    #[inline]
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline(always)]
    pub fn end_row(&mut self, lower: f64, upper: f64) {
        self.rows.push(RowEntry { lower, upper, end: self.columns.len() });
    }

    pub fn clear(&mut self) {
        self.columns.clear();
        self.coefficients.clear();
        self.rows.clear();
    }

    #[inline]
    pub fn bounds(&self, row: usize) -> (f64, f64) {
        (self.rows[row].lower, self.rows[row].upper)
    }

    #[inline]
    pub fn slices(&self, row: usize) -> (&[u32], &[f64]) {
        let range = row.checked_sub(1).map_or(0, |previous| self.rows[previous].end)..self.rows[row].end;
        (&self.columns[range.clone()], &self.coefficients[range])
    }
}

#[derive(Clone, Default)]
pub(crate) struct Rows {
    /// Clones share each block until one of them changes it.
    blocks: Vec<Arc<RowBlock>>,
    /// The position of each block's first row.
    firsts: Vec<usize>,
    len: usize,
    /// Rows whose terms were edited, and no longer fit their place in a block.
    rewritten: HashMap<usize, (Vec<u32>, Vec<f64>)>,
    /// By row, up to the last of those. It spares the others a look-up.
    is_rewritten: Vec<bool>,
    /// A deleted row keeps its position, with no limits.
    deleted: HashSet<usize>,
}

impl Rows {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn deleted_count(&self) -> usize {
        self.deleted.len()
    }

    pub fn is_deleted(&self, row: usize) -> bool {
        !self.deleted.is_empty() && self.deleted.contains(&row)
    }

    /// Leaves `staged` empty.
    pub fn append(&mut self, staged: &mut RowBlock) {
        let added = staged.len();
        match self.blocks.last_mut() {
            _ if added == 0 => {}
            Some(last) if staged.columns.len() < LARGE_BLOCK && last.columns.len() < 32 * LARGE_BLOCK => {
                let last = Arc::make_mut(last);
                let offset = last.columns.len();
                last.rows.extend(staged.rows.drain(..).map(|row| RowEntry { end: row.end + offset, ..row }));
                last.columns.append(&mut staged.columns);
                last.coefficients.append(&mut staged.coefficients);
            }
            _ => {
                self.firsts.push(self.len);
                self.blocks.push(Arc::new(std::mem::take(staged)));
            }
        }
        self.len += added;
    }

    #[inline]
    fn locate(&self, row: usize) -> (usize, usize) {
        let block = self.firsts.partition_point(|&first| first <= row) - 1;
        (block, row - self.firsts[block])
    }

    #[inline]
    pub fn bounds(&self, row: usize) -> (f64, f64) {
        let (block, offset) = self.locate(row);
        self.blocks[block].bounds(offset)
    }

    pub fn set_bounds(&mut self, row: usize, lower: f64, upper: f64) {
        let (block, offset) = self.locate(row);
        let entry = &mut Arc::make_mut(&mut self.blocks[block]).rows[offset];
        (entry.lower, entry.upper) = (lower, upper);
    }

    #[inline]
    pub fn slices(&self, row: usize) -> (&[u32], &[f64]) {
        if self.is_rewritten.get(row) == Some(&true) {
            let (columns, coefficients) = &self.rewritten[&row];
            return (columns, coefficients);
        }
        let (block, offset) = self.locate(row);
        self.blocks[block].slices(offset)
    }

    #[inline]
    pub fn terms(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + use<'_> {
        let (columns, coefficients) = self.slices(row);
        columns.iter().zip(coefficients).map(|(&column, &coefficient)| (column as usize, coefficient))
    }

    fn mark_rewritten(&mut self, row: usize) {
        self.is_rewritten.resize(self.is_rewritten.len().max(row + 1), false);
        self.is_rewritten[row] = true;
    }

    pub fn set_coefficient(&mut self, row: usize, column: usize, value: f64) {
        self.mark_rewritten(row);
        let (block, offset) = self.locate(row);
        let (columns, coefficients) = self.rewritten.entry(row).or_insert_with(|| {
            let (columns, coefficients) = self.blocks[block].slices(offset);
            (columns.to_vec(), coefficients.to_vec())
        });
        match (columns.iter().position(|&present| present as usize == column), value == 0.0) {
            (Some(at), false) => coefficients[at] = value,
            (Some(at), true) => {
                columns.remove(at);
                coefficients.remove(at);
            }
            (None, false) => {
                columns.push(column as u32);
                coefficients.push(value);
            }
            (None, true) => {}
        }
    }

    /// Multiplies both sides by a positive factor.
    pub fn scale(&mut self, row: usize, factor: f64) {
        let ((lower, upper), (columns, coefficients)) = (self.bounds(row), self.slices(row));
        let terms = (columns.to_vec(), coefficients.iter().map(|coefficient| factor * coefficient).collect());
        self.mark_rewritten(row);
        self.rewritten.insert(row, terms);
        self.set_bounds(row, factor * lower, factor * upper);
    }

    pub fn delete(&mut self, row: usize) {
        self.set_bounds(row, f64::NEG_INFINITY, f64::INFINITY);
        self.mark_rewritten(row);
        self.rewritten.insert(row, Default::default());
        self.deleted.insert(row);
    }
}
