//! Lays one layer's series over those so far: works out what each column is of, and in which unit.

use std::collections::{HashMap, HashSet};

use uc_data::text::{key, number, quoted};
use uc_formats::book::{is_total, measure};

use super::store::{Fitted, Scope, Subject, Tables, series_name};
use crate::Diagnostic;
use crate::system::layer::{Layer, Profile, Value};
use crate::system::origin::Made;
use crate::system::schema::*;

/// What a lone column of load may be called, if it is no bus and no zone.
const WHOLE_SYSTEM: [&str; 6] = ["system", "total", "load", "demand", "all", "mw"];
/// An availability in MW that never passes 1 may be meant as shares, if the unit is at least this large.
const LARGE_MW: f64 = 10.0;

/// The names that the columns of one table of series may have: as they are, and without case and punctuation.
#[derive(Default)]
struct Names {
    exact: HashMap<String, Scope>,
    /// `None` if several look alike.
    plain: HashMap<String, Option<String>>,
}

impl Names {
    fn add(&mut self, name: &str, scope: Scope) {
        if self.exact.insert(name.to_owned(), scope).is_none() {
            self.plain.entry(key(name)).and_modify(|only| *only = None).or_insert(Some(name.to_owned()));
        }
    }

    /// The name in a title, with its scope and its unit.
    fn find<'t>(&self, title: &'t str) -> Option<(String, Scope, Option<&'t str>)> {
        let readings = [(title, None), measure::split(title)];
        let exact = readings
            .into_iter()
            .find(|reading| self.exact.contains_key(reading.0))
            .map(|(name, unit)| (name.to_owned(), unit));
        let plain = || readings.into_iter().find_map(|(name, unit)| Some((self.plain.get(&key(name))?.clone()?, unit)));
        exact.or_else(plain).map(|(name, unit)| (name.clone(), self.exact[&name], unit))
    }
}

fn owners(source: Source) -> &'static [&'static str] {
    match source {
        Source::Load | Source::Prices => &[BUSES],
        Source::Availability => &PLANTS,
        Source::FuelPrices => &[FUELS],
        Source::Named => &[],
    }
}

impl Tables {
    pub(super) fn lay_profiles(&mut self, layer: &Layer) {
        let mut laid = HashSet::new();
        for (source, is_actual) in Source::ALL.into_iter().flat_map(|source| [(source, false), (source, true)]) {
            let profiles: Vec<_> = layer
                .profiles
                .iter()
                .filter(|profile| (profile.source, profile.is_actual) == (source, is_actual))
                .collect();
            let names = if profiles.is_empty() { Names::default() } else { self.names_for(source) };
            for profile in &profiles {
                match self.fit(profile, &names, profiles.len() == 1) {
                    Ok(Some((subject, _))) if laid.contains(&(subject.clone(), is_actual)) => self.errors.push(
                        profile.note(format!("another column is for {} too", quoted(&subject.name)), "remove one"),
                    ),
                    Ok(Some((subject, fitted))) => {
                        self.make_way_for(&subject, &fitted, &laid);
                        laid.insert((subject.clone(), is_actual));
                        self.series.entry(subject).or_default()[usize::from(is_actual)] = Some(fitted);
                    }
                    Ok(None) => {}
                    Err(fault) => self.errors.push(fault),
                }
            }
        }
    }

    fn names_for(&self, source: Source) -> Names {
        let mut names = Names::default();
        let retired =
            self.retired.iter().filter(|(_, (table, _))| owners(source).contains(&&**table)).map(|retired| retired.0);
        let entries = owners(source).iter().flat_map(|table| self.entries(table).keys());
        entries.chain(retired).for_each(|name| names.add(name, Scope::Entry));
        // Of a bus and a zone with one name, the zone is meant if its buses have shares.
        for bus in self.entries(BUSES).values().filter(|_| source == Source::Load) {
            let zone = bus.text(ZONE).filter(|zone| bus.has(LOAD_SHARE) || !names.exact.contains_key(*zone));
            zone.into_iter().for_each(|zone| names.add(zone, Scope::Zone));
        }
        names
    }

    /// `None` for a column that is left out.
    fn fit(
        &mut self,
        profile: &Profile,
        names: &Names,
        is_alone: bool,
    ) -> Result<Option<(Subject, Fitted)>, Diagnostic> {
        let (source, title) = (profile.source, &*profile.title);
        let fitted = |factor: f64, is_share: bool| Fitted { profile: profile.clone(), factor, is_share };
        if source == Source::Named {
            return Ok(Some((Subject::entry(source, series_name(title).0), fitted(1.0, false))));
        }
        let (stem, stated) = measure::split(title);
        let may_imply = match source {
            Source::FuelPrices => self.entries(FUELS).values().all(|fuel| fuel.cells.is_empty()),
            _ => source != Source::Availability && !self.has_bus_table && !self.has_network(),
        };
        let is_whole = source == Source::Load && is_alone && WHOLE_SYSTEM.contains(&&*key(stem));
        let (name, scope, unit) = match names.find(title) {
            Some(found) => found,
            None if profile.values.iter().all(|value| value.is_nan()) => return Ok(None),
            None if is_whole && !self.entries(BUSES).is_empty() => ("system".to_owned(), Scope::System, stated),
            None if is_total(stem) && !is_alone => {
                self.warnings.push(profile.note("it sums up the other columns", "it is left out"));
                return Ok(None);
            }
            None if may_imply && !stem.is_empty() && !profile.is_actual => {
                self.imply(owners(source)[0], stem, &profile.timeline.sheet.header());
                (stem.to_owned(), Scope::Entry, stated)
            }
            None => {
                let tables: Vec<String> = owners(source).iter().map(|table| quoted(table)).collect();
                let message = format!("there is no {} in {}", quoted(stem), tables.join(" or "));
                return Err(profile.note(message, self.suggestion(owners(source), stem)));
            }
        };
        let wanted = source.describe().1;
        let as_share =
            |unit: &str| measure::factor(unit, "p.u.").filter(|_| wanted == "MW").map(|factor| fitted(factor, true));
        let fitted = match unit {
            None => self.refuse_shares(profile, &name).map(|()| fitted(1.0, false))?,
            Some(unit) => measure::factor(unit, wanted)
                .map(|factor| fitted(factor, false))
                .or_else(|| as_share(unit))
                .ok_or_else(|| {
                    profile.note(
                        format!("{} cannot be converted to {wanted}", quoted(unit)),
                        format!("give it as \"{name} ({wanted})\""),
                    )
                })?,
        };
        Ok(Some((Subject { source, scope, name }, fitted)))
    }

    fn refuse_shares(&self, profile: &Profile, name: &str) -> Result<(), Diagnostic> {
        let is_given = profile.source == Source::Availability && profile.timeline.sheet.made == Made::ByUser;
        let maximum =
            PLANTS.iter().find_map(|table| self.entries(table).get(name)?.number(MAXIMUM)).filter(|_| is_given);
        let peak = || profile.values.iter().copied().fold(0.0, f64::max);
        match maximum.filter(|&maximum| maximum >= LARGE_MW && peak() > 0.0 && peak() <= 1.0) {
            None => Ok(()),
            Some(maximum) => Err(profile.note(
                format!("no value is above 1, and the unit has {} MW", number(maximum)),
                format!("name the column \"{name} (p.u.)\" for shares, or \"{name} (MW)\""),
            )),
        }
    }

    /// Takes back what earlier layers said of the same thing. `laid` has this layer's series so far.
    fn make_way_for(&mut self, subject: &Subject, fitted: &Fitted, laid: &HashSet<(Subject, bool)>) {
        let profile = &fitted.profile;
        let is_earlier = |subject: &Subject| !laid.contains(&(subject.clone(), false));
        if !profile.is_actual && self.series.get_mut(subject).and_then(|versions| versions[1].take()).is_some() {
            self.warnings.push(
                profile.note("it replaces a forecast that had an actual series", "real time sees the new forecast"),
            );
        }
        let renewable = self.entries.get_mut(RENEWABLES).and_then(|all| all.get_mut(&subject.name));
        if let Some(unit) = renewable.filter(|_| subject.source == Source::Availability && !fitted.is_share) {
            unit.cells.retain(|title, cell| title != MAXIMUM || cell.origin.sheet.made != Made::FromInstance);
        }
        if subject.source != Source::Load || profile.is_actual {
            return;
        }
        if subject.scope == Scope::Entry {
            let bus = self.entries(BUSES).get(&subject.name);
            let zone = bus.and_then(|bus| bus.text(ZONE)).map(|zone| Subject {
                scope: Scope::Zone,
                name: zone.to_owned(),
                ..*subject
            });
            let mut wider =
                zone.into_iter().chain([Subject { scope: Scope::System, name: "system".to_owned(), ..*subject }]);
            let has_share =
                bus.is_some_and(|bus| bus.number(LOAD_SHARE).or(bus.number(LOAD)).is_some_and(|share| share != 0.0));
            if let Some(wider) = wider.find(|wider| has_share && self.series.contains_key(wider) && is_earlier(wider)) {
                let repair = format!("change that column, or the bus's {}", quoted(SCALE));
                self.errors
                    .push(profile.note(format!("this bus has a share of the load of {}", quoted(&wider.name)), repair));
            }
            return;
        }
        // A wider series replaces the earlier ones within it, whose means become the buses' shares.
        self.series.retain(|other, _| {
            other.source != Source::Load
                || subject.scope != Scope::System
                || other.scope != Scope::Zone
                || !is_earlier(other)
        });
        for (name, bus) in self.entries.get_mut(BUSES).into_iter().flatten() {
            let own = Subject::entry(Source::Load, name);
            let is_within = subject.scope == Scope::System || bus.text(ZONE) == Some(&subject.name);
            let replaced = (is_within && is_earlier(&own)).then(|| self.series.shift_remove(&own)).flatten();
            if let Some([Some(Fitted { profile, factor, .. }), _]) = replaced {
                bus.set(LOAD, Value::Number(factor * profile.values.iter().sum::<f64>() / profile.values.len() as f64));
            }
        }
    }
}
