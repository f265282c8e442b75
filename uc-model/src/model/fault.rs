use super::Model;
use crate::Var;
use crate::handle::stranger;

/// Why a row, a variable or the objective is unsound. It is put into words only if it is reported.
#[derive(Clone, Copy)]
pub(crate) enum Fault {
    Stranger(Var),
    Coefficient(u32, f64),
    Number(&'static str, f64),
    RepeatedKey,
    NotBinary(u32),
    /// An indicator row's variable, and the bound that it lacks.
    Unbounded(u32, &'static str),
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
