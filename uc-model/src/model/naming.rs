//! Finding variables and rows by name, and naming them in messages.

use super::names::{ANONYMOUS_ROW, ANONYMOUS_VARIABLE};
use crate::handle::stranger;
use crate::model::{Fault, Model};
use crate::{Error, Key, Result, Row, Var};

impl Model {
    /// Puts `prefix` before the names of the variables and rows added from now on, to tell apart the copies of a
    /// sub-model. An empty prefix ends that.
    pub fn set_name_prefix(&mut self, prefix: &str) {
        self.name_prefix = (!prefix.is_empty()).then(|| prefix.into());
    }

    /// A variable's name, such as `is_on[g1,3]`; `_x7` if it is anonymous.
    pub fn variable_name(&self, var: Var) -> String {
        self.column_of(var).map_or_else(|cause| format!("<{cause}>"), |column| self.variable_label(column))
    }

    /// A row's name, such as `balance[3]`; `_row7` if it is anonymous.
    pub fn row_name(&self, row: Row) -> String {
        match self.position_of(row) {
            Err(cause) if !self.row_lineage.owns(row.tag, row.index) => format!("<{cause}>"),
            _ => self.row_label(row.index()),
        }
    }

    /// The one variable with this [name](Self::variable_name).
    pub fn variable_by_name(&self, name: &str) -> Result<Var> {
        let found = self.variable_names.find(name, ANONYMOUS_VARIABLE, self.columns.len());
        only_one(found, "variable", name).map(|column| self.var_at(column))
    }

    /// The one row with this [name](Self::row_name).
    pub fn row_by_name(&self, name: &str) -> Result<Row> {
        let found = self.row_names.find(name, ANONYMOUS_ROW, self.rows.len());
        only_one(found.filter(|&row| !self.rows.is_deleted(row)), "row", name).map(|row| self.row_at(row))
    }

    /// For languages that have no handles: a family's first column or row, and each member's keys. Or else the names of
    /// the families that there are.
    pub fn family_members(
        &self,
        name: &str,
        of_rows: bool,
    ) -> std::result::Result<(usize, Vec<Vec<Key<'_>>>), Vec<String>> {
        let names = if of_rows { &self.row_names } else { &self.variable_names };
        names.family(name).ok_or_else(|| names.family_names())
    }

    /// The variable at this column, if there is one.
    pub fn nth_variable(&self, column: usize) -> Option<Var> {
        (column < self.columns.len()).then(|| self.var_at(column))
    }

    /// The row at this position, if there is one.
    pub fn nth_row(&self, position: usize) -> Option<Row> {
        (position < self.rows.len()).then(|| self.row_at(position))
    }

    pub(crate) fn variable_label(&self, column: usize) -> String {
        self.variable_names.label(column, ANONYMOUS_VARIABLE)
    }

    pub(crate) fn row_label(&self, position: usize) -> String {
        self.row_names.label(position, ANONYMOUS_ROW)
    }
}

pub(super) fn only_one(mut found: impl Iterator<Item = usize>, noun: &str, name: &str) -> Result<usize> {
    match (found.next(), found.next()) {
        (Some(position), None) => Ok(position),
        (None, _) => Err(Error::Query(format!("no {noun} is named {name}"))),
        _ => Err(Error::Query(format!("more than one {noun} is named {name}; keep the handle instead"))),
    }
}

impl Fault {
    #[inline(always)]
    pub fn in_bounds(lower: f64, upper: f64) -> Option<Self> {
        if lower < f64::INFINITY && upper > f64::NEG_INFINITY {
            None
        } else if lower < f64::INFINITY {
            Some(Self::Number("upper limit", upper))
        } else {
            Some(Self::Number("lower limit", lower))
        }
    }

    /// Completes a sentence whose subject is the thing at fault.
    pub fn describe(self, model: &Model) -> String {
        let name = |column: u32| model.variable_label(column as usize);
        match self {
            Self::Stranger(var) => format!("uses a variable (number {}) that {}", var.index, stranger(var.tag)),
            Self::Coefficient(column, value) => {
                format!("has the coefficient {value} on {}; it must be finite", name(column))
            }
            Self::Number(what, value) => format!("has the {what} {value}"),
            Self::RepeatedKey => "is declared twice; its indices repeat a value".to_owned(),
            Self::NotBinary(column) => format!("is switched by {}, which is not binary", name(column)),
            Self::Unbounded(column, side) => {
                format!("is an indicator row with no big-M: give {} a finite {side} bound", name(column))
            }
        }
    }
}
