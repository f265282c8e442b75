//! The whole of a system's base as a layer, with what real time sees.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use indexmap::IndexMap;

use crate::system::base::Base;
use crate::system::grid;
use crate::system::layer::{Layer, Profile, Value};
use crate::system::schema::*;
use crate::system::stack::System;
use crate::{Diagnostic, Result, Time};

/// Loads are in proportion if they are off by less than this share.
const PROPORTIONAL: f64 = 1e-12;

/// Buses whose loads keep their proportions.
struct Group {
    /// The zone that the data puts them in.
    zone: Option<String>,
    /// The first one's series.
    versions: Vec<Profile>,
    /// Each one's load, as a multiple of that.
    members: Vec<(String, f64)>,
}

pub fn base_layer(system: &System, range: Option<[Time; 2]>) -> Result<Option<Layer>> {
    let over = |is_actual: bool| -> Result<Option<Layer>> {
        let Some(cover) = system.base.cover(is_actual)? else { return Ok(None) };
        let [start, end] = range.unwrap_or([cover.start, cover.end]);
        // Real time may cover less than the forecasts do.
        let within = [
            if is_actual && cover.start.since(start) > 0 { cover.start } else { start },
            if is_actual && end.since(cover.end) > 0 { cover.end } else { end },
        ];
        let base = if within[1].since(within[0]) > 0 { system.base.instance(within, is_actual)? } else { None };
        Ok(base.map(|base| system.layer_of(&base)))
    };
    let mut layer = match &system.base {
        Base::Grid(file) => {
            let layers: Vec<&Layer> = system.layers.iter().map(|layer| &**layer).collect();
            return grid::layer_under(file, &layers, system.reading, &system.schema, system.calendar.origin())
                .map(Some);
        }
        _ => over(false)?,
    };
    if let (Some(layer), Base::RtsGmlc(_)) = (&mut layer, &system.base) {
        match over(true) {
            Ok(actual) => actual.into_iter().try_for_each(|actual| add_real_time(layer, actual, system))?,
            Err(cause) => {
                let cause = cause.to_string().lines().next().unwrap_or_default().to_owned();
                layer.warnings.push(Diagnostic::new(
                    &[],
                    format!("the real-time series cannot be read ({cause})"),
                    "they are left out",
                ))
            }
        }
        // A change may name a bus's own series.
        if system.layers.iter().flat_map(|layer| &layer.profiles).all(|profile| profile.source != Source::Load) {
            gather_zones(layer);
        }
    }
    Ok(layer)
}

fn add_real_time(layer: &mut Layer, actual: Layer, system: &System) -> Result<()> {
    let held: HashSet<&str> = actual.rows_of(RESERVES).map(|row| &*row.name).collect();
    for row in &mut layer.rows {
        match &*row.table {
            RESERVES if !held.contains(&*row.name) => row.record.set(IN_REAL_TIME, Value::Number(0.0)),
            SETTINGS => {
                for (title, is_actual) in LOOK_AHEADS.into_iter().zip([false, true]) {
                    row.record.set(title, Value::Number(system.look_ahead_minutes(is_actual)? as f64 / 60.0));
                }
            }
            _ => {}
        }
    }
    let forecasts: HashMap<(Source, String), Profile> =
        layer.profiles.iter().map(|profile| ((profile.source, profile.title.clone()), profile.clone())).collect();
    let is_news = |profile: &Profile| match forecasts.get(&(profile.source, profile.title.clone())) {
        Some(forecast) => profile
            .timeline
            .starts
            .iter()
            .zip(profile.values.iter())
            .any(|(time, value)| forecast.values[forecast.timeline.position(*time)] != *value),
        None => profile.source != Source::Named,
    };
    layer
        .profiles
        .extend(actual.profiles.into_iter().filter(is_news).map(|profile| Profile { is_actual: true, ..profile }));
    Ok(())
}

/// Buses whose loads keep their proportions become a zone with one series, which is far easier to edit. A zone that the
/// data has stays as it is, so it gets a series only if all its load keeps them.
fn gather_zones(layer: &mut Layer) {
    let (loads, others): (Vec<Profile>, Vec<Profile>) =
        layer.profiles.drain(..).partition(|profile| profile.source == Source::Load);
    let mut by_bus: IndexMap<String, Vec<Profile>> = IndexMap::new();
    loads.into_iter().for_each(|profile| by_bus.entry(profile.title.clone()).or_default().push(profile));
    let (mut zone_of, mut loaded_buses) = (HashMap::new(), HashMap::<String, usize>::new());
    for (row, zone) in layer.rows_of(BUSES).filter_map(|row| Some((row, row.record.text(ZONE)?))) {
        let has_load = by_bus.contains_key(&row.name) || row.record.number(LOAD).is_some_and(|load| load != 0.0);
        *loaded_buses.entry(zone.to_owned()).or_default() += usize::from(has_load);
        zone_of.insert(row.name.clone(), zone.to_owned());
    }
    let mut groups: Vec<Group> = Vec::new();
    for (bus, versions) in &by_bus {
        let zone = zone_of.get(bus).cloned();
        let mut of_zone = groups.iter_mut().filter(|group| group.zone == zone);
        match of_zone.find_map(|group| Some((multiple(versions, &group.versions)?, group))) {
            Some((multiple, group)) => group.members.push((bus.clone(), multiple)),
            None => groups.push(Group { zone, versions: versions.clone(), members: vec![(bus.clone(), 1.0)] }),
        }
    }
    groups.retain(|Group { zone, members, .. }| {
        members.len() > 1 && zone.as_ref().is_none_or(|zone| loaded_buses[zone] == members.len())
    });
    let mut shares = HashMap::new();
    for (Group { zone, versions, members }, nth) in groups.into_iter().zip(1..) {
        let (zone, total) = (zone.unwrap_or(format!("zone {nth}")), members.iter().map(|member| member.1).sum::<f64>());
        shares.extend(members.into_iter().map(|(bus, multiple)| (bus, (zone.clone(), multiple / total))));
        layer.profiles.extend(versions.into_iter().map(|profile| {
            let values = Arc::new(profile.values.iter().map(|load| total * load).collect());
            Profile { title: zone.clone(), values, ..profile }
        }));
    }
    let lone = by_bus.into_iter().filter(|(bus, _)| !shares.contains_key(bus)).flat_map(|(_, versions)| versions);
    layer.profiles.extend(lone.chain(others));
    for row in layer.rows.iter_mut().filter(|row| row.table == BUSES) {
        if let Some((zone, share)) = shares.remove(&row.name) {
            row.record.set(ZONE, Value::Text(zone));
            row.record.set(LOAD_SHARE, Value::Number(share));
        }
    }
}

/// The positive factor that turns each of the `first` series into its counterpart, if there is one.
fn multiple(versions: &[Profile], first: &[Profile]) -> Option<f64> {
    let multiple = versions[0].values[0] / first[0].values[0];
    let fits = |(own, first): (&Profile, &Profile)| {
        let mut pairs = own.values.iter().zip(first.values.iter());
        pairs.all(|(own, first)| (own - multiple * first).abs() <= PROPORTIONAL * own.abs())
    };
    (multiple > 0.0 && first.len() == versions.len() && versions.iter().zip(first).all(fits)).then_some(multiple)
}
