//! Owned buffers that hold a macro call's rows or variables until all of them are known to be sound.

use super::{Sink, Value};
use crate::handle::Lineage;
use crate::model::{Columns, Fault, RowBlock};
use crate::{Kind, Var};

/// Rows being written.
pub struct RowStage {
    pub(crate) block: RowBlock,
    pub(crate) switches: Vec<(Var, bool)>,
    /// The first unsound row.
    pub(crate) fault: Option<(usize, Fault)>,
    pub(crate) variables: Lineage,
    row_start: usize,
    /// One bit for each variable in the open row, by a hash. If every term has a bit of its own, none repeats.
    row_bits: u64,
    bits_collided: u64,
    /// By variable, where it last appeared in the block.
    last_seen: Vec<u32>,
}

impl Sink for RowStage {
    #[inline(always)]
    fn term_count(&self) -> usize {
        self.block.coefficients.len()
    }

    #[inline(always)]
    fn push_term(&mut self, var: Var, coefficient: f64) {
        if var.tag == self.variables.tag || self.admit(var) {
            let bit = 1 << (var.index.wrapping_mul(0x9E37_79B9) >> 26);
            self.bits_collided |= self.row_bits & bit;
            self.row_bits |= bit;
            self.block.columns.push(var.index);
            self.block.coefficients.push(coefficient);
        }
    }

    #[inline(always)]
    fn rescale(&mut self, start: usize, scale: impl Fn(f64) -> f64) {
        match &mut self.block.coefficients[start..] {
            [only] => *only = scale(*only),
            many => many.iter_mut().for_each(|coefficient| *coefficient = scale(*coefficient)),
        }
    }
}

impl RowStage {
    pub(crate) fn new(variables: Lineage) -> Self {
        let block = RowBlock::default();
        Self {
            block,
            switches: Vec::new(),
            fault: None,
            variables,
            row_start: 0,
            row_bits: 0,
            bits_collided: 0,
            last_seen: Vec::new(),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.block.clear();
        self.switches.clear();
        self.fault = None;
        self.row_start = 0;
    }

    #[inline(always)]
    pub fn at_most_zero<K>(&mut self, body: Value<K>) {
        self.end_row(f64::NEG_INFINITY, 0.0 - body.constant);
    }

    #[inline(always)]
    pub fn at_least_zero<K>(&mut self, body: Value<K>) {
        self.end_row(0.0 - body.constant, f64::INFINITY);
    }

    #[inline(always)]
    pub fn equal_to_zero<K>(&mut self, body: Value<K>) {
        self.end_row(0.0 - body.constant, 0.0 - body.constant);
    }

    #[inline(always)]
    pub fn between<K>(&mut self, lower: f64, body: Value<K>, upper: f64) {
        self.end_row(lower - body.constant, upper - body.constant);
    }

    /// Makes the row just ended an indicator row.
    pub fn only_when(&mut self, switch: Var, value: bool) {
        self.switches.push((switch, value));
    }

    #[inline(always)]
    pub(crate) fn end_row(&mut self, lower: f64, upper: f64) {
        // A zero, infinite or NaN coefficient shows in the product.
        let product: f64 = self.block.coefficients[self.row_start..].iter().product();
        if self.bits_collided != 0 || !product.is_normal() {
            self.merge_terms();
        }
        (self.row_bits, self.bits_collided) = (0, 0);
        if let Some(fault) = Fault::in_bounds(lower, upper) {
            self.reject(fault);
        }
        self.row_start = self.block.columns.len();
        self.block.end_row(lower, upper);
    }

    /// Adds up repeated variables in the open row, drops zeros and checks what is left.
    #[inline(never)]
    fn merge_terms(&mut self) {
        let RowBlock { columns, coefficients, .. } = &mut self.block;
        let start = self.row_start;
        let mut end = start;
        for at in start..columns.len() {
            let column = columns[at];
            if self.last_seen.len() <= column as usize {
                self.last_seen.resize(column as usize + 1, 0);
            }
            let seen = start + self.last_seen[column as usize] as usize;
            if seen < end && columns[seen] == column {
                coefficients[seen] += coefficients[at];
            } else {
                self.last_seen[column as usize] = (end - start) as u32;
                (columns[end], coefficients[end]) = (column, coefficients[at]);
                end += 1;
            }
        }
        let mut kept = start;
        let mut fault = None;
        for at in start..end {
            if !coefficients[at].is_finite() {
                fault = fault.or(Some(Fault::Coefficient(columns[at], coefficients[at])));
            } else if coefficients[at] != 0.0 {
                (columns[kept], coefficients[kept]) = (columns[at], coefficients[at]);
                kept += 1;
            }
        }
        columns.truncate(kept);
        coefficients.truncate(kept);
        if let Some(fault) = fault {
            self.reject(fault);
        }
    }

    #[inline(never)]
    fn admit(&mut self, var: Var) -> bool {
        let is_owned = self.variables.owns(var.tag, var.index);
        if !is_owned {
            self.reject(Fault::Stranger(var));
        }
        is_owned
    }

    #[cold]
    fn reject(&mut self, fault: Fault) {
        self.fault.get_or_insert((self.block.len(), fault));
    }
}

/// Variables being declared.
#[derive(Default)]
pub struct VariableStage {
    pub(crate) columns: Columns,
    pub(crate) starts: Vec<f64>,
    /// The first unsound variable.
    pub(crate) fault: Option<(usize, Fault)>,
}

impl VariableStage {
    #[inline(always)]
    pub fn push(&mut self, lower: f64, upper: f64, kind: Kind, cost: f64) {
        let bad_cost = (!cost.is_finite()).then_some(Fault::Number("cost", cost));
        if let Some(fault) = Fault::in_bounds(lower, upper).or(bad_cost) {
            self.fault.get_or_insert((self.columns.len(), fault));
        }
        let (lower, upper) = kind.restrict(lower, upper);
        self.columns.push(lower, upper, kind, cost);
    }

    /// Gives the variable just pushed its start.
    pub fn start(&mut self, value: f64) {
        if !value.is_finite() {
            self.fault.get_or_insert((self.starts.len(), Fault::Number("start", value)));
        }
        self.starts.push(value);
    }
}
