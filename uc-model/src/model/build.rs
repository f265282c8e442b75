//! Commits what the macros staged: all of it, or nothing.

use crate::runtime::Sink;
use std::sync::Arc;

use super::names::Named;
use super::{Fault, Model, Sense};
use crate::handle::NEVER_ADDED;
use crate::key_set::{KeyRecorder, KeySet};
use crate::runtime::{RowStage, VariableStage};
use crate::{Family, Kind, LinExpr, Row, Var};

#[doc(hidden)]
impl Model {
    pub fn __stage_variables(&mut self) -> VariableStage {
        self.spare_variables.take().unwrap_or_default()
    }

    pub fn __stage_rows(&mut self) -> RowStage {
        self.spare_rows.take().unwrap_or_else(|| RowStage::new(self.variable_lineage.clone()))
    }

    #[track_caller]
    pub fn __add_variable(&mut self, name: &'static str, stage: VariableStage) -> Var {
        let index = self.columns.len() as u32;
        Var { index, tag: self.commit_variables(self.named(name.into(), None), stage) }
    }

    #[track_caller]
    pub fn __add_variables<const N: usize>(
        &mut self,
        name: &'static str,
        keys: KeyRecorder<N>,
        stage: VariableStage,
    ) -> Family<Var, N> {
        let (first, keys) = (self.columns.len() as u32, keys.finish());
        let tag = self.commit_variables(self.named(name.into(), Some(keys.clone())), stage);
        let members = (first..first + keys.len() as u32).map(|index| Var { index, tag }).collect();
        Family::new(name, keys, members)
    }

    #[track_caller]
    pub fn __add_row(&mut self, name: &'static str, stage: RowStage) -> Row {
        let index = self.rows.len() as u32;
        Row { index, tag: self.commit_rows(self.named(name.into(), None), stage) }
    }

    #[track_caller]
    pub fn __add_rows<const N: usize>(
        &mut self,
        name: &'static str,
        keys: KeyRecorder<N>,
        stage: RowStage,
    ) -> Family<Row, N> {
        let (first, keys) = (self.rows.len() as u32, keys.finish());
        let tag = self.commit_rows(self.named(name.into(), Some(keys.clone())), stage);
        let members = (first..first + keys.len() as u32).map(|index| Row { index, tag }).collect();
        Family::new(name, keys, members)
    }

    /// Replaces the objective, or adds to it if there is no `sense`.
    #[track_caller]
    pub fn __objective(&mut self, sense: Option<Sense>, terms: &LinExpr) {
        let term_fault = |&(var, coefficient): &(Var, f64)| match self.column_of(var) {
            Err(_) => Some(Fault::Stranger(var)),
            Ok(_) => (!coefficient.is_finite()).then_some(Fault::Coefficient(var.index, coefficient)),
        };
        let constant_fault = (!terms.constant.is_finite()).then_some(Fault::Number("constant", terms.constant));
        if let Some(fault) = terms.terms.iter().find_map(term_fault).or(constant_fault) {
            return self.refuse(format!("the objective {}", fault.describe(self)));
        }
        if let Some(sense) = sense {
            self.sense = sense;
            self.objective_constant = 0.0;
            self.columns.cost.fill(0.0);
            (0..self.columns.len()).for_each(|column| self.changes.column_changed(column));
        }
        for &(var, coefficient) in &terms.terms {
            self.columns.cost[var.index()] += coefficient;
            self.changes.column_changed(var.index());
        }
        self.objective_constant += terms.constant;
        self.touch(|_| "the objective changed".to_owned());
    }
}

impl Model {
    /// Adds a variable whose name is known only at run time.
    pub fn add_named_variable(&mut self, name: String, bounds: (f64, f64), kind: Kind, cost: f64) {
        let mut stage = self.__stage_variables();
        stage.push(bounds.0, bounds.1, kind, cost);
        self.commit_variables(self.named(name.into(), None), stage);
    }

    /// Adds a row whose name is known only at run time. Its terms are columns of this model, with their coefficients.
    pub fn add_named_row(&mut self, name: String, bounds: (f64, f64), terms: &[(usize, f64)]) {
        let mut stage = self.__stage_rows();
        terms.iter().for_each(|&(column, coefficient)| stage.push_term(self.var_at(column), coefficient));
        stage.end_row(bounds.0, bounds.1);
        self.commit_rows(Named { name: name.into(), prefix: None, keys: None }, stage);
    }

    fn named(&self, name: std::borrow::Cow<'static, str>, keys: Option<Arc<KeySet>>) -> Named {
        Named { name, prefix: self.name_prefix.clone(), keys }
    }

    /// Returns the tag of the new handles.
    #[track_caller]
    fn commit_variables(&mut self, named: Named, mut stage: VariableStage) -> u32 {
        if let Some((member, fault)) = stage.fault.or_else(|| named.repeated_key()) {
            self.refuse(format!("{} {}", named.subject("variable", member), fault.describe(self)));
            return NEVER_ADDED;
        }
        let first = self.columns.len();
        if stage.columns.len() > 0 {
            if !stage.starts.is_empty() {
                self.starts.resize(first, f64::NAN);
                self.starts.append(&mut stage.starts);
            }
            self.columns.append(&mut stage.columns);
            self.variable_names.push(first, named);
            self.touch(|model| format!("variable {} was added", model.variable_label(first)));
        }
        self.spare_variables = Some(stage);
        self.variable_lineage.tag
    }

    /// Returns the tag of the new handles.
    #[track_caller]
    fn commit_rows(&mut self, named: Named, mut stage: RowStage) -> u32 {
        let fault = stage.fault.or_else(|| named.repeated_key());
        let indicators = match fault.map_or_else(|| self.prepare_indicators(&stage), Err) {
            Ok(indicators) => indicators,
            Err((member, fault)) => {
                self.refuse(format!("{} {}", named.subject("row", member), fault.describe(self)));
                return NEVER_ADDED;
            }
        };
        let first = self.rows.len();
        if stage.block.len() > 0 {
            self.rows.append(&mut stage.block);
            self.row_names.push(first, named);
            self.touch(|model| format!("row {} was added", model.row_label(first)));
        }
        stage.clear();
        self.spare_rows = Some(stage);
        self.install_indicators(first, indicators);
        self.row_lineage.tag
    }
}
