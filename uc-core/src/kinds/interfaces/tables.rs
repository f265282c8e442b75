//! The tables of results.

use crate::component::Output;

pub(super) const FLOW: Output = Output::new("Interface: Flow (MW)", "flow").in_05("Interface: Flow (MW)");
pub(super) const OVERFLOW: Output =
    Output::new("Interface: Overflow (MW)", "overflow").in_05("Interface: Overflow (MW)").overflow();
pub(super) const PENALTY: Output =
    Output::cost("Interface: Overflow penalty ($)").in_05("Interface: Overflow penalty ($)");
pub(crate) const SHADOW_PRICE: Output = Output::price("Interface: Shadow price ($/MW)", "shadow_price");
