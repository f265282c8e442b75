//! New instances from old ones.

mod initial_conditions;
mod randomize;
mod single_outages;

pub use randomize::XavQiuAhm2021;
