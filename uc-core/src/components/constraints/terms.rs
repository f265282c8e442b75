//! What a constraint sums, in terms of the tables of results.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use super::{Constraint, TERMS};
use crate::component::{Checker, Domain, Output};
use crate::components::{fuel_use, lines, links, profiled, storage, thermal, trajectories};
use crate::diagnostic::Findings;
use crate::instance::positions;
use crate::text::quoted;
use crate::{FuelUse, Trajectory};
use crate::{Link, ProfiledUnit, Scenario, Schedule, Series, ThermalUnit};

/// What a [`Term`] counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quantity {
    /// A unit's MW. For storage, that is discharge less charge.
    Output,
    /// The same in MWh.
    Energy,
    /// 1 for a thermal unit that is on.
    IsOn,
    /// 1 for a thermal unit that starts.
    Starts,
    /// The MMBtu that a unit burns.
    Fuel,
    /// The tonnes that it emits.
    Emissions,
    /// The MW on a line or a link.
    Flow,
    /// The MWh in a storage unit.
    Level,
}

pub(super) const QUANTITIES: [(&str, Quantity); 8] = [
    ("Output", Quantity::Output),
    ("Energy", Quantity::Energy),
    ("Is on", Quantity::IsOn),
    ("Starts", Quantity::Starts),
    ("Fuel", Quantity::Fuel),
    ("Emissions", Quantity::Emissions),
    ("Flow", Quantity::Flow),
    ("Level", Quantity::Level),
];

/// A part of a [`Constraint`]'s sum. With no `members` and no `category`, it covers all that have the quantity.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Term {
    /// What is counted.
    pub quantity: Quantity,
    /// Names, each with its weight. For fuel and emissions, a fuel's name stands for the units that burn it.
    pub members: Option<Vec<(String, f64)>>,
    /// The label of the units that count.
    pub category: Option<String>,
    /// It scales the whole term.
    pub factor: Series,
}

impl Term {
    /// The sum over all that have this quantity.
    pub fn all(quantity: Quantity) -> Self {
        Self { quantity, members: None, category: None, factor: 1.0.into() }
    }

    /// The sum over these names, each times its weight.
    pub fn of(quantity: Quantity, members: impl IntoIterator<Item = (impl Into<String>, f64)>) -> Self {
        Self {
            members: Some(members.into_iter().map(|(name, weight)| (name.into(), weight)).collect()),
            ..Self::all(quantity)
        }
    }

    /// The sum over the units with this label.
    pub fn in_category(quantity: Quantity, category: impl Into<String>) -> Self {
        Self { category: Some(category.into()), ..Self::all(quantity) }
    }
}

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

impl Quantity {
    pub(super) fn word(self) -> &'static str {
        QUANTITIES.iter().find(|own| own.1 == self).map_or("", |own| own.0)
    }

    fn is_burning(self) -> bool {
        matches!(self, Self::Fuel | Self::Emissions)
    }

    /// All that have it.
    fn summands<'a>(self, scenario: &'a Scenario) -> Vec<Summand<'a>> {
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
            |(g, own): (&ThermalUnit, Summand<'a>)| Summand { per_mw: 1.0 / g.max_power(0).max(1.0), ..own };
        match self {
            Self::Output => {
                let rising = positions(scenario.list::<Trajectory>());
                let rising = of_thermal(&trajectories::POWER).filter(|own| rising.contains_key(own.1.name));
                let thermal = of_thermal(&thermal::PRODUCTION).chain(rising).map(|own| own.1);
                let profiled = scenario.profiled_units.iter().map(|g| one(&profiled::PRODUCTION, &g.name, &g.category));
                let charge = of_storage(&storage::CHARGE_RATE).map(|own| Summand { weight: -1.0, ..own });
                thermal.chain(profiled).chain(of_storage(&storage::DISCHARGE_RATE)).chain(charge).collect()
            }
            Self::Energy => Self::Output
                .summands(scenario)
                .into_iter()
                .map(|own| Summand { weight: hours * own.weight, ..own })
                .collect(),
            Self::IsOn => of_thermal(&thermal::IS_ON).map(by_capacity).collect(),
            Self::Starts => of_thermal(&thermal::SWITCH_ON).map(by_capacity).collect(),
            Self::Fuel | Self::Emissions => {
                let burners = scenario.list::<FuelUse>().iter().filter_map(|own| own.burner(scenario));
                let summand = |g: fuel_use::Burner<'a>| {
                    let (table, rate) = if self == Self::Fuel {
                        (&fuel_use::BURNT, 1.0)
                    } else {
                        (&fuel_use::EMISSIONS, g.fuel.emissions)
                    };
                    let per_mw = rate * g.own.curve.last().map_or(0.0, |most| most[0]) / g.unit.max_power(0).max(1.0);
                    Summand { fuel: Some(&g.fuel.name), per_mw, ..one(table, &g.unit.name, &g.unit.category) }
                };
                burners.map(summand).collect()
            }
            Self::Flow => {
                let on_links = scenario.list::<Link>().iter().map(|link| one(&links::FLOW, &link.name, &None));
                scenario.lines.iter().map(|line| one(&lines::FLOW, &line.name, &None)).chain(on_links).collect()
            }
            Self::Level => of_storage(&storage::LEVEL).map(|own| Summand { per_mw: hours, ..own }).collect(),
        }
    }
}

impl Term {
    pub(super) fn summands<'a>(&self, scenario: &'a Scenario) -> Vec<Summand<'a>> {
        let mut all = self.quantity.summands(scenario);
        all.retain(|own| self.category.is_none() || own.category == self.category.as_deref());
        let Some(members) = &self.members else { return all };
        let weights: HashMap<&str, f64> = members.iter().map(|(name, weight)| (&**name, *weight)).collect();
        let weight = |own: &Summand<'_>| weights.get(own.name).or_else(|| weights.get(own.fuel?)).copied();
        all.into_iter().filter_map(|own| Some(Summand { weight: weight(&own)? * own.weight, ..own })).collect()
    }
}

impl Constraint {
    /// By step, its sum, given the series of each table and name.
    pub(super) fn sums<'t>(&self, scenario: &Scenario, series: impl Fn(&Output, &str) -> Cow<'t, [f64]>) -> Vec<f64> {
        let mut sums = vec![0.0; scenario.steps];
        for (term, own) in
            self.terms.iter().flat_map(|term| term.summands(scenario).into_iter().map(move |own| (term, own)))
        {
            series(own.table, own.name)
                .iter()
                .enumerate()
                .for_each(|(t, value)| sums[t] += term.factor[t] * own.weight * value);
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
            term.quantity != Quantity::Flow
                && term.factor.stored().iter().all(|&factor| factor >= 0.0)
                && !term.summands(scenario).iter().any(can_be_negative)
        })
    }

    /// The most by which one MW for one step moves its sum.
    pub(super) fn most_per_mw(&self, scenario: &Scenario) -> f64 {
        let of_term = |term: &Term| {
            let factor = term.factor.stored().iter().fold(0.0, |most, factor| factor.abs().max(most));
            term.summands(scenario).iter().fold(0.0, |most, own| (factor * own.weight * own.per_mw).abs().max(most))
        };
        self.terms.iter().map(of_term).reduce(f64::max).filter(|&most| most > 0.0).unwrap_or(1.0)
    }
}

/// The units that could help some constraint by burning more.
pub(crate) fn units_that_gain_by_burning(scenario: &Scenario) -> HashSet<&str> {
    let mut gaining = HashSet::new();
    for own in scenario.list::<Constraint>() {
        let [has_minimum, has_maximum] =
            [&own.minimum, &own.maximum].map(|limits| limits.iter().any(|limit| limit.is_finite()));
        let helps = |weight: f64| weight > 0.0 && has_minimum || weight < 0.0 && has_maximum;
        for term in own.terms.iter().filter(|term| term.quantity.is_burning()) {
            let helping = term
                .summands(scenario)
                .into_iter()
                .filter(|g| term.factor.stored().iter().any(|factor| helps(factor * g.weight)));
            gaining.extend(helping.map(|g| g.name));
        }
    }
    gaining
}

/// A flow has a term for each bus.
pub(super) fn count(scenario: &Scenario) -> f64 {
    let terms = scenario.list::<Constraint>().iter().flat_map(|own| &own.terms);
    terms.map(|term| if term.quantity == Quantity::Flow { scenario.buses.len() } else { 4 * term.summands(scenario).len() } as f64).sum()
}

pub(super) fn check(own: &Constraint, checker: &mut Checker<'_>) {
    let scenario = checker.scenario;
    if own.terms.is_empty() {
        checker.error(TERMS, "the list is empty", "give at least one term");
    }
    for (nth, term) in own.terms.iter().enumerate() {
        let (summands, quantity) = (term.summands(scenario), quoted(term.quantity.word()));
        let known: HashSet<&str> = summands.iter().flat_map(|own| [Some(own.name), own.fuel]).flatten().collect();
        let members = || term.members.iter().flatten();
        members().for_each(|(_, weight)| checker.value(TERMS, *weight, Domain::Finite));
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
    if let Some(part) = parts(own, scenario).into_iter().filter(|_| own.is_for_each).find(is_taken) {
        checker.error(
            "Each?",
            format!("one of its constraints is named {}, as another is", quoted(&part.name)),
            "rename one of them",
        );
    }
}

/// The constraints that one stands for.
fn parts(own: &Constraint, scenario: &Scenario) -> Vec<Constraint> {
    if !own.is_for_each {
        return vec![own.clone()];
    }
    let summands: Vec<_> = own.terms.iter().map(|term| term.summands(scenario)).collect();
    let part = |name: &str| {
        let for_member = |(term, summands): (&Term, &Vec<Summand<'_>>)| {
            let summand = summands.iter().find(|own| own.name == name)?;
            let listed =
                |name: &str| term.members.iter().flatten().find(|member| member.0 == name).map(|member| member.1);
            let weight = listed(name).or_else(|| listed(summand.fuel?)).unwrap_or(1.0);
            Some(Term { factor: term.factor.clone(), ..Term::of(term.quantity, [(name, weight)]) })
        };
        let terms = own.terms.iter().zip(&summands).filter_map(for_member).collect();
        Constraint { name: format!("{}: {name}", own.name), terms, is_for_each: false, ..own.clone() }
    };
    summands.iter().flatten().map(|own| own.name).collect::<IndexSet<_>>().into_iter().map(part).collect()
}

pub(super) fn split_by_member(scenario: &mut Scenario, _: &mut Findings) {
    if scenario.list::<Constraint>().iter().any(|own| own.is_for_each) {
        *scenario.list_mut() = scenario.list::<Constraint>().iter().flat_map(|own| parts(own, scenario)).collect();
    }
}
