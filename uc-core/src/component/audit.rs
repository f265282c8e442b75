//! The check of one scenario, as each kind of component sees it.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use ndarray::Array2;

use super::description::Description;
use crate::component::{ComponentKind, Output};
use crate::solution::validation::TOLERANCE;
use crate::{Costs, Instance, Penalty, PenaltyKind, Rule, Scenario, Schedule, Table, Validation, Violation};
use uc_data::text::{number, quoted};

/// Takes what one entry does in a schedule, for [`Component::validate`](crate::component::Component::validate).
///
/// It has the instance and the schedule's tables, and nothing of the model.
pub struct Audit<'a> {
    /// The scenario that holds the entry.
    pub scenario: &'a Scenario,
    /// That scenario's schedule, whose tables have the right names and lengths.
    pub schedule: &'a Schedule,
    pub(crate) instance: &'a Instance,
    pub(crate) position: usize,
    zeros: &'a [f64],
    bus_positions: HashMap<&'a str, usize>,
    /// The noun and the name of the entry that is being checked.
    pub(crate) entry: (&'static str, &'a str),
    pub(crate) ledger: Ledger,
    /// Buses by steps, as the entries checked so far make them.
    pub(crate) injections: Array2<f64>,
    /// By bus, what a stated net injection leaves out.
    pub(crate) unstated: HashMap<String, Vec<f64>>,
    /// By product, the reserve that those entries provide through their ledgers.
    pub(crate) provided: HashMap<String, Vec<f64>>,
    /// Lines by steps, once the grid is checked.
    pub(crate) flows: Option<Array2<f64>>,
    pub(crate) network: Option<crate::network::Network>,
    /// By bus, whether it may throw a surplus away.
    pub(crate) surplus_buses: Vec<bool>,
    /// The units checked so far, if the scenario has contingencies.
    pub(crate) units: Vec<UnitLedger<'a>>,
    /// The scenario's costs so far. Add to them what belongs in no table, and is not [charged](Self::charge).
    pub costs: Costs,
    pub(crate) validation: &'a mut Validation,
}

/// What one entry does, by step.
#[derive(Default)]
pub(crate) struct Ledger {
    pub injections: Vec<(String, Vec<f64>)>,
    pub reserves: Vec<(String, Vec<f64>)>,
    /// The most that it may be taking, if it is a unit. Its output is then its first injection.
    pub draw: Option<Vec<f64>>,
    pub charges: Vec<Charge>,
}

/// What one entry pays into one table, by step.
pub(crate) struct Charge {
    /// `None` for the kind's own table of costs.
    pub table: Option<Output>,
    pub costs: Vec<f64>,
    /// The sum of the sizes of the prices, on which the tolerance depends.
    prices: Vec<f64>,
}

/// What a unit does, by step.
pub(crate) struct UnitLedger<'a> {
    pub kind: ComponentKind,
    pub name: &'a str,
    pub bus: usize,
    pub output: Vec<f64>,
    pub draw: Vec<f64>,
    /// By product, what it [provides](Audit::provide).
    pub reserves: Vec<(String, Vec<f64>)>,
}

/// The place of a violation: a noun, a name and a step.
#[derive(Clone, Copy)]
pub struct At<'a>(pub &'static str, pub &'a str, pub usize);

impl<'a> Audit<'a> {
    /// The entry's series in this table, or zeros if the table lacks it.
    pub fn series(&self, output: &Output) -> &'a [f64] {
        self.series_in(self.schedule.get(output), self.entry.1)
    }

    /// Where the first step lies in the whole horizon: see [`Instance::first_step`].
    pub fn first_step(&self) -> usize {
        self.instance.first_step()
    }

    /// The entry puts this many MW into a bus at each step. What it takes is negative.
    pub fn inject(&mut self, bus: &str, power: impl Fn(usize) -> f64) {
        self.ledger.injections.push((bus.to_owned(), (0..self.scenario.steps).map(power).collect()));
    }

    /// Like [`inject`](Self::inject), for a unit: see [`Builder::inject_unit`](super::Builder::inject_unit).
    pub fn inject_unit(&mut self, bus: &str, output: impl Fn(usize) -> f64, draw: impl Fn(usize) -> f64) {
        self.inject(bus, output);
        self.ledger.injections.rotate_right(1);
        self.ledger.draw = Some((0..self.scenario.steps).map(draw).collect());
    }

    /// It holds this many MW of a product other than flexiramp.
    pub fn provide(&mut self, product: &str, reserve: impl Fn(usize) -> f64) {
        self.ledger.reserves.push((product.to_owned(), (0..self.scenario.steps).map(reserve).collect()));
    }

    /// It pays this price on this quantity at each step.
    pub fn charge(&mut self, quantity: &[f64], price: impl Fn(usize) -> f64) {
        self.add_charge(None, quantity, price);
    }

    /// Likewise, into one of several tables of [costs](Output::cost).
    pub fn charge_to(&mut self, table: &Output, quantity: &[f64], price: impl Fn(usize) -> f64) {
        self.add_charge(Some(*table), quantity, price);
    }

    /// The flow on a line before any contingency. It is known in [`validate_links`](super::Component::validate_links),
    /// unless the grid has no solution.
    pub fn flow(&self, line: usize, step: usize) -> Option<f64> {
        self.flows.as_ref()?.get((line, step)).copied()
    }

    /// It is a violation if this value misses this range by more than 0.01. `what` names it: "the level".
    pub fn require(&mut self, step: usize, what: &str, value: f64, range: RangeInclusive<f64>) {
        if value.is_nan() {
            self.violate(Rule::Component, self.at(step), 0.0, format!("{what} is not a number"));
        }
        self.within(Rule::Component, self.at(step), what, value, range.into_inner());
    }
}

impl<'a> Audit<'a> {
    pub(crate) fn new(
        instance: &'a Instance,
        position: usize,
        schedule: &'a Schedule,
        zeros: &'a [f64],
        validation: &'a mut Validation,
    ) -> Self {
        let scenario = &instance.scenarios()[position];
        Self {
            scenario,
            schedule,
            instance,
            position,
            zeros,
            bus_positions: scenario.bus_positions(),
            entry: ("", ""),
            ledger: Ledger::default(),
            injections: Array2::zeros((scenario.buses.len(), scenario.steps)),
            unstated: HashMap::new(),
            provided: HashMap::new(),
            flows: None,
            network: None,
            surplus_buses: Vec::new(),
            units: Vec::new(),
            costs: Costs::default(),
            validation,
        }
    }

    fn add_charge(&mut self, table: Option<Output>, quantity: &[f64], price: impl Fn(usize) -> f64) {
        let (charges, key) = (&mut self.ledger.charges, |table: Option<Output>| table.map(|table| table.key));
        let nth = charges.iter().position(|charge| key(charge.table) == key(table)).unwrap_or_else(|| {
            charges.push(Charge { table, costs: self.zeros.to_vec(), prices: self.zeros.to_vec() });
            charges.len() - 1
        });
        for (t, quantity) in quantity.iter().enumerate().take(self.scenario.steps) {
            charges[nth].costs[t] += price(t) * quantity;
            charges[nth].prices[t] += price(t).abs();
        }
    }

    /// Adds an entry's ledger to the scenario's sums.
    pub(crate) fn post(&mut self, kind: ComponentKind, description: &Description, ledger: Ledger) {
        if let Some((draw, (bus, output))) = ledger.draw.zip(ledger.injections.first())
            && let Some(&bus) = self.bus_positions.get(&**bus).filter(|_| !self.scenario.contingencies.is_empty())
        {
            let (output, reserves) = (output.clone(), ledger.reserves.clone());
            self.units.push(UnitLedger { kind, name: self.entry.1, bus, output, draw, reserves });
        }
        for (bus, power) in ledger.injections {
            add_to(self.validation.supplies.entry((self.position, description.noun)).or_default(), &power);
            match self.bus_positions.get(&*bus) {
                Some(&b) => self.injections.row_mut(b).iter_mut().zip(power).for_each(|(sum, power)| *sum += power),
                None => self.violate(Rule::Instance, self.at(0), 0.0, format!("there is no bus {}", quoted(&bus))),
            }
        }
        for (product, held) in ledger.reserves {
            add_to(self.provided.entry(product).or_default(), &held);
        }
        for Charge { table, costs, prices } in ledger.charges {
            let account = table.and_then(|table| table.account).unwrap_or(description.account);
            let stated = table.or(description.cost_table()).map(|output| self.keyed(&output));
            for (t, (cost, prices)) in costs.into_iter().zip(prices).enumerate() {
                *self.costs.of_mut(account) += cost;
                stated.into_iter().for_each(|table| self.stated_cost(self.at(t), table, cost, prices));
            }
        }
    }

    /// The entry that is being checked.
    pub fn at(&self, step: usize) -> At<'a> {
        At(self.entry.0, self.entry.1, step)
    }

    /// The series of any name in a table, or zeros if the table lacks it.
    pub fn series_in(&self, table: &'a Table, name: &str) -> &'a [f64] {
        table.get(name).map_or(self.zeros, Vec::as_slice)
    }

    /// The series of a table by two names.
    pub fn nested_series(&self, table: Option<&'a Table>, name: &str) -> &'a [f64] {
        table.map_or(self.zeros, |table| self.series_in(table, name))
    }

    /// A table with its key, for comparing with what it should hold.
    pub fn keyed(&self, output: &Output) -> (&'static str, &'a Table) {
        (output.key, self.schedule.get(output))
    }

    /// The scenario's name, if there are several.
    pub(crate) fn label(&self) -> Option<String> {
        (self.instance.scenarios().len() > 1).then(|| self.scenario.name.clone())
    }

    /// It is a violation if the value in the table with this key is neither 0 nor 1.
    pub fn check_flag(&mut self, at: At<'_>, key: &str, value: f64) {
        let distance = value.abs().min((value - 1.0).abs());
        if distance > 1e-4 {
            self.violate(Rule::Binary, at, distance, format!("\"{key}\" is {}, not 0 or 1", number(value)));
        }
    }

    /// Records a violation of this size.
    pub fn violate(&mut self, rule: Rule, At(kind, name, step): At<'_>, amount: f64, message: String) {
        let (scenario, component) = (self.label(), Some(name.to_owned()));
        let message = format!("{kind} {}: {message}", quoted(name));
        let time = self.scenario.timing().time_of(step).map(|time| time.to_string());
        self.validation.violations.push(Violation {
            rule,
            scenario,
            component,
            step: Some(step),
            time,
            amount,
            message,
        });
    }

    /// It is a violation if `what` is above this named limit by more than 0.01.
    pub fn at_most(&mut self, rule: Rule, at: At<'_>, what: &str, value: f64, (limit_name, limit): (&str, f64)) {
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

    /// Likewise below.
    pub fn at_least(&mut self, rule: Rule, at: At<'_>, what: &str, value: f64, (limit_name, limit): (&str, f64)) {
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

    /// Likewise outside a range.
    pub fn within(&mut self, rule: Rule, at: At<'_>, what: &str, value: f64, (least, most): (f64, f64)) {
        self.at_least(rule, at, what, value, ("the minimum", least));
        self.at_most(rule, at, what, value, ("the maximum", most));
    }

    /// Compares a table that follows from the schedule, if it is given, with what it should hold.
    pub fn stated(&mut self, rule: Rule, at: At<'_>, (key, table): (&str, &Table), expected: f64, tolerance: f64) {
        let Some(stated) = table.get(at.1).map(|series| series[at.2]) else { return };
        if (stated - expected).abs() > tolerance {
            let message =
                format!("{} is {}, but the schedule makes it {}", quoted(key), number(stated), number(expected));
            self.violate(rule, at, (stated - expected).abs(), message);
        }
    }

    /// Like [`stated`](Self::stated) for a cost, which may be off by the price of the tolerance in MW.
    pub fn stated_cost(&mut self, at: At<'_>, table: (&str, &Table), expected: f64, price: f64) {
        self.stated(Rule::Cost, at, table, expected, TOLERANCE * (1.0 + price.abs()) + 1e-6 * expected.abs());
    }

    /// Records a paid-for miss, and returns its cost.
    pub fn penalise(&mut self, kind: PenaltyKind, name: &str, step: usize, amount: f64, price: f64) -> f64 {
        if amount > TOLERANCE {
            let (scenario, component) = (self.label(), name.to_owned());
            self.validation.penalties.push(Penalty { kind, scenario, component, step, amount, cost: amount * price });
        }
        amount * price
    }
}

/// `sum` may be empty, for zeros.
pub(crate) fn add_to(sum: &mut Vec<f64>, series: &[f64]) {
    sum.resize(series.len(), 0.0);
    sum.iter_mut().zip(series).for_each(|(sum, value)| *sum += value);
}
