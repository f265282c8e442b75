//! Checks and prices a solution from the instance alone. It shares no code with the model or the methods.

mod money;
mod positions;
mod shape;

pub(crate) use money::fill_in_money;
pub(crate) use positions::positions;

use crate::component::{At, Audit, Role};
use crate::instance::ComponentKind;
use crate::kinds::thermal::tables::IS_ON;
use crate::solution::validation::TOLERANCE;
use crate::{Error, Instance, Result, Rule, Schedule, Solution, Validation};
use uc_data::text::{number, quoted};

/// Checks every rule of the problem, including exact flows after each contingency, and prices the schedule.
///
/// Status and output are required. Other quantities are zero if their table is absent. Tables that follow from
/// those, such as costs and flows, are checked if they are there.
pub fn validate(instance: &Instance, solution: &Solution) -> Validation {
    audit(instance, solution, true)
}

/// Fails unless the solution's tables have the instance's names and steps.
pub(crate) fn require_fit(instance: &Instance, solution: &Solution) -> Result<()> {
    match audit(instance, solution, false).violations().first() {
        Some(misfit) => Err(Error::Argument(format!("the solution is not one of this instance: {}", misfit.message))),
        None => Ok(()),
    }
}

fn audit(instance: &Instance, solution: &Solution, checks_rules: bool) -> Validation {
    let mut validation = Validation { timing: instance.scenario().timing(), ..Validation::default() };
    let (scenarios, schedules) = (instance.scenarios(), solution.schedules());
    if schedules.len() != scenarios.len() {
        validation.reject(
            Rule::Shape,
            format!("the solution has {} scenario(s), and the instance {}", schedules.len(), scenarios.len()),
        );
        return validation;
    }
    for (position, probability) in instance.probabilities().into_iter().enumerate() {
        let zeros = vec![0.0; scenarios[position].steps];
        let mut audit = Audit::new(instance, position, &schedules[position], &zeros, &mut validation);
        if !audit.check_shape() {
            return validation;
        }
        if !checks_rules {
            continue;
        }
        audit.check_first_stage(&schedules[0]);
        let kinds = audit.scenario.kinds();
        audit.surplus_buses = instance.surplus_buses(position);
        kinds.iter().for_each(|&kind| kind.audit_each(&mut audit, |audit, _, ledger| audit.post(kind, &kind, ledger)));
        kinds.iter().for_each(|kind| kind.behaviour().validate_links(&mut audit));
        let costs = audit.costs;
        validation.costs.add_scaled(probability, &costs);
    }
    let stated = solution.summary.as_ref().filter(|summary| !summary.edited).and_then(|summary| summary.objective);
    if let Some(stated) = stated.filter(|_| checks_rules && validation.is_valid()) {
        let cost = validation.cost();
        if (stated - cost).abs() > 0.05 + 1e-6 * validation.costs.turnover() {
            validation.reject(
                Rule::Cost,
                format!("the summary states a cost of {}, but the schedule costs {}", number(stated), number(cost)),
            );
            validation.violations[0].amount = (stated - cost).abs();
        }
    }
    validation
}

impl Audit<'_> {
    /// Statuses are the same in every scenario; decisions are too, and at every step.
    fn check_first_stage(&mut self, first: &Schedule) {
        let shared = self.schedule.outputs().into_iter();
        for (kind, output) in shared.filter(|(_, output)| output.key == IS_ON.key || output.role == Role::Decision) {
            for (name, values) in self.schedule.get(output) {
                let at = |step: usize| At(kind.host.unwrap_or(kind).noun, name, step);
                let in_first = |step: usize| first.get(output).get(name).is_some_and(|series| series[step] > 0.5);
                for step in (0..values.len()).filter(|&step| (values[step] > 0.5) != in_first(step)) {
                    let message = format!("{} differs from scenario {}", quoted(output.key), quoted(&first.scenario));
                    self.violate(Rule::SharedCommitment, at(step), 1.0, message);
                }
                for step in (0..values.len()).filter(|_| output.role == Role::Decision) {
                    self.check_flag(at(step), output.key, values[step]);
                    self.stated(Rule::Consistency, at(step), self.keyed(output), values[0], TOLERANCE);
                }
            }
        }
    }
}

impl Validation {
    /// By step, the MW that a kind puts into all the buses of the scenario at this position, less what it takes.
    pub fn supply(&self, scenario: usize, kind: ComponentKind) -> Option<&[f64]> {
        self.supplies.get(&(scenario, kind.noun)).map(Vec::as_slice)
    }
}
