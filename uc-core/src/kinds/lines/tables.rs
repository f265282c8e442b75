//! The tables of results.

use crate::component::{Component, NestedOutput, Output, Role, Subset};

pub(crate) const FLOW: Output = Output::new("Line flow (MW)", "line_flow").in_05("Branch: Base flow (MW)");
pub(super) const OVERFLOW: Output =
    Output::new("Line overflow (MW)", "line_overflow").in_05("Branch: Overflow (MW)").overflow();
pub(super) const NORMAL_PRICE: Output =
    Output::new("Normal limit shadow price ($/MW)", "normal_limit_price").role(Role::Price);
pub(crate) const EMERGENCY_PRICE: NestedOutput = NestedOutput {
    output: Output::price("Emergency limit shadow price ($/MW)", "emergency_limit_price"),
    inner: |scenario| ("contingency", scenario.contingencies.iter().map(Component::name).collect()),
    csv: ("contingencies", ["line", "contingency"]),
};

const WITH_ANGLE_LIMITS: Subset = Subset {
    title: "Angle limits",
    file: "angle_limits",
    contains: |scenario, nth| scenario.lines[nth].has_angle_limit(),
};
pub(crate) const ANGLE_PRICE: Output =
    Output::price("Angle limit shadow price ($/MW)", "shadow_price").only(&WITH_ANGLE_LIMITS);

pub(super) const ALL: &[Output] = &[FLOW, OVERFLOW, NORMAL_PRICE, ANGLE_PRICE];
