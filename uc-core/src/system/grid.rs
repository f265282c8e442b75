//! A grid file as the first layer of a system. Tables then add to its generators by name.

use std::collections::{HashMap, HashSet};

use uc_data::keys::{SHUTDOWN_LIMIT, STARTUP_LIMIT};
use uc_data::text::quoted;
use uc_formats::book::measure;
use uc_formats::grid_file::GridFile;
use uc_formats::matpower::{Grid, follows_weather};

use super::layer::{Layer, Row, Value};
use super::of_instance::layer_of;
use super::origin::Made;
use super::schema::*;
use crate::{Diagnostic, Instance, ReadOptions, Result, Time};

/// The grid as it lies under these layers. If they bring series, its units may start and stop, with defaults by fuel.
pub(super) fn layer_under(
    file: &GridFile,
    layers: &[&Layer],
    reading: ReadOptions,
    schema: &Schema,
    start: Time,
) -> Result<Layer> {
    let mut labels: HashMap<String, Option<String>> = HashMap::new();
    let plants = || layers.iter().flat_map(|layer| layer.rows_of(UNITS).chain(layer.rows_of(RENEWABLES)));
    for Row { name, record, .. } in plants() {
        let label = labels.entry(name.clone()).or_default();
        *label = record.text(CATEGORY).or(record.text(FUEL)).map(str::to_owned).or(label.take());
    }
    let profiles = || layers.iter().flat_map(|layer| &layer.profiles);
    let mut commits = profiles().any(|profile| matches!(profile.source, Source::Load | Source::Prices));
    let mut grid: Grid<Instance> = file.read(reading.import, commits, &labels)?;
    // With no costs there is no problem of the file's own to keep.
    if !commits && !grid.has_costs {
        (grid, commits) = (file.read(reading.import, true, &labels)?, true);
    }
    let mut layer = layer_of(&grid.instance, start, schema, file.label(), Made::FromGrid);
    let areas: HashMap<String, usize> = grid.areas.into_iter().collect();
    let note = |message: String, repair: &str| Diagnostic::new(&[], message, repair).in_file(file.label());

    let generators = layer.rows_of(UNITS).count();
    if !grid.has_costs
        && !labels.is_empty()
        && layer.rows_of(UNITS).all(|row| !labels.contains_key(&row.name))
        && plants().any(|row| row.table == UNITS && row.record.has(MAXIMUM))
    {
        layer.rows.retain(|row| ![UNITS, RENEWABLES].contains(&&*row.table));
        layer.warnings.push(note(
            format!("the tables name none of its {generators} generators, which have no costs"),
            "the tables' units replace them",
        ));
    }
    let mut weather = Vec::new();
    for row in &mut layer.rows {
        match &*row.table {
            BUSES => areas
                .get(&row.name)
                .into_iter()
                .for_each(|area| row.record.set(ZONE, Value::Text(format!("area {area}")))),
            // These come from the ramp over an hour, and would be wrong for another minimum or another step.
            UNITS if commits => row.record.remove(&[STARTUP_LIMIT, SHUTDOWN_LIMIT]),
            _ => {}
        }
        if row.table == UNITS && !grid.has_costs {
            row.record.remove(&[COST]);
        }
        if row.table == UNITS && commits && row.record.text(CATEGORY).is_some_and(follows_weather) {
            (row.table, row.record) = (RENEWABLES.to_owned(), row.record.as_renewable(schema));
            weather.push(row.name.clone());
        }
    }
    let followers: HashSet<&str> = weather.iter().map(String::as_str).collect();
    layer.rows.retain(|row| row.table != CURVES || !followers.contains(&*row.name));
    let has_series: HashSet<&str> = profiles().map(|profile| measure::split(&profile.title).0).collect();
    let is_varied = |name: &str| {
        plants().any(|row| row.name == name && matches!(row.record.value(MAXIMUM), Some(Value::Series(..))))
    };
    let steady: Vec<&String> =
        weather.iter().filter(|name| !has_series.contains(name.as_str()) && !is_varied(name)).collect();
    if let Some(first) = steady.first() {
        let message = format!(
            "{} wind or solar plant(s), such as {}, have no column in \"availability\"",
            steady.len(),
            quoted(first)
        );
        layer.warnings.push(note(message, "their maximum is available at every step"));
    }
    Ok(layer)
}
