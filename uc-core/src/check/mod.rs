//! Makes an [`Instance`] of a scenario: checks it, repairs it, and fits it to the others.

mod fit;
mod hosts;
mod rules;
mod slice;

use std::sync::Arc;

use hosts::order_by_hosts;
use uc_data::keys;

use crate::component::Findings;
use crate::instance::Spelling;
use crate::kinds::{constraints, reserves, thermal};
use crate::registry::BUILT_IN;
use crate::{Diagnostics, Error, Instance, Result, Scenario};

impl Instance {
    /// Checks a scenario, and makes the repairs that reading a file makes.
    pub fn new(scenario: Scenario) -> Result<Self> {
        Self::checked(scenario, Findings::default()).map_err(Error::Input)
    }

    /// Adds the findings about the data to those of the reader, which has left a NaN wherever it failed.
    pub(crate) fn checked(scenario: Scenario, findings: Findings) -> std::result::Result<Self, Diagnostics> {
        Self::checked_from(0, scenario, findings)
    }

    /// Likewise for the part of a horizon that begins at this step.
    fn checked_from(
        first_step: usize,
        mut scenario: Scenario,
        mut findings: Findings,
    ) -> std::result::Result<Self, Diagnostics> {
        constraints::add_daily_limits(&mut scenario);
        rules::check(&mut scenario, &mut findings);
        if !findings.errors.is_empty() {
            return Err(scenario.timing().in_diagnostics(Diagnostics(findings.errors)));
        }
        scenario.kinds().into_iter().for_each(|kind| kind.behaviour().repair(&mut scenario, &mut findings));
        order_by_hosts(&mut scenario);
        if first_step == 0 {
            thermal::outages::settle(&mut scenario, &mut findings);
        }
        rules::warn_of_islands(&scenario, &mut findings);
        let warnings = Arc::new(scenario.timing().in_diagnostics(Diagnostics(findings.warnings)));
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
            let Self { scenarios, warnings, .. } =
                Self::checked_from(self.first_step, scenario, Findings::default()).map_err(Error::Input)?;
            Ok(Self { scenarios, warnings, ..*self })
        };
        Self::from_scenarios(&self.scenarios.iter().map(edit_one).collect::<Result<Vec<_>>>()?)
    }

    /// The demands on single units or reserve products that no schedule can meet. If there is one, the instance is infeasible.
    pub fn contradictions(&self) -> Diagnostics {
        let mut found = Vec::new();
        for scenario in self.scenarios() {
            let mut faults: Vec<_> =
                scenario.kinds().into_iter().flat_map(|kind| kind.behaviour().contradictions(scenario)).collect();
            // A kind of the user's may provide any reserve.
            if scenario.kinds().len() == BUILT_IN.len() {
                faults.extend(reserves::contradictions::find(scenario));
            }
            found.extend(if self.scenarios.len() > 1 { Diagnostics(faults).in_file(&scenario.name).0 } else { faults });
        }
        if found.is_empty() && self.scenarios.len() > 1 {
            found = thermal::contradictions::between(self.scenarios());
        }
        self.scenario().timing().in_diagnostics(Diagnostics(found))
    }

    /// Fails unless every thermal unit has its initial state.
    pub(crate) fn require_initial_states(&self) -> Result<()> {
        let mut findings = Findings::default();
        for unit in self.scenario().thermal_units.iter().filter(|unit| unit.initial.is_none()) {
            let repair = "give it and the initial power, say \"unknown\" for both, or generate them with `uc initial-conditions`";
            findings.error(&[keys::GENERATORS, &unit.name, keys::INITIAL_STATUS], "a schedule needs it", repair);
        }
        if findings.errors.is_empty() { Ok(()) } else { Err(Error::Input(Diagnostics(findings.errors))) }
    }
}
