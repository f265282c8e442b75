//! A solution as CSV files, with a row for each scenario, component and step, and a column for each table.

use std::io::Write;
use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use crate::component::{ComponentKind, Field, List, NestedOutput, Value};
use crate::format::{as_cell, write_csv};
use crate::instance::with_built_in;
use crate::{Error, Instance, Result, Scenario, Schedule, Solution, validate};

type Csv<'a> = csv::Writer<&'a mut dyn Write>;

impl Solution {
    /// Writes this solution of the instance as tidy CSV files in a folder, which is made if need be: one file for each
    /// kind of component, with a row for each scenario, name and step.
    pub fn write_csv(&self, folder: impl AsRef<Path>, instance: &Instance) -> Result<()> {
        validate::require_fit(instance, self)?;
        let files = Files { folder: folder.as_ref(), instance, solution: self };
        std::fs::create_dir_all(files.folder).map_err(|cause| Error::io(files.folder, cause))?;
        // Every built-in kind's file is written, if only with its header, so that none is left over from another solution.
        let kinds = with_built_in(instance.scenarios().iter().flat_map(Scenario::kinds));
        kinds.into_iter().filter(|kind| !kind.tables.is_empty()).try_for_each(|kind| files.write_kind(kind))?;
        let mut nested: IndexMap<_, Vec<&NestedOutput>> = IndexMap::new();
        Schedule::nested_outputs().for_each(|(_, output)| nested.entry(output.csv).or_default().push(output));
        nested.into_iter().try_for_each(|((stem, nouns), outputs)| files.write_nested(stem, nouns, &outputs))?;
        files.write_settlements()
    }
}

struct Files<'a> {
    folder: &'a Path,
    instance: &'a Instance,
    solution: &'a Solution,
}

impl Files<'_> {
    fn write(
        &self,
        stem: &str,
        header: &[&[&str]],
        rows: impl Fn(&mut Csv<'_>, &Scenario, &Schedule) -> csv::Result<()>,
    ) -> Result<()> {
        let mut scenarios = self.instance.scenarios().iter().zip(self.solution.schedules());
        let (path, header) = (self.folder.join(format!("{stem}.csv")), [&["scenario"], &header.concat()[..]].concat());
        write_csv(&path, &header, |csv| scenarios.try_for_each(|(data, schedule)| rows(csv, data, schedule)))
    }

    fn write_kind(&self, kind: ComponentKind) -> Result<()> {
        let (mut texts, mut given) = (IndexSet::new(), IndexSet::new());
        kind.visit_variants(|_, fields| {
            texts.extend(fields.iter().filter_map(text_cell).map(|cell| cell.0));
            given.extend(
                fields.iter().filter(|field| matches!(field.value, Value::Series(..))).filter_map(|field| field.column),
            );
        });
        let noun = snake_case(kind.noun);
        let (stem, noun) = kind.csv.map_or((format!("{noun}s"), &*noun), |(stem, noun)| (stem.to_owned(), noun));
        let (texts, given): (Vec<&str>, Vec<&str>) =
            (texts.iter().map(String::as_str).collect(), Vec::from_iter(given));
        // A category's column is last, so that the others stay where scripts expect them.
        let (labels, texts): (Vec<&str>, Vec<&str>) = texts.into_iter().partition(|column| *column == "category");
        let columns: Vec<&str> = kind.tables.iter().map(|output| output.column).collect();
        self.write(&stem, &[&[noun], &texts, &["step"], &given, &columns, &labels], |csv, scenario, schedule| {
            let Some(list) = scenario.list_of(kind) else { return Ok(()) };
            (0..list.len()).try_for_each(|nth| {
                let (mut names, given) = data_cells(list, nth, &[&texts[..], &labels].concat(), &given, scenario.steps);
                let labels = names.split_off(1 + texts.len());
                let found = kind.tables.iter().map(|output| schedule.get(output).get(list.name(nth)));
                write_steps(
                    csv,
                    scenario,
                    [&names, &labels],
                    &given.iter().map(Option::as_ref).chain(found).collect::<Vec<_>>(),
                )
            })
        })
    }

    fn write_nested(&self, stem: &str, nouns: [&str; 2], outputs: &[&NestedOutput]) -> Result<()> {
        let columns: Vec<_> = outputs.iter().map(|nested| nested.output.column).collect();
        self.write(stem, &[&nouns, &["step"], &columns], |csv, scenario, schedule| {
            let tables: Vec<_> = outputs.iter().map(|nested| schedule.nested(nested)).collect();
            let outer = tables.iter().copied().flatten();
            let pairs: IndexSet<[&String; 2]> =
                outer.flat_map(|(a, table)| table.keys().map(move |b| [a, b])).collect();
            pairs.into_iter().try_for_each(|[a, b]| {
                let columns: Vec<_> = tables.iter().map(|table| table.get(a)?.get(b)).collect();
                write_steps(csv, scenario, [&[a.clone(), b.clone()], &[]], &columns)
            })
        })
    }

    fn write_settlements(&self) -> Result<()> {
        self.write("settlements", &[&["kind", "unit", "revenue", "cost", "make_whole"]], |csv, scenario, schedule| {
            schedule.settlements().into_iter().try_for_each(|paid| {
                let rest = (as_cell(&paid.unit), paid.revenue, paid.cost, paid.make_whole);
                match paid.component {
                    Some(noun) => csv.serialize((as_cell(&scenario.name), snake_case(noun), rest)),
                    None => csv.serialize((as_cell(&scenario.name), paid.kind, rest)),
                }
            })
        })
    }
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

fn write_steps(
    csv: &mut Csv<'_>,
    scenario: &Scenario,
    [names, labels]: [&[String]; 2],
    columns: &[Option<&Vec<f64>>],
) -> csv::Result<()> {
    let names: Vec<String> = [&scenario.name].into_iter().chain(names).map(|name| as_cell(name)).collect();
    let labels: Vec<String> = labels.iter().map(|label| as_cell(label)).collect();
    (0..scenario.steps).try_for_each(|t| {
        let values: Vec<Option<f64>> = columns.iter().map(|series| series.map(|series| series[t] + 0.0)).collect();
        csv.serialize((&names, t + 1, values, &labels))
    })
}
