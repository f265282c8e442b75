//! A solution's tables: one for each kind of component, with a row for each scenario, name and step.

use std::borrow::Cow;
use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use super::{Cells, Run, TidyTable};
use crate::component::{Field, List, NestedOutput, Output, Role, Value};
use crate::registry::with_built_in;
use crate::solution::{cell, tidy};
use crate::{Instance, Result, Scenario, Schedule, Solution, Table, TableGroup, validate};

impl Solution {
    /// Writes this solution of the instance as tidy CSV files in a folder, which is made if need be: one file for each
    /// kind of component, with a row for each scenario, name and step.
    pub fn write_csv(&self, folder: impl AsRef<Path>, instance: &Instance) -> Result<()> {
        super::write_all(&self.tidy_tables(instance)?, folder.as_ref())
    }

    /// Writes the same tables as the sheets of an Excel workbook.
    pub fn write_workbook(&self, path: impl AsRef<Path>, instance: &Instance) -> Result<()> {
        super::write_workbook(&self.tidy_tables(instance)?, path.as_ref())
    }

    /// The tables that [`write_csv`](Self::write_csv) writes. Every built-in kind has one, if only with its header, so that no file is left over from another solution.
    pub fn tidy_tables<'a>(&'a self, instance: &'a Instance) -> Result<Vec<TidyTable<'a>>> {
        validate::require_fit(instance, self)?;
        let cases: Vec<Case<'a>> = instance.scenarios().iter().zip(self.schedules()).collect();
        let kinds = with_built_in(instance.scenarios().iter().flat_map(Scenario::kinds));
        let kinds = TableGroup::of_kinds(&kinds).into_iter().map(|group| of_group(&cases, &group));
        let mut nested: IndexMap<_, Vec<&NestedOutput>> = IndexMap::new();
        Schedule::nested_outputs().for_each(|(_, output)| nested.entry(output.csv).or_default().push(output));
        let nested = nested.into_iter().map(|((stem, nouns), outputs)| of_pairs(&cases, stem, nouns, &outputs));
        Ok(kinds.chain(nested).map(|table| with_times(table, instance)).chain([settlements(&cases)]).collect())
    }
}

/// Adds the column `time` if the instance has a start. It is last, so that the others stay where scripts expect them.
fn with_times<'a>(mut table: TidyTable<'a>, instance: &Instance) -> TidyTable<'a> {
    if instance.scenario().start.is_some() {
        table.header.push("time".to_owned());
        for run in &mut table.runs {
            let is_its = |scenario: &&Scenario| matches!(&run.cells[0], Cells::Text(name) if *name == scenario.name);
            let timing = instance.scenarios().iter().find(is_its).unwrap_or(instance.scenario()).timing();
            run.cells.push(Cells::Times(timing));
        }
    }
    table
}

type Case<'a> = (&'a Scenario, &'a Schedule);

fn of_group<'a>(cases: &[Case<'a>], group: &TableGroup) -> TidyTable<'a> {
    let (kind, tables, mut texts, mut given) = (group.kind, &group.tables, IndexSet::new(), IndexSet::new());
    kind.visit_variants(|_, fields| {
        let fields = if group.subset.is_none() { fields } else { &[] };
        texts.extend(fields.iter().filter_map(text_cell).map(|cell| cell.0));
        given.extend(
            fields.iter().filter(|field| matches!(field.value, Value::Series(..))).filter_map(|field| field.column),
        );
    });
    let noun = snake_case(kind.noun);
    let (stem, noun) = kind.csv.map_or((format!("{noun}s"), &*noun), |(stem, noun)| (stem.to_owned(), noun));
    let stem = group.subset.map_or(&*stem, |subset| subset.file);
    let (texts, given): (Vec<&str>, Vec<&str>) = (texts.iter().map(String::as_str).collect(), Vec::from_iter(given));
    // The totals and a category's column are last, so that the others stay where scripts expect them.
    let (labels, texts): (Vec<&str>, Vec<&str>) = texts.into_iter().partition(|column| *column == "category");
    let columns: Vec<&str> = tables.iter().map(|output| output.column).collect();
    let is_settled = kind.host.is_none()
        && group.subset.is_none()
        && kind.settled_as.is_some()
        && tables.iter().any(|output| output.role == Role::Revenue);
    let totals: Vec<&str> =
        ["cost", "profit"].into_iter().filter(|total| is_settled && !columns.contains(total)).collect();
    let mut runs = Vec::new();
    for &(scenario, schedule) in cases {
        let [earned, paid] = [Role::Revenue, Role::Cost].map(|role| schedule.money_tables(kind, role));
        let list = scenario.list_of(kind);
        for nth in (0..list.len()).filter(|&nth| tables[0].is_held_by(scenario, nth)) {
            let (mut names, given) = data_cells(list, nth, &[&texts[..], &labels].concat(), &given, scenario.steps);
            let labels = names.split_off(1 + texts.len());
            let name = list.name(nth);
            let found = tables.iter().map(|output| Some(per_hour(output, schedule.get(output).get(name)?, scenario)));
            let mut run =
                over_steps(scenario, names, given.into_iter().map(|series| series.map(Cow::from)).chain(found));
            let sum = |tables: &[&Table], t: usize| tables.iter().map(|table| cell(table, name, t)).sum::<f64>();
            let by_step =
                |value: &dyn Fn(usize) -> f64| Cells::Numbers((0..scenario.steps).map(|t| tidy(value(t))).collect());
            run.cells.extend(totals.iter().map(|&total| match total {
                "cost" => by_step(&|t| sum(&paid, t)),
                _ if schedule.price.is_empty() => Cells::Empty,
                _ => by_step(&|t| sum(&earned, t) - sum(&paid, t)),
            }));
            run.cells.extend(labels.into_iter().map(Cells::Text));
            runs.push(run);
        }
    }
    TidyTable::new(stem, &[&["scenario", noun], &texts, &["step"], &given, &columns, &totals, &labels], runs)
}

/// A column's name has no unit, so its prices are per MWh.
fn per_hour<'a>(output: &Output, series: &'a [f64], scenario: &Scenario) -> Cow<'a, [f64]> {
    match output.is_per_mw_and_step() && !scenario.has_hourly_prices() {
        true => (0..).zip(series).map(|(t, &price)| tidy(scenario.per_mwh(price, t))).collect(),
        false => series.into(),
    }
}

fn of_pairs<'a>(cases: &[Case<'a>], stem: &str, nouns: [&str; 2], outputs: &[&NestedOutput]) -> TidyTable<'a> {
    let columns: Vec<_> = outputs.iter().map(|nested| nested.output.column).collect();
    let runs = cases.iter().flat_map(|&(scenario, schedule)| {
        let tables: Vec<_> = outputs.iter().map(|nested| schedule.nested(nested)).collect();
        let outer = tables.iter().copied().flatten();
        let pairs: IndexSet<[&String; 2]> = outer.flat_map(|(a, table)| table.keys().map(move |b| [a, b])).collect();
        pairs.into_iter().map(move |[a, b]| {
            let series = tables
                .iter()
                .zip(outputs)
                .map(|(&table, nested)| Some(per_hour(&nested.output, table.get(a)?.get(b)?, scenario)));
            over_steps(scenario, vec![a.clone(), b.clone()], series)
        })
    });
    TidyTable::new(stem, &[&["scenario"], &nouns, &["step"], &columns], runs)
}

fn settlements<'a>(cases: &[Case<'a>]) -> TidyTable<'a> {
    let runs = cases.iter().flat_map(|(scenario, schedule)| {
        schedule.settlements().into_iter().map(|paid| {
            let kind = snake_case(&paid.component.map_or_else(|| format!("{:?}", paid.kind), str::to_owned));
            Run::single(&[&scenario.name, &kind, &paid.unit], [paid.revenue, paid.cost, paid.make_whole])
        })
    });
    TidyTable::new("settlements", &[&["scenario", "kind", "unit", "revenue", "cost", "make_whole"]], runs)
}

fn over_steps<'a>(
    scenario: &Scenario,
    names: Vec<String>,
    series: impl Iterator<Item = Option<Cow<'a, [f64]>>>,
) -> Run<'a> {
    let names = [scenario.name.clone()].into_iter().chain(names).map(Cells::Text);
    let series = series.map(|series| series.map_or(Cells::Empty, Cells::Numbers));
    let cells = names.chain([Cells::Steps]).chain(series);
    Run { rows: scenario.steps, cells: cells.collect() }
}

fn snake_case(words: &str) -> String {
    words.to_lowercase().replace(|letter: char| !letter.is_alphanumeric(), "_")
}

/// The column and the text of a key that names a bus, or of a choice or a label that asks for a column.
fn text_cell(field: &Field<'_>) -> Option<(String, String)> {
    match &field.value {
        Value::Choice { options, chosen, .. } => Some((field.column?.to_owned(), options[*chosen].to_owned())),
        Value::Text(text) => Some((field.column?.to_owned(), text.as_deref().unwrap_or_default().to_owned())),
        _ => field
            .bus_name()
            .map(|bus| (snake_case(field.key.strip_suffix(" bus").unwrap_or(field.key)), bus.to_owned())),
    }
}

/// An entry's name and its texts in these columns, and the series from the instance that belong beside its results.
fn data_cells(
    list: &dyn List,
    nth: usize,
    texts: &[&str],
    given: &[&str],
    steps: usize,
) -> (Vec<String>, Vec<Option<Vec<f64>>>) {
    let mut copy = list.copy_of(nth);
    let fields = copy.fields(0);
    let text = |column: &&str| fields.iter().filter_map(text_cell).find(|cell| cell.0 == *column).unwrap_or_default().1;
    let series = |column: &&str| match &fields.iter().find(|field| field.column == Some(column))?.value {
        Value::Series(series, _) => Some((0..steps).map(|t| series[t]).collect()),
        _ => None,
    };
    (
        [list.name(nth).to_owned()].into_iter().chain(texts.iter().map(text)).collect(),
        given.iter().map(series).collect(),
    )
}
