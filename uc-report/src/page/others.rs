//! A section for each kind of component that has none of its own, made from its tables alone.

use uc_core::component::{Component, ComponentKind};
use uc_core::{Constraint, Table, TableGroup};

use super::axis::Axis;
use super::chart::{COLOURS, Chart};
use super::markup::{self, Markup, name, note, number, table, text};
use crate::digest::{Case, FUEL};

const MOST_ENTRIES: usize = 15;
const MOST_CHARTS: usize = 2;

pub fn sections(case: &Case<'_>, axis: &Axis) -> Markup {
    let others = case.data.other_kinds();
    let has_none = |group: &TableGroup| match group.subset {
        Some(_) => group.tables[0].key != FUEL,
        None => others.contains(&group.kind) && group.kind.noun != Constraint::DESCRIPTION.noun,
    };
    case.data.table_groups().into_iter().filter(has_none).map(|group| section(case, axis, &group)).collect()
}

fn section(case: &Case<'_>, axis: &Axis, group: &TableGroup) -> Markup {
    let tables: Vec<(&str, &Table)> =
        group.tables.iter().filter_map(|output| Some((output.key, case.schedule.table(output.key)?))).collect();
    let Some(&(_, first)) = tables.first() else { return Markup::default() };
    let size = |name: &str| first.get(name).into_iter().flatten().map(|value| value.abs()).sum::<f64>();
    let mut names = group.names(case.data);
    if names.is_empty() {
        return Markup::default();
    }
    names.sort_by(|a, b| size(b).total_cmp(&size(a)));

    let is_money = |key: &str| key.ends_with("($)");
    let figure = |entry: &str, &(key, values): &(&str, &Table)| {
        let steps = if is_money(key) { 1.0 } else { case.data.steps as f64 };
        values.get(entry).map_or(text("–"), |series| number(series.iter().sum::<f64>() / steps, 2))
    };
    let row = |entry: &&str| [name(entry)].into_iter().chain(tables.iter().map(|table| figure(entry, table))).collect();
    let header: Vec<&str> = ["Name"].into_iter().chain(tables.iter().map(|table| table.0)).collect();
    let shown = match names.len() {
        count if count > MOST_ENTRIES => format!(" The largest {MOST_ENTRIES} of {count} are listed."),
        _ => String::new(),
    };
    let words = note(format!("Money is summed over the horizon, and all else is a mean over its steps.{shown}"));

    let is_charted = |(key, values): &&(&str, &Table)| {
        group.subset.is_none()
            && !group.kind.is_extension()
            && !key.contains("($")
            && values.values().flatten().any(|value| value.abs() > 0.005)
    };
    let charts = tables.iter().filter(is_charted).take(MOST_CHARTS).map(|&(key, values)| {
        let mut chart = Chart::new(axis, key);
        for (entry, colour) in names.iter().filter_map(|entry| values.get_key_value(*entry)).zip(COLOURS) {
            chart.line(entry.0, entry.1, colour, "solid");
        }
        chart.finish(260)
    });
    markup::section(
        &group.subset.map_or_else(|| title(group.kind), |subset| subset.title.to_owned()),
        [words, table(&header, 1, names.iter().take(MOST_ENTRIES).map(row))].into_iter().chain(charts),
    )
}

pub fn title(kind: ComponentKind) -> String {
    if kind.is_extension() { plural(capitalised(kind.noun)) } else { kind.section.to_owned() }
}

fn capitalised(words: &str) -> String {
    words.chars().take(1).flat_map(char::to_uppercase).chain(words.chars().skip(1)).collect()
}

fn plural(noun: String) -> String {
    noun.strip_suffix("ry").map_or_else(|| format!("{noun}s"), |stem| format!("{stem}ries"))
}
