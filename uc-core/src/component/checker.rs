use super::Domain;
use crate::{Scenario, Series};
use uc_data::Findings;
use uc_data::text::{at_step, number, quoted};

/// Takes the faults of one entry, for [`Component::check`](super::Component::check).
pub struct Checker<'a> {
    /// The scenario that holds the entry.
    pub scenario: &'a Scenario,
    pub(crate) section: &'static str,
    pub(crate) name: &'a str,
    pub(crate) findings: &'a mut Findings,
}

impl Checker<'_> {
    /// Refuses the instance: says what is wrong with this key, and what to do about it.
    pub fn error(&mut self, key: &str, message: impl Into<String>, repair: impl Into<String>) {
        self.findings.error(&[self.section, self.name, key], message, repair);
    }

    /// Refuses it if the first key's series is above the second's at any step.
    pub fn not_above(&mut self, (key, least): (&str, &Series), (most_key, most): (&str, &Series)) {
        let is_constant = least.is_constant() && most.is_constant();
        let steps = if is_constant { 1 } else { self.scenario.steps };
        if let Some(step) = (0..steps).find(|&step| least[step] > most[step]) {
            let (least, most, when) = (number(least[step]), number(most[step]), at_step(is_constant, step));
            let most_key = quoted(self.findings.spelt(self.section, most_key));
            self.error(key, format!("it is {least}{when}, above the {most} of {most_key}"), "lower it");
        }
    }

    /// Refuses it if a number that no field holds is outside this domain.
    pub fn value(&mut self, key: &str, value: f64, domain: Domain) {
        if let Some(repair) = domain.objection(key)(value) {
            self.error(key, format!("it is {}", number(value)), repair);
        }
    }
}
