//! The tables of series. Series that share their times share a table.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;
use uc_formats::book::{Cell, Written, measure};

use crate::Time;
use crate::system::parse::ACTUAL;
use crate::system::schema::Source;
use crate::system::tables::{Fitted, Subject, Tables};

pub fn written(tables: &Tables, range: Option<[Time; 2]>) -> Vec<Written<'_>> {
    let mut groups: IndexMap<_, Vec<(&Subject, &Fitted)>> = IndexMap::new();
    for (subject, fitted) in tables
        .series
        .iter()
        .flat_map(|(subject, versions)| versions.iter().flatten().map(move |fitted| (subject, fitted)))
    {
        let profile = &fitted.profile;
        groups
            .entry((subject.source as usize, profile.is_actual, Arc::as_ptr(&profile.timeline)))
            .or_default()
            .push((subject, fitted));
    }
    groups.sort_by_key(|group, _| (group.0, group.1));
    let (mut counts, mut all) = (HashMap::new(), Vec::new());
    for ((source, is_actual, _), columns) in groups {
        let count = counts.entry((source, is_actual)).and_modify(|count| *count += 1).or_insert(1);
        let part = if *count > 1 { format!("-{count}") } else { String::new() };
        let name = format!("{}{part}{}", columns[0].0.source.table(), if is_actual { ACTUAL } else { "" });
        all.push(table_of(name, columns, range));
    }
    all
}

fn table_of<'a>(name: String, columns: Vec<(&'a Subject, &'a Fitted)>, range: Option<[Time; 2]>) -> Written<'a> {
    let (timeline, meaning) = (&columns[0].1.profile.timeline, columns[0].0.source.describe().2);
    let rows = range.map_or(0..timeline.starts.len(), |[start, end]| timeline.positions(start, end));
    // The last value would seem to last only as long as the one before it, which may be too short.
    let is_uneven = |end: usize| {
        end >= 2
            && timeline.starts.get(end).is_some_and(|next| {
                next.since(timeline.starts[end - 1]) > timeline.starts[end - 1].since(timeline.starts[end - 2])
            })
    };
    let rows = rows.start..rows.end + usize::from(is_uneven(rows.end));
    let title = |(subject, fitted): &(&Subject, &Fitted)| {
        let is_small = || {
            subject.source == Source::Availability
                && fitted.profile.values.iter().all(|value| fitted.factor * value <= 1.0)
        };
        match () {
            () if subject.source == Source::Named => fitted.profile.title.clone(),
            () if fitted.is_share => format!("{} (p.u.)", subject.name),
            () if is_small() || measure::split(&subject.name).1.is_some() => {
                format!("{} ({})", subject.name, subject.source.describe().1)
            }
            () => subject.name.clone(),
        }
    };
    let time = (
        "Time".to_owned(),
        Some(format!("When each value starts. It holds until the next. {}", meaning.replace('`', "\""))),
    );
    let header = [time].into_iter().chain(columns.iter().map(|column| (title(column), None))).collect();
    let (first, count) = (rows.start, rows.len());
    let cell = move |row: usize, nth: usize| match nth.checked_sub(1).map(|nth| columns[nth].1) {
        None => Cell::Time(timeline.starts[first + row]),
        Some(fitted) => Some(fitted.factor * fitted.profile.values[first + row])
            .filter(|value| !value.is_nan())
            .map_or(Cell::Empty, Cell::Number),
    };
    Written { name, header, rows: count, cell: Box::new(cell) }
}
