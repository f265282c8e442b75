//! The tables of results.

use crate::component::{Output, Role};

pub(crate) const FLOW: Output = Output::new("Link flow (MW)", "flow");
pub(super) const COST: Output = Output::cost("Link cost ($)");
pub(super) const RENT: Output = Output::new("Link congestion rent ($)", "congestion_rent").role(Role::Revenue);
