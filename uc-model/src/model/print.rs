//! Rows and models as people read them.

use std::fmt;

use super::{Kind, Model, Sense};
use crate::{Linear, Row, Var};

impl Model {
    /// An expression as text: `2 x[0] - y + 5`.
    pub fn show_expression(&self, expression: impl Linear) -> String {
        let terms = expression.terms().map(|(var, coefficient)| (coefficient, self.variable_name(var)));
        let constant = (expression.constant() != 0.0).then(|| (expression.constant(), String::new()));
        let mut text = String::new();
        for (coefficient, name) in terms.chain(constant) {
            text += match (text.is_empty(), coefficient < 0.0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            text += &match coefficient.abs() {
                size if name.is_empty() => show_number(size),
                1.0 => name,
                size => format!("{} {name}", show_number(size)),
            };
        }
        if text.is_empty() { "0".to_owned() } else { text }
    }

    /// A row as text: `cap[3]: x[3] - 10 on[3] <= 0`.
    pub fn show_row(&self, row: Row) -> String {
        match (self.row_terms(row), self.row_bounds(row)) {
            (Ok(terms), Ok(bounds)) => {
                format!("{}: {}", self.row_name(row), limited(self.show_expression(terms), bounds))
            }
            (Err(error), _) | (_, Err(error)) => format!("<{error}>"),
        }
    }

    /// A variable's bounds and kind as text: `0 <= x[3] <= 10, integer`.
    pub fn show_variable(&self, var: Var) -> String {
        let Ok(column) = self.column_of(var) else { return self.variable_name(var) };
        let (name, bounds) = (self.variable_label(column), self.columns.bounds(column));
        match self.columns.kind[column] {
            Kind::Binary if bounds == (0.0, 1.0) => format!("{name} binary"),
            Kind::Binary => format!("{}, binary", limited(name, bounds)),
            Kind::Integer => format!("{}, integer", limited(name, bounds)),
            Kind::Continuous => limited(name, bounds),
        }
    }
}

fn limited(body: String, bounds: (f64, f64)) -> String {
    match bounds {
        (f64::NEG_INFINITY, f64::INFINITY) => format!("{body} free"),
        (f64::NEG_INFINITY, upper) => format!("{body} <= {}", show_number(upper)),
        (lower, f64::INFINITY) => format!("{body} >= {}", show_number(lower)),
        (lower, upper) if lower == upper => format!("{body} == {}", show_number(lower)),
        (lower, upper) => format!("{} <= {body} <= {}", show_number(lower), show_number(upper)),
    }
}

/// The shortest text that reads back as the same number.
pub(crate) fn show_number(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        1e-4..1e15 => value.to_string(),
        _ => format!("{value:e}"),
    }
}

/// The whole model. With a precision, as in `{:.10}`, at most that many rows and variables.
impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let most = f.precision().unwrap_or(usize::MAX);
        let sense = if self.sense == Sense::Minimize { "Minimize" } else { "Maximize" };
        writeln!(f, "{sense} {}", self.show_expression(self.objective()))?;
        let mut section = |title: &str, count: usize, lines: &mut dyn Iterator<Item = String>| {
            writeln!(f, "{title}")?;
            lines.take(most).try_for_each(|line| writeln!(f, "  {line}"))?;
            if count > most { writeln!(f, "  … and {} more", count - most) } else { Ok(()) }
        };
        section("Subject to", self.row_count(), &mut self.rows().map(|row| self.show_row(row)))?;
        section("Variables", self.variable_count(), &mut self.variables().map(|var| self.show_variable(var)))
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Model with {} variables and {} rows", self.variable_count(), self.row_count())
    }
}
