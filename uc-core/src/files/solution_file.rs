//! Solution files, in each of UnitCommitment.jl's spellings.

use std::collections::HashSet;

use serde_json::Value;
use uc_data::keys;
use uc_data::text::{nearest, quoted};
use uc_formats::entry::{Finite, FromJson, Notes, read_series};
use uc_formats::json::Json;

use super::solution_05;
use crate::component::{ComponentKind, Entry, Node, Output, Role};
use crate::instance::Spelling;
use crate::kinds::buses::tables::PRICE;
use crate::kinds::thermal::tables::IS_ON;
use crate::{
    Diagnostic, Error, Instance, ReserveKind, Result, Scenario, Schedule, Solution, Summary, Table, ThermalUnit,
};

const SUMMARY: &str = "Summary";
const SETTLEMENTS: &str = "Settlements ($)";

pub(super) fn document(solution: &Solution) -> Result<Node<'_>> {
    let node = |(position, schedule)| schedule_node(schedule, position, solution);
    match solution.schedules() {
        [only] => node((0, only)),
        several => {
            let named = several.iter().enumerate().map(|each| Ok((&*each.1.scenario, node(each)?)));
            Ok(Node::Object(named.collect::<Result<_>>()?))
        }
    }
}

fn table_node<'a>(output: &Output, table: &'a Table, is_05: bool) -> Result<Node<'a>> {
    if let Some((name, _)) = table.iter().find(|(_, series)| !series.iter().all(|value| value.is_finite())) {
        return Err(
            Diagnostic::new(&[output.key, name], "a value is not a finite number", "JSON cannot hold it").into()
        );
    }
    let node = |series: &'a [f64]| match series {
        [first, rest @ ..] if output.role == Role::Decision && rest.iter().all(|value| value == first) => {
            Node::of(*first)
        }
        [kept @ .., _] if is_05 && output.skips_last_step => Node::Numbers(kept),
        _ => Node::Numbers(series),
    };
    Ok(Node::Object(table.iter().map(|(name, series)| (&**name, node(series))).collect()))
}

fn schedule_node<'a>(schedule: &'a Schedule, position: usize, solution: &Solution) -> Result<Node<'a>> {
    let is_05 = solution.spelling == Spelling::In05;
    let key = |output: &Output| match solution.spelling {
        Spelling::UpTo03 => output.key_03.unwrap_or(output.key),
        Spelling::In04 => output.key,
        Spelling::In05 => output.key_05.unwrap_or(output.key),
    };
    // Format 0.5 keeps its empty tables.
    let is_always_there =
        |output: &Output| output.key == IS_ON.key || is_05 && output.key_05.is_some() && !output.is_priced();
    let data =
        solution.data_05.as_ref().and_then(|data| data.0.scenarios().get(position)).filter(|data| schedule.fits(data));

    let mut members = Vec::new();
    if let Some((summary, Ok(Value::Object(mut stated)))) =
        solution.summary.as_ref().map(|summary| (summary, serde_json::to_value(summary)))
    {
        stated.extend(data.into_iter().flat_map(|data| solution_05::totals(data, schedule, summary)));
        members.push((SUMMARY, Node::Value(stated.into())));
    }
    // The key of format 0.5 says $/MWh, so with steps of another length it is only a derived table.
    let is_hourly = data.is_some_and(|data| data.has_hourly_prices());
    for (_, output) in schedule.outputs() {
        if !schedule.get(output).is_empty() || is_always_there(output) {
            members.push((
                if output.key == PRICE.key && !is_hourly { output.key } else { key(output) },
                table_node(output, schedule.get(output), is_05)?,
            ));
        }
    }
    for (_, nested) in Schedule::nested_outputs() {
        let (output, tables) = (&nested.output, schedule.nested(nested));
        if !tables.is_empty() || is_always_there(output) {
            let tables =
                tables.iter().map(|(name, table)| Ok::<_, Error>((&**name, table_node(output, table, is_05)?)));
            members.push((key(output), Node::Object(tables.collect::<Result<_>>()?)));
        }
    }
    members.extend(data.into_iter().flat_map(|data| solution_05::derived_tables(data, schedule)));
    let settlements: Vec<_> = schedule
        .settlements()
        .into_iter()
        .filter_map(|unit| serde_json::to_value(unit).ok().map(Node::Value))
        .collect();
    members.extend((!settlements.is_empty()).then_some((SETTLEMENTS, Node::List(settlements))));
    Ok(Node::Object(members))
}

fn spellings(output: &Output) -> impl Iterator<Item = &'static str> + use<> {
    [Some(output.key), output.key_03, output.key_05.filter(|key| *key != output.key)].into_iter().flatten()
}

pub(super) fn read(document: &Json, instance: &Instance, is_strict: bool) -> uc_formats::Result<Solution> {
    if document.has(keys::PARAMETERS) && document.has(keys::BUSES) {
        return Err(Diagnostic::new(&[], "this is an instance, not a solution", "give the solution second").into());
    }
    let notes = Notes::new(is_strict);
    let mut top = Entry::new(&notes, Vec::new(), document);
    let mut summary = None;
    let is_by_scenario =
        document.members().unwrap_or_default().iter().any(|member| spellings(&IS_ON).any(|key| member.1.has(key)));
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
    Ok(Solution { summary, warnings: notes.conclude()?, ..Solution::of(instance, schedules) })
}

/// A table, under any one of its keys.
fn find<'a>(entry: &mut Entry<'a>, output: &Output) -> Option<Entry<'a>> {
    let mut given = spellings(output).filter_map(|key| entry.child(key)).collect::<Vec<_>>().into_iter();
    let first = given.next()?;
    // Prices per MWh stand beside those per step. Alone, as in UnitCommitment.jl's files, that key's are per step too.
    given.filter(|_| output.key != PRICE.key).for_each(|other| {
        entry.error(first.name(), format!("it is also given as {}", quoted(other.name())), "remove one")
    });
    Some(first)
}

fn read_schedule(entry: &mut Entry<'_>, scenario: &Scenario, summary: &mut Option<Summary>) -> Schedule {
    let mut schedule = Schedule { scenario: scenario.name.clone(), ..Schedule::default() };
    for (kind, output) in
        scenario.kinds().into_iter().flat_map(|kind| kind.tables.iter().map(move |output| (kind, output)))
    {
        match find(entry, output) {
            Some(given) => {
                let known = Owners::of(kind.owners(output, scenario));
                schedule.replace(kind, output, read_table(given, output, &known, scenario.steps));
            }
            None if output.key == IS_ON.key && !scenario.thermal_units.is_empty() => entry.missing(output.key),
            None => {}
        }
    }
    for (kind, nested) in Schedule::nested_outputs() {
        let Some(section) = find(entry, &nested.output) else { continue };
        let [outer, inner] = [kind.owners(&nested.output, scenario), (nested.inner)(scenario)].map(Owners::of);
        let parent = section.without_members();
        for (name, table) in section.into_named() {
            outer.check(&parent, name);
            let table = read_table(parent.nested(name, table), &nested.output, &inner, scenario.steps);
            schedule.nested_mut(nested).insert(name.to_owned(), table);
        }
    }
    read_format_02_reserve(entry, scenario, &mut schedule);
    // These follow from the tables.
    solution_05::SKIPPED.into_iter().chain([SETTLEMENTS]).for_each(|key| _ = entry.raw(key));
    // Upstream's own summary shares only its name with ours.
    let is_upstreams = |given: &Json| !given.has("status") && given.has("Solver: Termination status");
    if let Some(given) = entry.raw(SUMMARY).filter(|given| !is_upstreams(given)) {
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
    let units = Owners::of(ComponentKind::of::<ThermalUnit>().owners(&IS_ON, scenario));
    let provided = entry.child("Reserve (MW)").map(|given| read_table(given, &IS_ON, &units, scenario.steps));
    let shortfall = entry.raw(SHORTFALL).map(|series| read_series(entry, SHORTFALL, series, scenario.steps));
    if let Some(product) = scenario.reserves.iter().find(|reserve| reserve.kind == ReserveKind::Spinning) {
        schedule.spinning_reserve.extend(provided.map(|table| (product.name.clone(), table)));
        schedule.spinning_shortfall.extend(shortfall.map(|series| (product.name.clone(), series)));
    }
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

    fn of((noun, names): (&'static str, Vec<&'a str>)) -> Self {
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

fn read_table(table: Entry<'_>, output: &Output, known: &Owners<'_>, steps: usize) -> Table {
    let place = table.without_members();
    let read = |(name, given): (&str, &Json)| {
        known.check(&place, name);
        let series = match given {
            _ if output.role == Role::Decision && !given.is_list() => {
                vec![place.convert::<Finite>(name, given).0; steps]
            }
            _ if output.skips_last_step && given.list_length() == Some(steps - 1) => {
                [read_series(&place, name, given, steps - 1), vec![0.0]].concat()
            }
            _ => read_series(&place, name, given, steps),
        };
        (name.to_owned(), series)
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
