//! What the layers come to.

use std::collections::HashMap;
use std::sync::LazyLock;

use indexmap::IndexMap;
use uc_formats::book::measure;

use crate::Diagnostic;
use crate::system::layer::{Profile, Record};
use crate::system::schema::{LINES, LINKS, SETTINGS, Source};

/// What the name of a series stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    Entry,
    Zone,
    System,
}

/// What a series is of.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Subject {
    pub source: Source,
    pub scope: Scope,
    pub name: String,
}

impl Subject {
    pub fn entry(source: Source, name: &str) -> Self {
        Self { source, scope: Scope::Entry, name: name.to_owned() }
    }
}

/// A profile whose title has been understood.
#[derive(Clone)]
pub struct Fitted {
    pub profile: Profile,
    /// It multiplies the values.
    pub factor: f64,
    /// Whether they then are shares of a unit's maximum, or of a bus's own load.
    pub is_share: bool,
}

#[derive(Default)]
pub struct Tables {
    /// By table and name. The settings are one entry with no name.
    pub(super) entries: HashMap<String, IndexMap<String, Record>>,
    /// Likewise for the tables in which names repeat.
    pub(super) parts: HashMap<String, IndexMap<String, Vec<Record>>>,
    /// The forecast of each, and what real time sees.
    pub series: IndexMap<Subject, [Option<Fitted>; 2]>,
    /// By name, the table and the last row of each entry that was removed.
    pub retired: IndexMap<String, (String, Record)>,
    /// Whether the buses are those of a table, and are not implied by their use.
    pub(super) has_bus_table: bool,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

impl Tables {
    pub fn entries(&self, table: &str) -> &IndexMap<String, Record> {
        static NONE: LazyLock<IndexMap<String, Record>> = LazyLock::new(IndexMap::new);
        self.entries.get(table).unwrap_or(&NONE)
    }

    pub fn parts(&self, table: &str) -> &IndexMap<String, Vec<Record>> {
        static NONE: LazyLock<IndexMap<String, Vec<Record>>> = LazyLock::new(IndexMap::new);
        self.parts.get(table).unwrap_or(&NONE)
    }

    pub fn parts_of(&self, table: &str, name: &str) -> &[Record] {
        self.parts(table).get(name).map_or(&[], Vec::as_slice)
    }

    pub fn settings(&self) -> Option<&Record> {
        self.entries(SETTINGS).get("")
    }

    /// Real time sees the forecast unless it has a series of its own.
    pub fn profile(&self, subject: &Subject, is_actual: bool) -> Option<&Fitted> {
        let [forecast, actual] = self.series.get(subject)?;
        actual.as_ref().filter(|_| is_actual).or(forecast.as_ref())
    }

    pub fn has_series(&self, source: Source) -> bool {
        self.series.keys().any(|subject| subject.source == source)
    }

    /// With neither lines nor links, all buses are one plate.
    pub fn has_network(&self) -> bool {
        [LINES, LINKS].iter().any(|table| !self.entries(table).is_empty())
    }
}

/// The name that is this one, or else the only one that differs from it in letter case alone.
pub fn find<'a, T>(entries: &'a IndexMap<String, T>, name: &str) -> Option<&'a str> {
    let alike = || {
        let mut alike = entries.keys().filter(|known| known.eq_ignore_ascii_case(name));
        alike.next().filter(|_| alike.next().is_none())
    };
    entries.get_key_value(name).map(|found| found.0).or_else(alike).map(String::as_str)
}

/// What cells call a column of the table `series`, and the unit in its title.
pub fn series_name(title: &str) -> (&str, Option<&str>) {
    match measure::split(title) {
        (name, Some(unit)) if measure::is_known(unit) => (name, Some(unit)),
        _ => (title, None),
    }
}
