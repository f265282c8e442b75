//! One file for each command: its arguments, and what it does with them.

pub mod adequacy;
pub mod batch;
pub mod compare;
pub mod completions;
pub mod convert;
pub mod example;
pub mod explain;
pub mod export;
pub mod info;
pub mod initial_conditions;
pub mod instances;
pub mod market;
pub mod randomize;
pub mod report;
mod simulate;
pub mod slice;
pub mod solve;
pub mod validate;
