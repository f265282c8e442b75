//! The tables of results.

use crate::component::Output;

pub(crate) const CLEARED: Output = Output::new("Virtual: Cleared (MW)", "cleared").in_05("Virtual: Cleared (MW)");
pub(super) const COST: Output = Output::cost("Virtual: Cost ($)");
pub(super) const REVENUE: Output = Output::revenue("Virtual: Revenue ($)");
