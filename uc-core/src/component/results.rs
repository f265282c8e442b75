//! What the builder records of one scenario, for reading a point of the model.

use std::collections::HashMap;

use super::handle::Families;
use crate::component::{ComponentKind, Output};
use crate::{Family, Key, LinExpr, Row, Var};

/// How a point of the model becomes a schedule.
#[derive(Clone, Default)]
pub(crate) struct Results {
    pub families: Families,
    pub tables: Vec<(ComponentKind, Output, Source)>,
    /// Each with the factor on its duals.
    pub priced_rows: Vec<(ComponentKind, Output, Family<Row, 2>, f64)>,
    /// By product, then step, the reserve that counts towards it directly.
    pub provided: HashMap<String, Vec<LinExpr>>,
    /// By product and unit, then step, the part of that which is in the product's own table.
    pub holdings: HashMap<(String, String), Vec<LinExpr>>,
    /// If the scenario comes about, the cost of the kinds that do not weigh their own.
    pub cost: LinExpr,
    /// Their quadratic costs, each a variable with the factor on its square.
    pub squares: Vec<(Var, f64)>,
    /// For each bound on a sum of flows, the table of what one more MW of it would save.
    pub bound_prices: Vec<(ComponentKind, Output)>,
    /// Their integer variables.
    pub integers: Vec<Var>,
    pub switched: Vec<SwitchedEntry>,
    pub hard_limits: Vec<HardLimit>,
    /// The slacks that pay a penalty and have no field in the dispatch, each with its step.
    pub soft_limits: Vec<(Var, usize)>,
}

/// An entry that is switched on and off, with the first column of each family. Each has one for every step.
#[derive(Clone)]
pub(crate) struct SwitchedEntry {
    pub noun: &'static str,
    /// In quotes.
    pub name: String,
    pub is_on: usize,
    pub switch_on: usize,
    pub switch_off: usize,
    pub above_minimum: usize,
    pub piece: usize,
}

/// A slack that a bound holds at zero, and what it means if only raising it gives a schedule.
#[derive(Clone)]
pub(crate) struct HardLimit {
    pub slack: Var,
    pub step: usize,
    /// The sentence, up to "by" and the amount.
    pub what: String,
    /// What follows the amount.
    pub unit: &'static str,
}

#[derive(Clone)]
pub(crate) enum Source {
    Variables(Family<Var, 2>),
    Expressions(Family<LinExpr, 2>),
    Decisions(Family<Var, 1>),
}

impl Source {
    /// `None` where the family is sparse.
    pub fn at(&self, entry: Key<'_>, step: usize) -> Option<LinExpr> {
        match self {
            Self::Variables(family) => family.get((entry, step)).map(|&var| var.into()),
            Self::Expressions(family) => family.get((entry, step)).cloned(),
            Self::Decisions(family) => family.get(entry).map(|&var| var.into()),
        }
    }
}

/// A cost of `factor` × x² that the model is yet to get.
pub(crate) struct Squared {
    pub x: Var,
    pub factor: f64,
    /// The first tangents are spread over this much of its range, as it is unlikely to go further.
    pub likely_range: f64,
}
