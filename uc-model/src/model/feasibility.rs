use std::fmt;

use super::{Model, show_number};
use crate::{Row, Var};

/// One way in which a point breaks a model.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Infeasibility {
    /// The row that is broken, if it is a row.
    pub row: Option<Row>,
    /// The variable whose bounds or integrality are broken, if it is a variable.
    pub variable: Option<Var>,
    /// The name of that row or variable.
    pub name: String,
    /// Its value at the point.
    pub value: f64,
    /// The distance to the nearest allowed value; infinite if the value is not a number.
    pub amount: f64,
    rule: String,
}

impl fmt::Display for Infeasibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is {}, but must be {}", self.name, show_number(self.value), self.rule)
    }
}

impl Model {
    /// Every bound, integrality condition and row that a point breaks by more than `tolerance`, worst first.
    pub fn feasibility_report(&self, value_of: impl FnMut(Var) -> f64, tolerance: f64) -> Vec<Infeasibility> {
        let point: Vec<f64> = self.variables().map(value_of).collect();
        let mut report = Vec::new();
        for (var, &value) in self.variables().zip(&point) {
            let fraction = (value - value.round()).abs();
            let not_whole = self.columns.kind[var.index()].is_integer() && fraction > tolerance;
            let outside = excess(value, self.columns.bounds(var.index()), tolerance);
            for (amount, rule) in outside.into_iter().chain(not_whole.then(|| (fraction, "a whole number".to_owned())))
            {
                let name = self.variable_name(var);
                report.push(Infeasibility { row: None, variable: Some(var), name, value, amount, rule });
            }
        }
        for row in self.rows() {
            let value = self.rows.terms(row.index()).map(|(column, coefficient)| coefficient * point[column]).sum();
            if let Some((amount, rule)) = excess(value, self.rows.bounds(row.index()), tolerance) {
                let name = self.row_name(row);
                report.push(Infeasibility { row: Some(row), variable: None, name, value, amount, rule });
            }
        }
        report.sort_by(|first, second| second.amount.total_cmp(&first.amount));
        report
    }
}

fn excess(value: f64, (lower, upper): (f64, f64), tolerance: f64) -> Option<(f64, String)> {
    if !value.is_finite() {
        Some((f64::INFINITY, "a finite number".to_owned()))
    } else if value < lower - tolerance {
        Some((lower - value, format!("at least {}", show_number(lower))))
    } else if value > upper + tolerance {
        Some((value - upper, format!("at most {}", show_number(upper))))
    } else {
        None
    }
}
