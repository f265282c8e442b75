//! Checks and prices a solution from the instance alone. It shares no code with the model or the methods.

mod components;
mod grid;
mod report;
mod reserves;
mod shape;
mod thermal;

pub use report::{Costs, Penalty, PenaltyKind, Rule, Validation, Violation};

use crate::instance::positions;
use crate::solution::table_keys;
use crate::text::{number, quoted};
use crate::{Error, Instance, Result, Scenario, Schedule, Solution, Table};

/// The MW, or MWh, by which a limit may be missed.
const TOLERANCE: f64 = 0.01;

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
    let mut validation = Validation::default();
    let (scenarios, schedules) = (instance.scenarios(), solution.schedules());
    if schedules.len() != scenarios.len() {
        validation.reject(
            Rule::Shape,
            format!("the solution has {} scenario(s), and the instance {}", schedules.len(), scenarios.len()),
        );
        return validation;
    }
    for (position, probability) in instance.probabilities().into_iter().enumerate() {
        let (scenario, schedule) = (&scenarios[position], &schedules[position]);
        let mut audit = Audit {
            scenario,
            schedule,
            label: (scenarios.len() > 1).then(|| scenario.name.clone()),
            zeros: &vec![0.0; scenario.steps],
            injections: ndarray::Array2::zeros((scenario.buses.len(), scenario.steps)),
            bus_positions: positions(&scenario.buses),
            costs: Costs::default(),
            validation: &mut validation,
        };
        if !audit.check_shape() {
            return validation;
        }
        if !checks_rules {
            continue;
        }
        audit.check_shared_commitment(&schedules[0]);
        audit.check_thermal_units();
        audit.check_reserves();
        audit.check_other_components();
        audit.check_grid(instance, position);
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

/// The check of one scenario.
struct Audit<'a> {
    scenario: &'a Scenario,
    schedule: &'a Schedule,
    label: Option<String>,
    zeros: &'a [f64],
    /// Buses by steps, as the components checked so far make them.
    injections: ndarray::Array2<f64>,
    bus_positions: std::collections::HashMap<&'a str, usize>,
    costs: Costs,
    validation: &'a mut Validation,
}

/// A component, by kind and name, at a step.
#[derive(Clone, Copy)]
struct At<'a>(&'static str, &'a str, usize);

impl<'a> Audit<'a> {
    fn series(&self, table: &'a Table, name: &str) -> &'a [f64] {
        table.get(name).map_or(self.zeros, Vec::as_slice)
    }

    fn inject(&mut self, bus: &str, step: usize, power: f64) {
        self.injections[(self.bus_positions[bus], step)] += power;
    }

    fn violate(&mut self, rule: Rule, At(kind, name, step): At<'_>, amount: f64, message: String) {
        let (scenario, component) = (self.label.clone(), Some(name.to_owned()));
        let message = format!("{kind} {}: {message}", quoted(name));
        self.validation.violations.push(Violation { rule, scenario, component, step: Some(step), amount, message });
    }

    fn at_most(&mut self, rule: Rule, at: At<'_>, what: &str, value: f64, (limit_name, limit): (&str, f64)) {
        if value > limit + TOLERANCE {
            let [value_text, excess, limit_text] = [value, value - limit, limit].map(number);
            self.violate(
                rule,
                at,
                value - limit,
                format!("{what} is {value_text}, {excess} above {limit_name} of {limit_text}"),
            );
        }
    }

    fn at_least(&mut self, rule: Rule, at: At<'_>, what: &str, value: f64, (limit_name, limit): (&str, f64)) {
        if value < limit - TOLERANCE {
            let [value_text, lack, limit_text] = [value, limit - value, limit].map(number);
            self.violate(
                rule,
                at,
                limit - value,
                format!("{what} is {value_text}, {lack} below {limit_name} of {limit_text}"),
            );
        }
    }

    fn within(&mut self, rule: Rule, at: At<'_>, what: &str, value: f64, (least, most): (f64, f64)) {
        self.at_least(rule, at, what, value, ("the minimum", least));
        self.at_most(rule, at, what, value, ("the maximum", most));
    }

    /// Compares a table that follows from the schedule, if it is given, with what it should hold.
    fn stated(&mut self, rule: Rule, at: At<'_>, (key, table): (&str, &Table), expected: f64, tolerance: f64) {
        let Some(stated) = table.get(at.1).map(|series| series[at.2]) else { return };
        if (stated - expected).abs() > tolerance {
            let message =
                format!("{} is {}, but the schedule makes it {}", quoted(key), number(stated), number(expected));
            self.violate(rule, at, (stated - expected).abs(), message);
        }
    }

    /// Like [`stated`](Self::stated) for a cost, which may be off by the price of the tolerance in MW.
    fn stated_cost(&mut self, at: At<'_>, table: (&str, &Table), expected: f64, price: f64) {
        self.stated(Rule::Cost, at, table, expected, TOLERANCE * (1.0 + price.abs()) + 1e-6 * expected.abs());
    }

    /// Records a paid-for miss, and returns its cost.
    fn penalise(&mut self, kind: PenaltyKind, name: &str, step: usize, amount: f64, price: f64) -> f64 {
        if amount > TOLERANCE {
            let (scenario, component) = (self.label.clone(), name.to_owned());
            self.validation.penalties.push(Penalty { kind, scenario, component, step, amount, cost: amount * price });
        }
        amount * price
    }

    fn check_shared_commitment(&mut self, first: &Schedule) {
        for (name, is_on) in &self.schedule.is_on {
            let Some(shared) = first.is_on.get(name) else { continue };
            for step in (0..is_on.len()).filter(|&step| (is_on[step] > 0.5) != (shared[step] > 0.5)) {
                let message =
                    format!("{} differs from scenario {}", quoted(table_keys::is_on), quoted(&first.scenario));
                self.violate(Rule::SharedCommitment, At("unit", name, step), 1.0, message);
            }
        }
    }
}
