//! The tables of results.

use crate::component::Output;

pub(super) const DRAW: Output = Output::new("Shunt: Draw (MW)", "draw");
