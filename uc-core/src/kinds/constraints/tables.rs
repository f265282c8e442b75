//! The tables of results.

use crate::component::Output;

pub(crate) const VALUE: Output = Output::new("Constraint: Value", "value").required();
pub(crate) const VIOLATION: Output = Output::new("Constraint: Violation", "violation");
pub(crate) const SHADOW_PRICE: Output = Output::price("Constraint: Shadow price ($)", "shadow_price");
