//! The system itself: its base, its layers and its clock.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use uc_formats::book::Book;

use super::base::Base;
use super::layer::{Layer, Record};
use super::parse::{Calendar, parse};
use super::schema::Schema;
use super::tables::{Tables, find};
use super::{grid, of_instance, origin::Made};
use crate::{Clock, Instance, ReadOptions, Result, Time};

/// A power system over any length of time. An [`Instance`] is a [`Span`](crate::Span) that is cut from it.
///
/// ```
/// use uc_core::{Span, System};
///
/// let system = System::example()?;
/// let day = system.instance(Span::default().start("2025-03-30")?)?;
/// assert_eq!(day.steps(), 23);
///
/// let cleaner = system.retire("coal")?.set("settings", "CO2 price ($/t)", &[("Value", "80")])?;
/// let quarters = cleaner.instance(Span::default().hours(6).step_minutes(15))?;
/// assert_eq!(quarters.steps(), 24);
/// # Ok::<(), uc_core::Error>(())
/// ```
///
/// Cloning it is cheap, and a change gives a new system.
#[derive(Clone)]
pub struct System {
    pub(super) label: String,
    pub(super) reading: ReadOptions,
    pub(super) schema: Arc<Schema>,
    pub(super) base: Base,
    pub(super) layers: Vec<Arc<Layer>>,
    pub(super) calendar: Calendar,
    /// The files and folders that it came from.
    pub(crate) sources: Vec<PathBuf>,
    /// What the layers come to, where that does not depend on the span.
    laid: Arc<OnceLock<Arc<Tables>>>,
}

impl std::fmt::Debug for System {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("System").field("label", &self.label).finish_non_exhaustive()
    }
}

impl System {
    pub(super) fn on(base: Base, label: &str, reading: ReadOptions) -> Self {
        let mut calendar = Calendar::default();
        match &base {
            Base::RtsGmlc(_) => (calendar.is_fixed, calendar.has_dates) = (true, true),
            Base::Instance(instance, _) if let Some(start) = instance.scenario().start => {
                (calendar.clock, calendar.is_fixed, calendar.has_dates) = (start.clock(), true, true)
            }
            _ => {}
        }
        let (label, schema) = (label.to_owned(), Arc::new(Schema::new(reading.kinds())));
        Self { label, reading, schema, base, layers: Vec::new(), calendar, sources: Vec::new(), laid: Arc::default() }
    }

    /// What messages call it: the path that it was read from.
    pub fn label(&self) -> &str {
        &self.label
    }

    /// The clock of its times.
    pub fn clock(&self) -> Clock {
        self.calendar.clock
    }

    /// With a book's tables on top, which may still hold errors.
    pub(super) fn with_book(&self, book: &Book) -> Result<Self> {
        let mut calendar = self.calendar;
        let so_far = OnceLock::new();
        let has = |table: &str, name: &str| {
            so_far
                .get_or_init(|| self.outline().ok())
                .as_ref()
                .is_some_and(|tables| find(tables.entries(table), name).is_some())
        };
        let layer = parse(book, &self.schema, &mut calendar, self.reading.import.strict, &has)?;
        let mut changed = Self { calendar, ..self.with_layer(layer) };
        // An instance with no dates starts when the settings say.
        if let Base::Instance(instance, start) = &mut changed.base {
            *start = instance.scenario().start.unwrap_or(calendar.origin());
        }
        Ok(changed)
    }

    pub(super) fn with_layer(&self, layer: Layer) -> Self {
        let layers = self.layers.iter().cloned().chain([Arc::new(layer)]).collect();
        Self { layers, laid: Arc::default(), ..self.clone() }
    }

    pub(super) fn with_base(self, base: Base) -> Self {
        Self { base, laid: Arc::default(), ..self }
    }

    /// The last layer's value of a setting.
    pub(super) fn setting<'a, T>(&'a self, value: impl Fn(&'a Record) -> Option<T>) -> Option<T> {
        self.layers.iter().rev().find_map(|layer| value(layer.settings()?))
    }

    /// The tables of a system that has no base, or a grid as its base.
    pub(super) fn own_tables(&self) -> Result<Arc<Tables>> {
        if let Some(tables) = self.laid.get() {
            return Ok(tables.clone());
        }
        let layers: Vec<&Layer> = self.layers.iter().map(|layer| &**layer).collect();
        let grid = match &self.base {
            Base::Grid(file) => {
                Some(grid::layer_under(file, &layers, self.reading, &self.schema, self.calendar.origin())?)
            }
            _ => None,
        };
        Ok(self.laid.get_or_init(|| Arc::new(Tables::of(grid.iter().chain(layers), &self.schema))).clone())
    }

    pub(super) fn layer_of(&self, (instance, start): &(Instance, Time)) -> Layer {
        of_instance::layer_of(instance, *start, &self.schema, &self.label, Made::FromInstance)
    }

    /// The tables, on top of this layer from the base.
    pub(super) fn tables_on(&self, base: Option<Layer>) -> Result<Arc<Tables>> {
        let Some(base) = base else { return self.own_tables() };
        Ok(Arc::new(Tables::of([&base].into_iter().chain(self.layers.iter().map(|layer| &**layer)), &self.schema)))
    }

    /// Tables that have all its entries, if not all its series.
    pub(super) fn outline(&self) -> Result<Arc<Tables>> {
        let first_step = self.base.cover(false)?.map(|cover| [cover.start, cover.start.later(1)]);
        let base = first_step.map_or(Ok(None), |range| self.base.instance(range, false))?;
        self.tables_on(base.map(|base| self.layer_of(&base)))
    }
}
