//! A sparse mixed-integer linear model, written in JuMP-like macros, that can be edited and solved again.
//!
//! This crate knows no solver: `uc-backends` provides HiGHS and CBC, and [`backend`] is the contract for another.
//!
//! ```
//! use uc_model::{Model, constraint, objective, variable};
//!
//! let (weight, worth) = ([3, 4, 5], [4.0, 5.5, 6.0]);
//! let mut model = Model::new();
//! let take = variable!(model, take[i in 0..3], Bin);
//! let fits = constraint!(model, fits, sum(weight[i] * take[i] for i in 0..3) <= 8);
//! objective!(model, Max, sum(worth[i] * take[i] for i in 0..3));
//! assert_eq!(model.show_row(fits), "fits: 3 take[0] + 4 take[1] + 5 take[2] <= 8");
//! ```
//!
//! # Mistakes
//!
//! The macros and the edits return no `Result`. One that is given a NaN or another model's handle changes nothing,
//! and the model keeps the error: solving or writing the model returns it, with the row or variable and the line
//! of code at fault. [`Model::check`] asks earlier, and [`Model::take_error`] clears it.

pub mod atomic;
mod decode;
mod error;
mod expr;
mod family;
mod files;
mod handle;
mod key;
mod key_set;
mod macros;
mod model;
#[allow(missing_docs)]
mod runtime;
mod solve;

pub use decode::decode;
pub use error::{Error, Result};
pub use expr::{LinExpr, Linear};
pub use family::Family;
pub use files::FileFormat;
pub use handle::{Row, Var};
pub use key::{AsKey, Key, Keys};
pub use model::{Infeasibility, Kind, Model, Relaxation, Sense};
pub use solve::{Conflict, Interrupt, Progress, SolveOptions, SolveReport, Solver, Termination, backend, relative_gap};

/// What the macros expand to. Not part of the API.
#[doc(hidden)]
pub mod __private {
    pub use crate::key_set::KeyRecorder;
    pub use crate::runtime::*;
    pub use crate::{Kind, LinExpr, Sense};
    pub use uc_macros as macros;
}
