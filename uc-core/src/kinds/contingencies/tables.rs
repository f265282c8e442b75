//! The tables of results.

use crate::component::{Component, Output};

pub(super) const SHORTFALL: Output = Output::new("Contingency shortfall (MW)", "shortfall")
    .of(|scenario| ("contingency", scenario.contingencies.iter().map(Component::name).collect()));
