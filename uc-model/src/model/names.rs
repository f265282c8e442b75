//! Names are kept per family and formatted on demand.

use std::borrow::Cow;
use std::sync::Arc;

use super::{Fault, Model};
use crate::key_set::KeySet;
use crate::{Error, Key, Result, Row, Var};

/// The name of one macro call's variables or rows. It is empty if they are anonymous.
#[derive(Clone)]
pub(super) struct Named {
    pub name: Cow<'static, str>,
    pub prefix: Option<Arc<str>>,
    pub keys: Option<Arc<KeySet>>,
}

impl Named {
    fn len(&self) -> usize {
        self.keys.as_ref().map_or(1, |keys| keys.len())
    }

    fn label(&self, member: usize) -> String {
        let name = format!("{}{}", self.prefix.as_deref().unwrap_or_default(), self.name);
        self.keys.as_ref().map(|keys| keys.label(&name, member)).unwrap_or(name)
    }

    /// How a message refers to a member that was refused, and so has no number.
    pub fn subject(&self, noun: &str, member: usize) -> String {
        let article = if self.name.is_empty() { "the anonymous " } else { "" };
        format!("{article}{noun} {}", self.label(member)).trim_end().to_owned()
    }

    pub fn repeated_key(&self) -> Option<(usize, Fault)> {
        Some((self.keys.as_ref()?.repeated()?, Fault::RepeatedKey))
    }

    fn find(&self, label: &str) -> Option<usize> {
        let rest = label.strip_prefix(self.prefix.as_deref().unwrap_or_default())?.strip_prefix(&*self.name)?;
        let Some(keys) = &self.keys else { return rest.is_empty().then_some(0) };
        let indices = rest.strip_prefix('[')?.strip_suffix(']')?;
        let parsed: Vec<_> = indices.split(',').map(|text| text.parse().map_or(Key::Name(text), Key::Number)).collect();
        let guess = (parsed.len() == keys.dimensions()).then(|| keys.position(&parsed)).flatten();
        // Names that hold commas or look like numbers defeat the parse, and are found by comparing labels.
        let all = if keys.has_names() { 0..keys.len() } else { 0..0 };
        guess.into_iter().chain(all).find(|&member| self.label(member) == label)
    }
}

/// Each named call's first position, in order.
#[derive(Clone, Default)]
pub(super) struct Names(Vec<(usize, Named)>);

impl Names {
    pub fn push(&mut self, first: usize, named: Named) {
        if !named.name.is_empty() {
            self.0.push((first, named));
        }
    }

    /// The first position and the keys of each member, for the first family with this name.
    fn family(&self, name: &str) -> Option<(usize, Vec<Vec<Key<'_>>>)> {
        let has_name =
            |named: &Named| name.strip_prefix(named.prefix.as_deref().unwrap_or_default()) == Some(&named.name);
        let (first, keys) = self
            .0
            .iter()
            .find_map(|(first, named)| Some((*first, named.keys.as_ref().filter(|_| has_name(named))?)))?;
        Some((first, (0..keys.len()).map(|member| keys.keys_at(member).collect()).collect()))
    }

    fn family_names(&self) -> Vec<String> {
        let families = self.0.iter().map(|own| &own.1).filter(|named| named.keys.is_some());
        families.map(|named| format!("{}{}", named.prefix.as_deref().unwrap_or_default(), named.name)).collect()
    }

    fn label(&self, position: usize, anonymous: &str) -> String {
        let candidate = self.0[..self.0.partition_point(|(first, _)| *first <= position)].last();
        match candidate.filter(|(first, named)| position - first < named.len()) {
            Some((first, named)) => named.label(position - first),
            None => format!("{anonymous}{position}"),
        }
    }

    fn find(&self, label: &str, anonymous: &str, count: usize) -> impl Iterator<Item = usize> {
        let numbered = label.strip_prefix(anonymous).and_then(|number| number.parse().ok());
        let numbered = numbered.filter(|&position| position < count && self.label(position, anonymous) == label);
        let named = self.0.iter().filter_map(move |(first, named)| Some(first + named.find(label)?));
        named.filter(move |&position| Some(position) != numbered).chain(numbered)
    }
}

const ANONYMOUS_VARIABLE: &str = "_x";
const ANONYMOUS_ROW: &str = "_row";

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

fn only_one(mut found: impl Iterator<Item = usize>, noun: &str, name: &str) -> Result<usize> {
    match (found.next(), found.next()) {
        (Some(position), None) => Ok(position),
        (None, _) => Err(Error::Query(format!("no {noun} is named {name}"))),
        _ => Err(Error::Query(format!("more than one {noun} is named {name}; keep the handle instead"))),
    }
}
