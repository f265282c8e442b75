//! One file for each command: its arguments, and what it does with them.

pub mod convert;
pub mod export;
pub mod info;
pub mod initial_conditions;
pub mod instances;
pub mod randomize;
pub mod slice;
pub mod solve;
pub mod validate;
