use crate::Var;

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
