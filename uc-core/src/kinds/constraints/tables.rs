//! The tables of results.

use crate::component::Output;

pub(super) const VALUE: Output = Output::new("Constraint: Value", "value").required();
pub(super) const VIOLATION: Output = Output::new("Constraint: Violation", "violation");
pub(super) const SHADOW_PRICE: Output = Output::price("Constraint: Shadow price ($)", "shadow_price");
