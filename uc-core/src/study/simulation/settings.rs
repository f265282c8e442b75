//! The settings of a simulation.

use std::path::PathBuf;
use std::sync::Arc;

use crate::study::market::Market;
use crate::{Instance, Pricing, Result, System};

/// Clears each day ahead, with a look beyond its end, and then in real time. Each day starts where the last one ended,
/// but for the first of each [part](Self::part_days).
#[derive(Clone, Debug)]
#[must_use]
pub struct Simulation {
    pub(super) days: usize,
    pub(super) look_ahead_hours: Option<usize>,
    pub(super) has_real_time: bool,
    pub(super) advance: Option<usize>,
    pub(super) market: Market,
    pub(super) folder: Option<PathBuf>,
    pub(super) outage_seed: Option<u64>,
    pub(super) part_days: Option<usize>,
    edits: Edits,
}

type Edit = dyn Fn(Instance) -> Result<Instance> + Send + Sync;

#[derive(Clone, Default)]
struct Edits(Vec<Arc<Edit>>);

impl std::fmt::Debug for Edits {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} edit(s)", self.0.len())
    }
}

/// One of several systems that [run side by side](Simulation::run_cases).
#[derive(Clone, Debug)]
#[must_use]
pub struct Case {
    pub(super) name: String,
    pub(super) system: System,
    pub(super) outage_seed: Option<u64>,
    edits: Edits,
}

impl Case {
    /// Its days are saved in a folder of this name, inside the simulation's.
    pub fn new(name: impl Into<String>, system: System) -> Self {
        Self { name: name.into(), system, outage_seed: None, edits: Edits::default() }
    }

    /// With the [forced outages](Simulation::forced_outages) of this seed, in place of the simulation's.
    pub fn forced_outages(self, seed: u64) -> Self {
        Self { outage_seed: Some(seed), ..self }
    }

    /// [Changes each instance](Simulation::edit) of this case alone, after the simulation's own edits.
    pub fn edit(mut self, edit: impl Fn(Instance) -> Result<Instance> + Send + Sync + 'static) -> Self {
        self.edits.0.push(Arc::new(edit));
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Simulation {
    /// A simulation of so many days.
    pub fn new(days: usize) -> Self {
        Self {
            days,
            look_ahead_hours: None,
            has_real_time: true,
            advance: None,
            market: Market::default(),
            folder: None,
            outage_seed: None,
            part_days: None,
            edits: Edits::default(),
        }
    }

    /// How many days it is of.
    pub fn days(&self) -> usize {
        self.days
    }

    /// How far each day-ahead market looks past its day. The default is what the data says, or else a day.
    pub fn look_ahead(self, hours: usize) -> Self {
        Self { look_ahead_hours: Some(hours), ..self }
    }

    /// Whether there are real-time markets, as by default. Without them, the day-ahead schedule is carried out.
    pub fn real_time(self, has_real_time: bool) -> Self {
        Self { has_real_time, ..self }
    }

    /// The real-time steps from one market to the next. The default is an hour's.
    pub fn advance(self, steps: usize) -> Self {
        Self { advance: Some(steps), ..self }
    }

    /// See [`Market::prices`].
    pub fn prices(self, pricing: impl Into<Pricing>) -> Self {
        Self { market: self.market.prices(pricing), ..self }
    }

    /// See [`Market::quick_start`].
    pub fn quick_start(self, hours: f64) -> Self {
        Self { market: self.market.quick_start(hours), ..self }
    }

    /// See [`Market::reliability_margin`].
    pub fn reliability_margin(self, share: f64) -> Self {
        Self { market: self.market.reliability_margin(share), ..self }
    }

    /// Has units break down, by their [rates and repair times](crate::ForcedOutages). A seed gives a unit the same outages in every
    /// case and every span. A market knows only of those that have begun. By default there are none.
    pub fn forced_outages(self, seed: u64) -> Self {
        Self { outage_seed: Some(seed), ..self }
    }

    /// Runs the span in parts of so many days, side by side. Each part first clears the two days before it, to reach a state to
    /// start from, and [a seam](super::Seam) says how far that is off. With as many days as the span has, there is one part.
    ///
    /// By default parts have 28 days. There is only one on a single thread, or if the system has what lasts longer than
    /// such a warm-up: reservoirs, constraints over more than a day, candidates, or components and variables of your own.
    pub fn part_days(self, days: usize) -> Self {
        Self { part_days: Some(days), ..self }
    }

    /// Changes each market's instance of each day, with its look-ahead, before it is solved. That is how to add
    /// [variables](crate::UserVariable) and constraints that code works out.
    pub fn edit(mut self, edit: impl Fn(Instance) -> Result<Instance> + Send + Sync + 'static) -> Self {
        self.edits.0.push(Arc::new(edit));
        self
    }

    /// Saves each finished day in this folder, and resumes after those that it already holds. They must come from the
    /// same data and settings. One that ran out of time is solved again, with those after it, under a longer time limit.
    pub fn save_in(self, folder: impl Into<PathBuf>) -> Self {
        Self { folder: Some(folder.into()), ..self }
    }

    pub(super) fn edited(&self, case: &Case, instance: Instance) -> Result<Instance> {
        self.edits.0.iter().chain(&case.edits.0).try_fold(instance, |instance, edit| edit(instance))
    }
}
