//! What a constraint sums, in terms of the tables of results.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use super::Constraint;
use super::data::TERMS;
use crate::component::{Checker, Domain, Output};
use crate::kinds::lines::tables as lines;
use crate::kinds::links::tables as links;
use crate::kinds::profiled::tables as profiled;
use crate::kinds::storage::tables as storage;
use crate::kinds::thermal::tables as thermal;
use crate::kinds::variables::tables as variables;
use crate::{Link, ProfiledUnit, Quantity, Scenario, Schedule, Term, ThermalUnit, UserVariable};
use uc_data::text::quoted;

pub(crate) const QUANTITIES: [(&str, Quantity); 12] = [
    ("Output", Quantity::Output),
    ("Energy", Quantity::Energy),
    ("Is on", Quantity::IsOn),
    ("Starts", Quantity::Starts),
    ("Fuel", Quantity::Fuel),
    ("Emissions", Quantity::Emissions),
    ("Flow", Quantity::Flow),
    ("Level", Quantity::Level),
    ("Stops", Quantity::Stops),
    ("Charge", Quantity::Charge),
    ("Discharge", Quantity::Discharge),
    ("Variable", Quantity::Variable),
];

/// `weight × table[name]`.
#[derive(Clone, Copy)]
pub(super) struct Summand<'a> {
    pub table: &'static Output,
    pub name: &'a str,
    pub weight: f64,
    category: Option<&'a str>,
    fuel: Option<&'a str>,
    /// About how much of the table's quantity goes with one MW for one step.
    per_mw: f64,
}

pub(crate) fn word_for(quantity: Quantity) -> &'static str {
    QUANTITIES.iter().find(|known| known.1 == quantity).map_or("", |known| known.0)
}

fn is_burning(quantity: Quantity) -> bool {
    matches!(quantity, Quantity::Fuel | Quantity::Emissions)
}

/// All that have it.
fn summands_of_quantity<'a>(quantity: Quantity, scenario: &'a Scenario) -> Vec<Summand<'a>> {
    let hours = scenario.step_hours();
    let one = |table: &'static Output, name: &'a str, category: &'a Option<String>| Summand {
        table,
        name,
        weight: 1.0,
        category: category.as_deref(),
        fuel: None,
        per_mw: 1.0,
    };
    let of_thermal =
        |table: &'static Output| scenario.thermal_units.iter().map(move |g| (g, one(table, &g.name, &g.category)));
    let of_storage =
        |table: &'static Output| scenario.storage_units.iter().map(move |s| one(table, &s.name, &s.category));
    let by_capacity =
        |(g, summand): (&ThermalUnit, Summand<'a>)| Summand { per_mw: 1.0 / g.max_power(0).max(1.0), ..summand };
    match quantity {
        Quantity::Output => {
            let rising = of_thermal(&thermal::TRAJECTORY_POWER).filter(|(unit, _)| unit.has_trajectory());
            let thermal = of_thermal(&thermal::PRODUCTION).chain(rising).map(|pair| pair.1);
            let profiled = scenario.profiled_units.iter().map(|g| one(&profiled::PRODUCTION, &g.name, &g.category));
            let charge = of_storage(&storage::CHARGE_RATE).map(|summand| Summand { weight: -1.0, ..summand });
            thermal.chain(profiled).chain(of_storage(&storage::DISCHARGE_RATE)).chain(charge).collect()
        }
        Quantity::Energy => summands_of_quantity(Quantity::Output, scenario)
            .into_iter()
            .map(|summand| Summand { weight: hours * summand.weight, ..summand })
            .collect(),
        Quantity::IsOn => of_thermal(&thermal::IS_ON).map(by_capacity).collect(),
        Quantity::Starts => of_thermal(&thermal::SWITCH_ON).map(by_capacity).collect(),
        Quantity::Fuel | Quantity::Emissions => {
            let summand = |unit: &'a ThermalUnit| {
                let fuel = scenario.fuel_of(unit)?;
                let (table, rate) = if quantity == Quantity::Fuel {
                    (&thermal::BURNT, 1.0)
                } else {
                    (&thermal::EMISSIONS, fuel.emissions)
                };
                let per_mw = rate * unit.fuel_curve.last().map_or(0.0, |most| most[0]) / unit.max_power(0).max(1.0);
                Some(Summand { fuel: Some(&fuel.name), per_mw, ..one(table, &unit.name, &unit.category) })
            };
            scenario.thermal_units.iter().filter_map(summand).collect()
        }
        Quantity::Flow => {
            let on_links = scenario.list::<Link>().iter().map(|link| one(&links::FLOW, &link.name, &None));
            scenario.lines.iter().map(|line| one(&lines::FLOW, &line.name, &None)).chain(on_links).collect()
        }
        Quantity::Level => of_storage(&storage::LEVEL).map(|summand| Summand { per_mw: hours, ..summand }).collect(),
        Quantity::Stops => of_thermal(&thermal::SWITCH_OFF).map(by_capacity).collect(),
        Quantity::Charge => of_storage(&storage::CHARGE_RATE).collect(),
        Quantity::Discharge => of_storage(&storage::DISCHARGE_RATE).collect(),
        Quantity::Variable => scenario
            .list::<UserVariable>()
            .iter()
            .map(|variable| one(&variables::VALUE, &variable.name, &None))
            .collect(),
    }
}

pub(super) fn summands_of_term<'a>(term: &Term, scenario: &'a Scenario) -> Vec<Summand<'a>> {
    let mut all = summands_of_quantity(term.quantity, scenario);
    all.retain(|summand| term.category.is_none() || summand.category == term.category.as_deref());
    let Some(members) = &term.members else { return all };
    let weights: HashMap<&str, f64> = members.iter().map(|(name, weight)| (&**name, *weight)).collect();
    let weight = |summand: &Summand<'_>| weights.get(summand.name).or_else(|| weights.get(summand.fuel?)).copied();
    all.into_iter()
        .filter_map(|summand| Some(Summand { weight: weight(&summand)? * summand.weight, ..summand }))
        .collect()
}

impl Constraint {
    /// By step, its sum, given the series of each table and name.
    pub(super) fn sums<'t>(&self, scenario: &Scenario, series: impl Fn(&Output, &str) -> Cow<'t, [f64]>) -> Vec<f64> {
        let mut sums = vec![0.0; scenario.steps];
        for term in &self.terms {
            for summand in summands_of_term(term, scenario) {
                let values = series(summand.table, summand.name);
                (term.lag..scenario.steps)
                    .zip(values.iter())
                    .for_each(|(t, value)| sums[t] += term.factor[t] * summand.weight * value);
            }
            sums.iter_mut().enumerate().take(term.lag).for_each(|(t, sum)| *sum += term.carried(t).unwrap_or(0.0));
        }
        sums
    }

    /// Its [sums](Self::sums) in a schedule that has all its tables.
    pub(super) fn sums_in(&self, scenario: &Scenario, schedule: &Schedule) -> Vec<f64> {
        self.sums(scenario, |table, name| schedule.get(table)[name].as_slice().into())
    }

    /// Whether no step can lower its sum.
    pub(super) fn only_grows(&self, scenario: &Scenario) -> bool {
        let can_be_negative = |summand: &Summand<'_>| {
            let unit =
                scenario.named::<ProfiledUnit>(summand.name).filter(|_| summand.table.key == profiled::PRODUCTION.key);
            summand.weight < 0.0 || unit.is_some_and(|unit| unit.min_power.stored().iter().any(|&least| least < 0.0))
        };
        self.terms.iter().all(|term| {
            let is_signed = |summand: &Summand<'_>| {
                scenario
                    .named::<UserVariable>(summand.name)
                    .is_some_and(|variable| variable.minimum.stored().iter().any(|&least| least < 0.0))
            };
            term.quantity != Quantity::Flow
                && !(term.quantity == Quantity::Variable && summands_of_term(term, scenario).iter().any(is_signed))
                && term.factor.stored().iter().all(|&factor| factor >= 0.0)
                && !summands_of_term(term, scenario).iter().any(can_be_negative)
        })
    }

    /// The most by which one MW for one step moves its sum.
    pub(super) fn most_per_mw(&self, scenario: &Scenario) -> f64 {
        let of_term = |term: &Term| {
            let factor = term.factor.stored().iter().fold(0.0, |most, factor| factor.abs().max(most));
            summands_of_term(term, scenario)
                .iter()
                .fold(0.0, |most, summand| (factor * summand.weight * summand.per_mw).abs().max(most))
        };
        self.terms.iter().map(of_term).reduce(f64::max).filter(|&most| most > 0.0).unwrap_or(1.0)
    }
}

/// The units that could help some constraint by burning more.
pub(crate) fn units_that_gain_by_burning(scenario: &Scenario) -> HashSet<&str> {
    let mut gaining = HashSet::new();
    for constraint in scenario.list::<Constraint>() {
        let [has_minimum, has_maximum] =
            [&constraint.minimum, &constraint.maximum].map(|limits| limits.iter().any(|limit| limit.is_finite()));
        let helps = |weight: f64| weight > 0.0 && has_minimum || weight < 0.0 && has_maximum;
        for term in constraint.terms.iter().filter(|term| is_burning(term.quantity)) {
            let helping = summands_of_term(term, scenario)
                .into_iter()
                .filter(|g| term.factor.stored().iter().any(|factor| helps(factor * g.weight)));
            gaining.extend(helping.map(|g| g.name));
        }
    }
    gaining
}

/// A flow has a term for each bus.
pub(crate) fn count_terms(scenario: &Scenario) -> f64 {
    let terms = scenario.list::<Constraint>().iter().flat_map(|constraint| &constraint.terms);
    terms.map(|term| if term.quantity == Quantity::Flow { scenario.buses.len() } else { 4 * summands_of_term(term, scenario).len() } as f64).sum()
}

pub(super) fn check(constraint: &Constraint, checker: &mut Checker<'_>) {
    let scenario = checker.scenario;
    if constraint.terms.is_empty() {
        checker.error(TERMS, "the list is empty", "give at least one term");
    }
    for (nth, term) in constraint.terms.iter().enumerate() {
        let (summands, quantity) = (summands_of_term(term, scenario), quoted(word_for(term.quantity)));
        let known: HashSet<&str> =
            summands.iter().flat_map(|summand| [Some(summand.name), summand.fuel]).flatten().collect();
        let members = || term.members.iter().flatten();
        members().for_each(|(_, weight)| checker.value(TERMS, *weight, Domain::Finite));
        term.before.iter().for_each(|value| checker.value(TERMS, *value, Domain::Finite));
        let (mut seen, stray) = (HashSet::new(), members().find(|(name, _)| !known.contains(&**name)));
        let (fault, repair) = match (&term.category, stray, members().find(|(name, _)| !seen.insert(name))) {
            (Some(_), ..) if term.members.is_some() => {
                ("has both \"Of\" and \"Category\"".to_owned(), "give one of them")
            }
            (_, Some((name, _)), _) => (
                format!("names {}, but nothing of that name has {quantity}", quoted(name)),
                "correct the name or the quantity",
            ),
            (.., Some((name, _))) => (format!("names {} twice", quoted(name)), "give it once, with a weight"),
            _ if !summands.is_empty() => continue,
            (Some(category), ..) => {
                (format!("is empty: no unit of category {} has {quantity}", quoted(category)), "correct the category")
            }
            _ => (format!("is empty: nothing in it has {quantity}"), "remove it"),
        };
        checker.error(TERMS, format!("term {} {fault}", nth + 1), repair);
    }
    let is_taken = |part: &Constraint| scenario.list::<Constraint>().iter().any(|other| other.name == part.name);
    if let Some(part) = parts(constraint, scenario).into_iter().filter(|_| constraint.is_for_each).find(is_taken) {
        checker.error(
            "Each?",
            format!("one of its constraints is named {}, as another is", quoted(&part.name)),
            "rename one of them",
        );
    }
}

/// The constraints that one stands for.
fn parts(constraint: &Constraint, scenario: &Scenario) -> Vec<Constraint> {
    if !constraint.is_for_each {
        return vec![constraint.clone()];
    }
    let summands: Vec<_> = constraint.terms.iter().map(|term| summands_of_term(term, scenario)).collect();
    let part = |name: &str| {
        let for_member = |(term, summands): (&Term, &Vec<Summand<'_>>)| {
            let summand = summands.iter().find(|summand| summand.name == name)?;
            let listed =
                |name: &str| term.members.iter().flatten().find(|member| member.0 == name).map(|member| member.1);
            let weight = listed(name).or_else(|| listed(summand.fuel?)).unwrap_or(1.0);
            Some(Term {
                factor: term.factor.clone(),
                lag: term.lag,
                before: term.before.clone(),
                ..Term::of(term.quantity, [(name, weight)])
            })
        };
        let terms = constraint.terms.iter().zip(&summands).filter_map(for_member).collect();
        Constraint { name: format!("{}: {name}", constraint.name), terms, is_for_each: false, ..constraint.clone() }
    };
    summands.iter().flatten().map(|constraint| constraint.name).collect::<IndexSet<_>>().into_iter().map(part).collect()
}

pub(super) fn split_by_member(all: &mut Vec<Constraint>, scenario: &Scenario) {
    if all.iter().any(|constraint| constraint.is_for_each) {
        *all = all.iter().flat_map(|constraint| parts(constraint, scenario)).collect();
    }
}
