//! The data of a problem: typed, checked, and immutable once it is an [`Instance`].

mod check;
mod fit;
mod incidental;
pub(crate) mod keys;
mod lists;
mod names;
mod other_lists;
mod scenario;
mod series;
pub(crate) mod topology;

use std::collections::HashSet;
use std::sync::Arc;

pub(crate) use check::MOST_STEPS;
pub(crate) use incidental::Incidental;
pub(crate) use lists::{in_file_order, with_built_in};
pub use scenario::Scenario;
pub(crate) use scenario::positions;
pub use series::Series;

use crate::components::thermal;
use crate::diagnostic::Findings;
use crate::{Diagnostics, Error, Result};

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
    scenarios: Arc<[Scenario]>,
    allows_surplus: bool,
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
    /// Checks a scenario, and makes the repairs that reading a file makes.
    pub fn new(scenario: Scenario) -> Result<Self> {
        Self::checked(scenario, Findings::default())
    }

    /// Adds the findings about the data to those of the reader, which has left a NaN wherever it failed.
    pub(crate) fn checked(scenario: Scenario, findings: Findings) -> Result<Self> {
        Self::checked_from(0, scenario, findings)
    }

    /// Likewise for the part of a horizon that begins at this step.
    fn checked_from(first_step: usize, mut scenario: Scenario, mut findings: Findings) -> Result<Self> {
        check::check(&mut scenario, &mut findings);
        if !findings.errors.is_empty() {
            return Err(Error::Input(Diagnostics(findings.errors)));
        }
        repair(&mut scenario, &mut findings);
        if first_step == 0 {
            thermal::outages::settle(&mut scenario, &mut findings);
        }
        topology::warn_of_islands(&scenario, &mut findings);
        let warnings = Arc::new(Diagnostics(findings.warnings));
        Ok(Self {
            scenarios: Arc::new([scenario]),
            allows_surplus: false,
            first_step,
            spelling: Spelling::default(),
            warnings,
        })
    }

    /// One two-stage problem with the scenarios of all these instances. They must have the same steps, and the same
    /// thermal units with the same minimum times and initial status.
    pub fn from_scenarios(instances: &[Self]) -> Result<Self> {
        let first = instances.first().ok_or_else(|| Error::Argument("an instance needs a scenario".to_owned()))?;
        if instances.len() == 1 {
            return Ok(first.clone());
        }
        let mut scenarios: Vec<_> = instances.iter().flat_map(|instance| instance.scenarios()).cloned().collect();
        let mut warnings: Vec<_> = instances.iter().flat_map(|instance| instance.warnings().iter().cloned()).collect();
        warnings.extend(fit::align(&mut scenarios)?);
        Ok(Self { scenarios: scenarios.into(), warnings: Arc::new(Diagnostics(warnings)), ..first.clone() })
    }

    /// Another instance, with `change` made to every scenario and checked.
    pub fn edit(&self, mut change: impl FnMut(&mut Scenario)) -> Result<Self> {
        let edit_one = |scenario: &Scenario| {
            let mut scenario = scenario.clone();
            change(&mut scenario);
            let Self { scenarios, warnings, .. } = Self::checked_from(self.first_step, scenario, Findings::default())?;
            Ok(Self { scenarios, warnings, ..*self })
        };
        Self::from_scenarios(&self.scenarios.iter().map(edit_one).collect::<Result<Vec<_>>>()?)
    }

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
        let scenarios = self.scenarios.iter().map(|own| Scenario { skips_generator_outages: skips, ..own.clone() });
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

    /// The demands on single units or reserve products that no schedule can meet. If there is one, the instance is infeasible.
    pub fn contradictions(&self) -> Diagnostics {
        let mut found = Vec::new();
        for scenario in self.scenarios() {
            let own =
                Diagnostics(scenario.kinds().iter().flat_map(|kind| (kind.hooks.contradictions)(scenario)).collect());
            found.extend(if self.scenarios.len() > 1 { own.in_file(&scenario.name).0 } else { own.0 });
        }
        if found.is_empty() && self.scenarios.len() > 1 {
            found = thermal::contradictions::between(self.scenarios());
        }
        Diagnostics(found)
    }

    /// Fails unless every thermal unit has its initial state.
    pub(crate) fn require_initial_states(&self) -> Result<()> {
        let mut findings = Findings::default();
        for unit in self.scenario().thermal_units.iter().filter(|unit| unit.initial.is_none()) {
            let repair = "give it and the initial power, say \"unknown\" for both, or generate them with `uc initial-conditions`";
            findings.error(&[keys::GENERATORS, &unit.name, thermal::INITIAL_STATUS], "a schedule needs it", repair);
        }
        if findings.errors.is_empty() { Ok(()) } else { Err(Error::Input(Diagnostics(findings.errors))) }
    }
}

fn repair(scenario: &mut Scenario, findings: &mut Findings) {
    scenario.kinds().iter().for_each(|kind| (kind.hooks.repair)(scenario, findings));
    order_by_hosts(scenario);
}

/// Puts each kind that extends another in its hosts' order, as a file has them.
fn order_by_hosts(scenario: &mut Scenario) {
    for (kind, host) in scenario.other_kinds().into_iter().filter_map(|kind| Some((kind, kind.host?))) {
        let positions = host.names(scenario).into_iter().map(str::to_owned).zip(0..).collect();
        scenario.list_of_mut(kind).sort_as(&positions);
    }
}
