//! Solution files, in both of UnitCommitment.jl's spellings.

use std::collections::HashSet;

use serde_json::Value;

use super::entry::{Entry, FromJson, Mismatch, Notes};
use super::json::Json;
use super::output::Node;
use crate::instance::{Spelling, keys};
use crate::solution::{Label, Owner, table_keys};
use crate::text::{nearest, quoted};
use crate::{Diagnostic, Error, Instance, ReserveKind, Result, Scenario, Schedule, Solution, Summary, Table};

const SUMMARY: &str = "Summary";
const SETTLEMENTS: &str = "Settlements ($)";

/// The keys that formats up to 0.3 spell differently.
fn old_key(key: &'static str) -> Option<&'static str> {
    match key {
        table_keys::production => Some("Production (MW)"),
        table_keys::production_cost => Some("Production cost ($)"),
        _ => None,
    }
}

pub(super) fn document(solution: &Solution) -> Result<Node<'_>> {
    let node = |schedule| schedule_node(schedule, solution);
    match solution.schedules() {
        [only] => node(only),
        several => Ok(Node::Object(
            several.iter().map(|schedule| Ok((&*schedule.scenario, node(schedule)?))).collect::<Result<_>>()?,
        )),
    }
}

fn schedule_node<'a>(schedule: &'a Schedule, solution: &Solution) -> Result<Node<'a>> {
    let table_node = |key: &str, table: &'a Table| {
        if let Some((name, _)) = table.iter().find(|(_, series)| !series.iter().all(|value| value.is_finite())) {
            return Err(Error::from(Diagnostic::new(
                &[key, name],
                "a value is not a finite number",
                "JSON cannot hold it",
            )));
        }
        Ok(Node::Object(table.iter().map(|(name, series)| (&**name, Node::Numbers(series))).collect()))
    };
    let summary = solution.summary.as_ref().and_then(|summary| serde_json::to_value(summary).ok());
    let mut members: Vec<_> = summary.map(|summary| (SUMMARY, Node::Value(summary))).into_iter().collect();
    for (Label { key, .. }, table) in
        schedule.tables().into_iter().filter(|(label, table)| !table.is_empty() || label.key == table_keys::is_on)
    {
        let key = old_key(key).filter(|_| solution.spelling == Spelling::UpTo03).unwrap_or(key);
        members.push((key, table_node(key, table)?));
    }
    for (Label { key, .. }, products) in
        schedule.nested_tables().into_iter().filter(|(_, products)| !products.is_empty())
    {
        let products = products.iter().map(|(product, table)| Ok((&**product, table_node(key, table)?)));
        members.push((key, Node::Object(products.collect::<Result<_>>()?)));
    }
    let settlements =
        schedule.settlements().into_iter().filter_map(|unit| serde_json::to_value(unit).ok().map(Node::Value));
    members.extend(
        Some(settlements.collect::<Vec<_>>()).filter(|all| !all.is_empty()).map(|all| (SETTLEMENTS, Node::List(all))),
    );
    Ok(Node::Object(members))
}

pub(super) fn read(document: &Json, instance: &Instance, is_strict: bool) -> Result<Solution> {
    if document.has(keys::PARAMETERS) && document.has(keys::BUSES) {
        return Err(Diagnostic::new(&[], "this is an instance, not a solution", "give the solution second").into());
    }
    let notes = Notes::new(is_strict);
    let mut top = Entry::new(&notes, Vec::new(), document);
    let mut summary = None;
    let is_by_scenario = document.members().unwrap_or_default().iter().any(|member| member.1.has(table_keys::is_on));
    let mut schedules = Vec::new();
    match (instance.scenarios(), is_by_scenario) {
        ([only], false) => {
            schedules.push(read_schedule(&mut top, only, &mut summary));
            top.finish();
        }
        (scenarios, _) => {
            let given: Vec<_> = Entry::new(&notes, Vec::new(), document).into_named().collect();
            let lone = given.first().filter(|_| given.len() == 1 && scenarios.len() == 1);
            let known = Owners::new("scenario", scenarios.iter().map(|scenario| &*scenario.name).collect());
            given.iter().filter(|_| lone.is_none()).for_each(|(name, _)| known.check(&top, name));
            for scenario in scenarios {
                let Some(&(name, value)) = lone.or_else(|| given.iter().find(|(name, _)| *name == scenario.name))
                else {
                    top.error(
                        &scenario.name,
                        "the instance has this scenario, but the solution does not",
                        "add its schedule",
                    );
                    continue;
                };
                let mut entry = top.nested(name, value);
                schedules.push(read_schedule(&mut entry, scenario, &mut summary));
                entry.finish();
            }
        }
    }
    Ok(Solution { schedules, summary, spelling: instance.spelling, warnings: notes.conclude()? })
}

fn read_schedule(entry: &mut Entry<'_>, scenario: &Scenario, summary: &mut Option<Summary>) -> Schedule {
    let mut schedule = Schedule { scenario: scenario.name.clone(), ..Schedule::default() };
    for (Label { key, owner, .. }, table) in schedule.tables_mut() {
        let mut spellings = [entry.child(key), old_key(key).and_then(|old| entry.child(old))].into_iter().flatten();
        match (spellings.next(), spellings.next()) {
            (Some(given), None) => *table = read_table(given, Owners::of(scenario, owner), scenario),
            (Some(_), Some(old)) => {
                entry.error(key, format!("it is also given as {}", quoted(old.name())), "remove one")
            }
            _ if key == table_keys::is_on && !scenario.thermal_units.is_empty() => entry.missing(key),
            _ => {}
        }
    }
    for (Label { key, owner: [outer, inner], .. }, products) in schedule.nested_tables_mut() {
        if let Some(section) = entry.child(key) {
            let (parent, known) = (section.without_members(), Owners::of(scenario, outer));
            for (name, units) in section.into_named() {
                known.check(&parent, name);
                products.insert(
                    name.to_owned(),
                    read_table(parent.nested(name, units), Owners::of(scenario, inner), scenario),
                );
            }
        }
    }
    read_format_02_reserve(entry, scenario, &mut schedule);
    // These follow from the tables.
    entry.raw(SETTLEMENTS);
    if let Some(given) = entry.raw(SUMMARY) {
        match serde_json::from_value(summary_value(given)) {
            Ok(read) => *summary = Some(read),
            Err(cause) => {
                entry.warn(SUMMARY, format!("it cannot be read ({})", quoted(&cause.to_string())), "it is ignored")
            }
        }
    }
    schedule
}

/// Format 0.2 has one reserve, and lists it by unit alone.
fn read_format_02_reserve(entry: &mut Entry<'_>, scenario: &Scenario, schedule: &mut Schedule) {
    const SHORTFALL: &str = "Reserve shortfall (MW)";
    let provided =
        entry.child("Reserve (MW)").map(|units| read_table(units, Owners::of(scenario, Owner::Thermal), scenario));
    let shortfall = entry.raw(SHORTFALL).map(|series| read_series(entry, SHORTFALL, series, scenario.steps));
    if let Some(product) = scenario.reserves.iter().find(|reserve| reserve.kind == ReserveKind::Spinning) {
        schedule.spinning_reserve.extend(provided.map(|table| (product.name.clone(), table)));
        schedule.spinning_shortfall.extend(shortfall.map(|series| (product.name.clone(), series)));
    }
}

/// A finite number, or a flag as 0 or 1.
struct Cell(f64);

impl FromJson for Cell {
    fn from_json(value: &Json) -> std::result::Result<Self, Mismatch> {
        match f64::from_json(value).or_else(|mismatch| bool::from_json(value).map(f64::from).map_err(|_| mismatch))? {
            number if number.abs() < 1e30 => Ok(Self(number)),
            _ => Err((format!("{} is infinite, or too large", value.describe()), "give a finite number")),
        }
    }

    fn stand_in() -> Self {
        Self(f64::NAN)
    }
}

pub(super) fn read_series(entry: &Entry<'_>, key: &str, value: &Json, steps: usize) -> Vec<f64> {
    let series: Vec<f64> = entry.convert::<Vec<Cell>>(key, value).into_iter().map(|cell| cell.0).collect();
    if series.len() != steps {
        entry.error(
            key,
            format!("it has {} values, but there are {steps} steps", series.len()),
            "give one for each step",
        );
    }
    series
}

/// The names that a table may hold.
struct Owners<'a> {
    noun: &'static str,
    in_order: Vec<&'a str>,
    set: HashSet<&'a str>,
}

impl<'a> Owners<'a> {
    fn new(noun: &'static str, in_order: Vec<&'a str>) -> Self {
        Self { noun, set: in_order.iter().copied().collect(), in_order }
    }

    fn of(scenario: &'a Scenario, owner: Owner) -> Self {
        let (noun, names) = owner.in_scenario(scenario);
        Self::new(noun, names)
    }

    fn check(&self, table: &Entry<'_>, name: &str) {
        if !self.set.contains(name) {
            let likely = table.has_few_errors().then(|| nearest(name, self.in_order.iter().copied())).flatten();
            let repair = likely
                .map_or("is this the right instance?".to_owned(), |likely| format!("did you mean {}?", quoted(likely)));
            table.error(name, format!("the instance has no such {}", self.noun), repair);
        }
    }
}

fn read_table(table: Entry<'_>, known: Owners<'_>, scenario: &Scenario) -> Table {
    let place = table.without_members();
    let read = |(name, series): (&str, &Json)| {
        known.check(&place, name);
        (name.to_owned(), read_series(&place, name, series, scenario.steps))
    };
    table.into_named().map(read).collect()
}

/// The summary with its keys, numbers and flags in their plain forms.
fn summary_value(value: &Json) -> Value {
    match (value, f64::from_json(value)) {
        (Json::Object(members), _) => {
            let member = |(key, value): &(Box<str>, Json)| match &*key.trim().to_ascii_lowercase() {
                flag @ ("secure" | "edited") => (flag.to_owned(), bool::from_json(value).ok().into()),
                choice @ ("status" | "prices" | "method") => match summary_value(value) {
                    Value::String(word) => (choice.to_owned(), word.trim().to_ascii_lowercase().into()),
                    other => (choice.to_owned(), other),
                },
                key => (key.to_owned(), summary_value(value)),
            };
            Value::Object(members.iter().map(member).collect())
        }
        (Json::List(items), _) => items.iter().map(summary_value).collect(),
        (_, Ok(number)) if number.fract() == 0.0 && number.abs() < 1e15 => (number as i64).into(),
        (_, Ok(number)) => number.into(),
        (Json::Text(text), _) => text.to_string().into(),
        _ => Value::Null,
    }
}
