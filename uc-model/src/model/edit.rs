//! Changes to existing variables and rows. Each is checked first, and a refused one changes nothing.

use super::{Fault, Kind, Model};
use crate::{Row, Var};

type Checked = Result<(), String>;

/// The integer variables that [`Model::relax_integrality`] made continuous.
#[derive(Clone, Debug)]
#[must_use = "pass it to `restore_integrality` to undo the relaxation"]
pub struct Relaxation(Vec<(Var, Kind)>);

impl Model {
    /// Holds a variable at a value within its bounds, until [`unfix`](Self::unfix).
    #[track_caller]
    pub fn fix(&mut self, var: Var, value: impl Into<f64>) {
        let value = value.into();
        self.edit_variable("fix", var, |model, column| {
            let (lower, upper) = model.declared_bounds(column);
            if !(value.is_finite() && lower <= value && value <= upper) {
                return Err(format!("{value} is outside its bounds [{lower}, {upper}]"));
            }
            model.apply_bounds(column, (value, value))?;
            model.unfixed_bounds.insert(column as u32, (lower, upper));
            Ok(())
        });
    }

    /// Gives a fixed variable its bounds back. It does nothing to another.
    #[track_caller]
    pub fn unfix(&mut self, var: Var) {
        self.edit_variable("unfix", var, |model, column| {
            model.apply_bounds(column, model.declared_bounds(column))?;
            model.unfixed_bounds.remove(&(column as u32));
            Ok(())
        });
    }

    /// Sets both bounds, which may be infinite. A fixed variable is released; a binary stays within 0 and 1.
    #[track_caller]
    pub fn set_bounds(&mut self, var: Var, lower: impl Into<f64>, upper: impl Into<f64>) {
        self.change_bounds(var, Some(lower.into()), Some(upper.into()));
    }

    /// Like [`set_bounds`](Self::set_bounds), for the lower bound alone.
    #[track_caller]
    pub fn set_lower_bound(&mut self, var: Var, lower: impl Into<f64>) {
        self.change_bounds(var, Some(lower.into()), None);
    }

    /// Like [`set_bounds`](Self::set_bounds), for the upper bound alone.
    #[track_caller]
    pub fn set_upper_bound(&mut self, var: Var, upper: impl Into<f64>) {
        self.change_bounds(var, None, Some(upper.into()));
    }

    /// Makes a variable continuous, integer or binary. Making it binary also narrows its bounds to 0 and 1.
    #[track_caller]
    pub fn set_kind(&mut self, var: Var, kind: Kind) {
        self.edit_variable("set the kind of", var, |model, column| {
            let (lower, upper) = model.columns.bounds(column);
            model.apply_bounds(column, kind.restrict(lower, upper))?;
            model.columns.kind[column] = kind;
            if let Some(bounds) = model.unfixed_bounds.get_mut(&(column as u32)) {
                *bounds = kind.restrict(bounds.0, bounds.1);
            }
            Ok(())
        });
    }

    /// Makes every variable continuous, within the bounds it has.
    pub fn relax_integrality(&mut self) -> Relaxation {
        let kinds = self.variables().zip(self.columns.kind.iter().copied());
        let integers: Vec<_> = kinds.filter(|(_, kind)| kind.is_integer()).collect();
        integers.iter().for_each(|&(var, _)| self.set_kind(var, Kind::Continuous));
        Relaxation(integers)
    }

    /// Undoes [`relax_integrality`](Self::relax_integrality).
    #[track_caller]
    pub fn restore_integrality(&mut self, relaxation: Relaxation) {
        for (var, kind) in relaxation.0 {
            self.set_kind(var, kind);
        }
    }

    /// Sets a variable's coefficient in the objective.
    #[track_caller]
    pub fn set_objective_coefficient(&mut self, var: Var, coefficient: impl Into<f64>) {
        let coefficient = coefficient.into();
        self.edit_variable("set the objective coefficient of", var, |model, column| {
            model.columns.cost[column] = finite(coefficient)?;
            Ok(())
        });
    }

    /// Suggests a value to the next solves of a mixed-integer model. The solver completes a partial start.
    #[track_caller]
    pub fn set_start(&mut self, var: Var, value: impl Into<f64>) {
        match (self.column_of(var), finite(value.into())) {
            (Ok(column), Ok(value)) => {
                if self.starts.len() <= column {
                    self.starts.resize(self.columns.len(), f64::NAN);
                }
                self.starts[column] = value;
            }
            (Err(cause), _) => self.refuse(format!("cannot set a start: {cause}")),
            (_, Err(cause)) => self.refuse(format!("cannot set the start of {}: {cause}", self.variable_name(var))),
        }
    }

    /// Removes every start.
    pub fn clear_starts(&mut self) {
        self.starts.clear();
    }

    /// Sets a variable's coefficient in a row, counted with all variables on the left. Zero removes the term.
    #[track_caller]
    pub fn set_coefficient(&mut self, row: Row, var: Var, coefficient: impl Into<f64>) {
        let coefficient = coefficient.into();
        self.edit_row("set a coefficient in", row, |model, position| {
            let column = model.column_of(var)?;
            finite(coefficient).map_err(|cause| format!("for {}, {cause}", model.variable_label(column)))?;
            model.require_plain(position)?;
            model.rows.set_coefficient(position, column, coefficient);
            model.changes.coefficient_changed(position, column);
            Ok(())
        });
    }

    /// Sets the right-hand side of an equation or a one-sided row, counted with all constants on the right.
    #[track_caller]
    pub fn set_rhs(&mut self, row: Row, rhs: impl Into<f64>) {
        let rhs = rhs.into();
        self.edit_row("set the right-hand side of", row, |model, position| {
            let bounds = match model.rows.bounds(position) {
                (lower, upper) if lower == upper => (rhs, rhs),
                (lower, upper) if lower.is_finite() == upper.is_finite() => {
                    return Err("it has two sides or none; use `set_row_bounds`".to_owned());
                }
                (f64::NEG_INFINITY, _) => (f64::NEG_INFINITY, rhs),
                _ => (rhs, f64::INFINITY),
            };
            model.apply_row_bounds(position, bounds)
        });
    }

    /// Sets both limits of a row; either may be infinite.
    #[track_caller]
    pub fn set_row_bounds(&mut self, row: Row, lower: impl Into<f64>, upper: impl Into<f64>) {
        let bounds = (lower.into(), upper.into());
        self.edit_row("set the limits of", row, |model, position| model.apply_row_bounds(position, bounds));
    }

    /// Removes a row. Every other handle stays valid.
    #[track_caller]
    pub fn delete_row(&mut self, row: Row) {
        self.edit_row("delete", row, |model, position| {
            let mut next = Some(position);
            while let Some(position) = next {
                model.rows.delete(position);
                model.changes.row_changed(position);
                next = model.indicators.remove(position);
            }
            Ok(())
        });
    }

    #[track_caller]
    fn edit_variable(&mut self, action: &str, var: Var, edit: impl FnOnce(&mut Self, usize) -> Checked) {
        match self.column_of(var).map(|column| edit(self, column)) {
            Err(cause) => self.refuse(format!("cannot {action} a variable: {cause}")),
            Ok(Err(cause)) => self.refuse(format!("cannot {action} {}: {cause}", self.variable_name(var))),
            Ok(Ok(())) => {
                self.changes.column_changed(var.index());
                self.touch(|model| format!("variable {} was edited", model.variable_name(var)));
            }
        }
    }

    #[track_caller]
    fn edit_row(&mut self, action: &str, row: Row, edit: impl FnOnce(&mut Self, usize) -> Checked) {
        match self.position_of(row).map(|position| edit(self, position)) {
            Err(cause) => self.refuse(format!("cannot {action} a row: {cause}")),
            Ok(Err(cause)) => self.refuse(format!("cannot {action} row {}: {cause}", self.row_name(row))),
            Ok(Ok(())) => self.touch(|model| format!("row {} was edited", model.row_name(row))),
        }
    }

    #[track_caller]
    fn change_bounds(&mut self, var: Var, lower: Option<f64>, upper: Option<f64>) {
        self.edit_variable("set the bounds of", var, |model, column| {
            let declared = model.declared_bounds(column);
            let (lower, upper) = (lower.unwrap_or(declared.0), upper.unwrap_or(declared.1));
            model.require_sound((lower, upper))?;
            model.apply_bounds(column, model.columns.kind[column].restrict(lower, upper))?;
            model.unfixed_bounds.remove(&(column as u32));
            Ok(())
        });
    }

    fn declared_bounds(&self, column: usize) -> (f64, f64) {
        self.unfixed_bounds.get(&(column as u32)).copied().unwrap_or(self.columns.bounds(column))
    }

    fn apply_bounds(&mut self, column: usize, (lower, upper): (f64, f64)) -> Checked {
        let widens = lower < self.columns.lower[column] || upper > self.columns.upper[column];
        if let Some(objection) = widens.then(|| self.indicator_objection(column, (lower, upper))).flatten() {
            return Err(objection);
        }
        (self.columns.lower[column], self.columns.upper[column]) = (lower, upper);
        if widens {
            self.refresh_indicators(column);
        }
        Ok(())
    }

    fn apply_row_bounds(&mut self, position: usize, bounds: (f64, f64)) -> Checked {
        self.require_plain(position)?;
        self.require_sound(bounds)?;
        self.rows.set_bounds(position, bounds.0, bounds.1);
        self.changes.row_changed(position);
        Ok(())
    }

    fn require_sound(&self, (lower, upper): (f64, f64)) -> Checked {
        Fault::in_bounds(lower, upper).map_or(Ok(()), |fault| Err(format!("it then {}", fault.describe(self))))
    }

    fn require_plain(&self, position: usize) -> Checked {
        if self.indicators.contains(position) {
            return Err("it is an indicator row; delete it and add another".to_owned());
        }
        Ok(())
    }
}

fn finite(value: f64) -> Result<f64, String> {
    if value.is_finite() { Ok(value) } else { Err(format!("{value} is not a finite number")) }
}
