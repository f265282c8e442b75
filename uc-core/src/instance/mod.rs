//! The data of a problem: typed, checked, and immutable once it is an [`Instance`].

mod incidental;
mod kind;
mod lists;
mod names;
mod numbered;
mod scenario;
mod store;
mod topology;

use std::collections::HashSet;
use std::sync::Arc;

pub(crate) use incidental::Incidental;
pub use kind::ComponentKind;
pub(crate) use lists::StoredList;
pub use numbered::Numbered;
pub(crate) use numbered::enumerated;
pub(crate) use scenario::WaterValue;
pub use scenario::{Scenario, UnitKind};

use crate::Diagnostics;

/// The format that an instance was read in, whose keys its solutions get.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Spelling {
    UpTo03,
    #[default]
    In04,
    In05,
}

/// A problem that is known to be well formed: one [`Scenario`], or several that share their commitment.
///
/// Cloning it is cheap. Two instances are equal if they describe the same data, whichever file they came from.
#[derive(Clone, Debug)]
pub struct Instance {
    pub(crate) scenarios: Arc<[Scenario]>,
    pub(crate) allows_surplus: bool,
    pub(crate) first_step: usize,
    pub(crate) spelling: Spelling,
    pub(crate) warnings: Arc<Diagnostics>,
}

impl PartialEq for Instance {
    fn eq(&self, other: &Self) -> bool {
        self.scenarios == other.scenarios && self.allows_surplus == other.allows_surplus
    }
}

impl Instance {
    /// The same instance, in which production above the load is allowed at the power balance penalty, or is only if
    /// [its data](Scenario::allows_surplus) says so, which is the default. Files do not record this.
    #[must_use]
    pub fn allow_surplus(self, allows_surplus: bool) -> Self {
        Self { allows_surplus, ..self }
    }

    /// Whether [surplus](Self::allow_surplus) is allowed.
    pub fn allows_surplus(&self) -> bool {
        self.allows_surplus || self.scenarios.iter().any(|scenario| scenario.allows_surplus)
    }

    /// The same instance, in which only the lines of a contingency count and its generators are not lost, or in which
    /// they are. They are by default, and files do not record it.
    #[must_use]
    pub fn skip_generator_outages(self, skips: bool) -> Self {
        if self.scenarios.iter().all(|scenario| scenario.skips_generator_outages == skips) {
            return self;
        }
        let scenarios =
            self.scenarios.iter().map(|scenario| Scenario { skips_generator_outages: skips, ..scenario.clone() });
        Self { scenarios: scenarios.collect(), ..self }
    }

    /// The number of steps.
    pub fn steps(&self) -> usize {
        self.scenario().steps
    }

    /// Where its first step lies in the instance that it was [sliced](Self::slice) from, or in a market's day. It is 0
    /// otherwise, and files do not record it.
    pub fn first_step(&self) -> usize {
        self.first_step
    }

    /// One of its scenarios, as a problem of its own.
    pub(crate) fn only(&self, position: usize) -> Self {
        Self { scenarios: Arc::new([self.scenarios[position].clone()]), warnings: Arc::default(), ..*self }
    }

    /// What the names of one scenario's variables and rows start with.
    pub(crate) fn name_prefix(&self, position: usize) -> String {
        if self.scenarios.len() > 1 { format!("{}.", self.scenarios[position].name) } else { String::new() }
    }

    /// The only scenario, or the first of several.
    pub fn scenario(&self) -> &Scenario {
        &self.scenarios[0]
    }

    /// Every scenario.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// Each scenario's weight, scaled so that they add up to one.
    pub fn probabilities(&self) -> Vec<f64> {
        let total: f64 = self.scenarios.iter().map(|scenario| scenario.weight).sum();
        self.scenarios.iter().map(|scenario| scenario.weight / total).collect()
    }

    /// How many contingencies name generators whose loss is [skipped](Self::skip_generator_outages). One that several
    /// scenarios share counts once.
    pub fn skipped_contingencies(&self) -> usize {
        let skipping = self.scenarios.iter().filter(|scenario| scenario.skips_generator_outages);
        let skipped = skipping.flat_map(|scenario| &scenario.contingencies).filter(|lost| lost.loses_units());
        skipped.map(|lost| &lost.name).collect::<HashSet<_>>().len()
    }

    /// What was repaired, skipped or doubted in the data.
    pub fn warnings(&self) -> &Diagnostics {
        &self.warnings
    }
}
