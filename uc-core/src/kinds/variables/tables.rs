//! The tables of results.

use crate::component::Output;

pub(crate) const VALUE: Output = Output::new("Variable: Value", "value");
pub(super) const COST: Output = Output::cost("Variable: Cost ($)");
pub(super) const REVENUE: Output = Output::revenue("Variable: Revenue ($)");
