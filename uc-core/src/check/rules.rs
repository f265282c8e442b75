//! The rules that data must meet to describe a problem at all.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::hosts::check_hosts;
use crate::component::{Checker, Domain, Field, Targets, Value};
use crate::registry::BUILT_IN;
use crate::{Link, Scenario, Series};
use uc_data::Findings;
use uc_data::keys::*;
use uc_data::text::{at_step, nearest, number, quoted};

/// Three times a leap year of hours on the largest benchmark grid.
const MOST_COMPONENT_STEPS: usize = 1_000_000_000;

pub(super) fn check(scenario: &mut Scenario, findings: &mut Findings) {
    if !check_size(scenario.steps, scenario.component_count(), findings) {
        return;
    }
    if !(1..=MOST_STEPS).contains(&scenario.step_minutes) {
        let message = format!("it is {}", scenario.step_minutes);
        findings.error(&[PARAMETERS, TIME_STEP], message, "give 1 to 1000000 minutes");
    }
    if scenario.buses.is_empty() {
        findings.error(&[BUSES], "there is no bus", "add one, with its load");
    }
    check_table_keys(scenario, findings);
    let (steps, kinds, first_error) = (scenario.steps, scenario.kinds_in_file_order(), findings.errors.len());
    let unit_sections =
        kinds.iter().filter(|kind| kind.is_unit).map(|kind| kind.section).collect::<indexmap::IndexSet<_>>();
    let unit_sections = unit_sections.into_iter().collect();
    let mut fields = FieldChecker { steps, unit_sections, names: names_by_section(scenario, findings), findings };
    scenario.parameters().into_iter().for_each(|field| fields.check(&[PARAMETERS, field.key], field));
    for &kind in &kinds {
        let list = scenario.list_of_mut(kind);
        for nth in 0..list.len() {
            let name = list.name(nth).to_owned();
            list.fields(nth).into_iter().for_each(|field| fields.check(&[kind.section, &name, field.key], field));
        }
    }
    // Only now can every series be indexed, and so every kind look at any other.
    for list in scenario.lists() {
        let section = list.kind().section;
        (0..list.len())
            .for_each(|nth| list.check(nth, &mut Checker { scenario, section, name: list.name(nth), findings }));
    }
    check_hosts(scenario, findings);
    check_unit_names(scenario, findings);
    let rank =
        |section: &String| kinds.iter().position(|kind| [Some(kind.section), kind.section_05].contains(&Some(section)));
    findings.errors[first_error..].sort_by_key(|error| error.place.first().map_or(Some(usize::MAX), rank));
}

/// Returns whether the size is within the limits.
fn check_size(steps: usize, components: usize, findings: &mut Findings) -> bool {
    let message = if !(1..=MOST_STEPS).contains(&steps) {
        format!("there are {steps} steps, and the limit is 1 to {MOST_STEPS}")
    } else if steps.saturating_mul(components) > MOST_COMPONENT_STEPS {
        format!("{steps} steps × {components} components is past the limit of {MOST_COMPONENT_STEPS}")
    } else {
        return true;
    };
    findings.error(&[PARAMETERS, HORIZON_HOURS], message, "change the horizon or the step");
    false
}

/// A kind of the user's must not take another's section, noun or tables.
fn check_table_keys(scenario: &Scenario, findings: &mut Findings) {
    let mut taken = HashSet::new();
    for kind in scenario.kinds() {
        let section = (kind.host.is_none() && kind.type_name.is_none()).then_some(kind.section);
        let words = section.into_iter().chain([kind.noun]).chain(kind.tables.iter().map(|output| output.key));
        for word in words.filter(|word| !taken.insert(*word)) {
            findings.error(&[kind.section], format!("two kinds of component use {}", quoted(word)), "rename one");
        }
    }
}

/// Contingencies and reserves tell units apart by name. Only storage may share one with a generator, as upstream's files do.
fn check_unit_names(scenario: &Scenario, findings: &mut Findings) {
    let mut taken = HashSet::new();
    for kind in scenario.kinds().into_iter().filter(|kind| kind.is_unit) {
        for name in kind.names(scenario).into_iter().filter(|&name| !taken.insert(name) && !BUILT_IN.contains(&kind)) {
            findings.error(&[kind.section, name], "another unit has this name", "rename one of them");
        }
    }
}

/// The names that references to one section may use.
#[derive(Default)]
struct Known {
    set: indexmap::IndexSet<String>,
    /// By how a name looks, its position, if no other looks the same. It is filled when it is first needed.
    by_look: HashMap<String, Option<usize>>,
}

fn names_by_section(scenario: &Scenario, findings: &mut Findings) -> HashMap<&'static str, Known> {
    let mut sections: HashMap<_, Known> = HashMap::new();
    for kind in scenario.kinds().into_iter().filter(|kind| kind.host.is_none()) {
        let known = sections.entry(kind.section).or_default();
        for name in kind.names(scenario).into_iter().filter(|&name| !known.set.insert(name.to_owned())) {
            findings.error(&[kind.section, name], "this name is used twice", "rename or remove one of the entries");
        }
    }
    sections
}

impl Known {
    /// The one name that differs from this only by spaces at its ends, or by how its accents are encoded.
    fn looking_like(&mut self, name: &str) -> Option<&String> {
        let look = |name: &str| name.trim().nfc().collect::<String>();
        if self.by_look.is_empty() {
            for (nth, name) in self.set.iter().enumerate() {
                self.by_look.entry(look(name)).and_modify(|only| *only = None).or_insert(Some(nth));
            }
        }
        self.set.get_index((*self.by_look.get(&look(name))?)?)
    }
}

struct FieldChecker<'a> {
    steps: usize,
    /// The sections of all kinds of unit, the user's too.
    unit_sections: Vec<&'static str>,
    names: HashMap<&'static str, Known>,
    findings: &'a mut Findings,
}

impl FieldChecker<'_> {
    fn check(&mut self, place: &[&str], field: Field<'_>) {
        match field.value {
            Value::Number(value, domain) | Value::Optional(Some(value), domain) => {
                self.series(place, &mut (*value).into(), domain)
            }
            Value::Series(series, domain) => self.series(place, series, domain),
            Value::Custom(_, all, domain) => all.into_iter().for_each(|series| self.series(place, series, domain)),
            Value::Numbers(all, domain) => all.iter().for_each(|&value| self.series(place, &mut value.into(), domain)),
            Value::SeriesList(all, domain) => all.iter_mut().for_each(|series| self.series(place, series, domain)),
            Value::SeriesByName(all, targets, domain) => {
                for (name, series) in all {
                    self.reference(place, name, targets);
                    self.series(&[place, &[&**name]].concat(), series, domain);
                }
            }
            Value::Flags(flags) => self.length(place, flags),
            Value::Statuses(statuses) => self.length(place, statuses),
            Value::Name(name, targets) | Value::OptionalName(Some(name), targets) => {
                self.reference(place, name, targets)
            }
            Value::Names(names, targets) => names.iter_mut().for_each(|name| self.reference(place, name, targets)),
            Value::Weights(weights, targets) => {
                for (name, weight) in weights {
                    self.reference(place, name, targets);
                    self.series(&[place, &[&**name]].concat(), &mut (*weight).into(), Domain::Finite);
                }
            }
            Value::Optional(None, _)
            | Value::OptionalName(None, _)
            | Value::Flag(_)
            | Value::Switch(_)
            | Value::Text(_)
            | Value::Choice { .. } => {}
        }
    }

    /// Leaves a series that later checks can index.
    fn length<T: Copy + PartialEq + Default>(&mut self, place: &[&str], series: &mut Series<T>) {
        let (length, steps) = (series.stored().len(), self.steps);
        if !series.is_constant() && length != steps {
            let message = format!("the list has {length} values, but there are {steps} steps");
            self.findings.error(place, message, format!("give one value with no brackets, or a list of {steps}"));
            *series = series.stored().first().copied().unwrap_or_default().into();
        }
        series.compact();
    }

    fn series(&mut self, place: &[&str], series: &mut Series, domain: Domain) {
        self.length(place, series);
        let objection = domain.objection(place[place.len() - 1]);
        let mut values = series.stored().iter().enumerate();
        if let Some((step, repair)) = values.find_map(|(step, &value)| Some((step, objection(value)?))) {
            let message = format!("it is {}{}", number(series[step]), at_step(series.is_constant(), step));
            self.findings.error(place, message, repair);
        }
    }

    fn reference(&mut self, place: &[&str], name: &mut String, targets: Targets) {
        let targets = if targets == UNIT_SECTIONS { &self.unit_sections[..] } else { targets };
        if targets.iter().filter_map(|section| self.names.get(section)).any(|known| known.set.contains(name)) {
            return;
        }
        if let Some(meant) = targets.iter().find_map(|section| self.names.get_mut(section)?.looking_like(name).cloned())
        {
            return *name = meant;
        }
        let all = targets.iter().filter_map(|section| self.names.get(section)).flat_map(|known| &known.set);
        let likely = self.findings.is_short().then(|| nearest(name, all.map(String::as_str))).flatten();
        let repair = likely.map_or("add it there".to_owned(), |likely| format!("did you mean {}?", quoted(likely)));
        let sections: Vec<String> =
            targets.iter().map(|section| quoted(self.findings.spelt(section, section))).collect();
        self.findings.error(place, format!("there is no {} in {}", quoted(name), sections.join(" or ")), repair);
    }
}

pub(super) fn warn_of_islands(scenario: &Scenario, findings: &mut Findings) {
    // Islands that links join are meant to be islands.
    let linked: HashSet<&String> =
        scenario.list::<Link>().iter().flat_map(|link| [&link.source, &link.target]).collect();
    let is_linked = |island: &&Vec<usize>| island.iter().any(|&bus| linked.contains(&scenario.buses[bus].name));
    for island in
        uc_grid::Topology::of(&scenario.grid_data()).islands.iter().skip(1).filter(|island| !is_linked(island))
    {
        let message = format!("no line joins it to the first bus; its island has {} bus(es)", island.len());
        findings.warn(&[BUSES, &scenario.buses[island[0]].name], message, "the island balances by itself");
    }
}
