//! Everything on a grid besides thermal units. Power is in MW, and prices are per MW and step.

use uc_model::{AsKey, Key};

use super::{Series, ThermalUnit};

/// A node of the grid.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Bus {
    /// Unique among the buses.
    pub name: String,
    /// Its fixed load, which may be negative.
    pub load: Series,
}

impl Bus {
    /// A bus with this load.
    pub fn new(name: impl Into<String>, load: impl Into<Series>) -> Self {
        Self { name: name.into(), load: load.into() }
    }
}

/// A generator with no on or off, such as a wind farm.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ProfiledUnit {
    /// Unique among the thermal and profiled units.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// Its least output, which may be negative.
    pub min_power: Series,
    /// Its greatest output, which may be negative.
    pub max_power: Series,
    /// The cost of its output.
    pub cost: Series,
}

impl ProfiledUnit {
    /// A unit that produces from zero to `max_power` at no cost.
    pub fn new(name: impl Into<String>, bus: impl Into<String>, max_power: impl Into<Series>) -> Self {
        Self {
            name: name.into(),
            bus: bus.into(),
            min_power: 0.0.into(),
            max_power: max_power.into(),
            cost: 0.0.into(),
        }
    }
}

/// A battery or a reservoir. Levels are in MWh.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct StorageUnit {
    /// Unique among the storage units.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// Its least level.
    pub min_level: Series,
    /// Its greatest level.
    pub max_level: Series,
    /// How it takes power.
    pub charge: Conversion,
    /// How it gives power.
    pub discharge: Conversion,
    /// Whether it may do both in one step.
    pub allows_simultaneous: Series<bool>,
    /// The share of its level that it loses in a step.
    pub loss_factor: Series,
    /// Its level before the first step.
    pub initial_level: f64,
    /// A further lower limit at the last step.
    pub final_min_level: Option<f64>,
    /// A further upper limit at the last step.
    pub final_max_level: Option<f64>,
}

/// One direction of a storage unit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Conversion {
    /// The least rate other than zero.
    pub min_rate: Series,
    /// The greatest rate.
    pub max_rate: Series,
    /// The share of the energy that is not lost.
    pub efficiency: Series,
    /// The cost of the rate.
    pub cost: Series,
}

impl StorageUnit {
    /// An empty unit with no losses or costs, and the same greatest rate both ways.
    pub fn new(name: impl Into<String>, bus: impl Into<String>, max_level: f64, max_rate: f64) -> Self {
        let way =
            Conversion { min_rate: 0.0.into(), max_rate: max_rate.into(), efficiency: 1.0.into(), cost: 0.0.into() };
        Self {
            name: name.into(),
            bus: bus.into(),
            min_level: 0.0.into(),
            max_level: max_level.into(),
            charge: way.clone(),
            discharge: way,
            allows_simultaneous: true.into(),
            loss_factor: 0.0.into(),
            initial_level: 0.0,
            final_min_level: None,
            final_max_level: None,
        }
    }

    /// Its least and greatest level at a step of a horizon of `steps`.
    pub(crate) fn level_limits(&self, step: usize, steps: usize) -> (f64, f64) {
        let at_end = |limit: Option<f64>| limit.filter(|_| step + 1 == steps);
        let (least, most) = (self.min_level[step], self.max_level[step]);
        (
            at_end(self.final_min_level).map_or(least, |end| end.max(least)),
            at_end(self.final_max_level).map_or(most, |end| end.min(most)),
        )
    }
}

/// A load that is served only where that pays.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PriceSensitiveLoad {
    /// Unique among these loads.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// The most that it takes.
    pub demand: Series,
    /// What it pays.
    pub revenue: Series,
}

impl PriceSensitiveLoad {
    /// A load that takes up to `demand`, and pays `revenue`.
    pub fn new(
        name: impl Into<String>,
        bus: impl Into<String>,
        demand: impl Into<Series>,
        revenue: impl Into<Series>,
    ) -> Self {
        Self { name: name.into(), bus: bus.into(), demand: demand.into(), revenue: revenue.into() }
    }
}

/// A transmission line. Its flow is positive from source to target.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Line {
    /// Unique among the lines.
    pub name: String,
    /// The name of the bus that it leaves.
    pub source: String,
    /// The name of the bus that it reaches.
    pub target: String,
    /// It may be negative. At zero, the line carries nothing.
    pub susceptance: f64,
    /// Kept for other tools; flows do not use it.
    pub reactance: Option<f64>,
    /// The most flow with every line in service.
    pub normal_limit: Series,
    /// The most flow after a contingency.
    pub emergency_limit: Series,
    /// The price of flow above either limit.
    pub penalty: Series,
}

impl Line {
    /// A line with no limits, and the default penalty.
    pub fn new(
        name: impl Into<String>,
        source: impl Into<String>,
        target: impl Into<String>,
        susceptance: f64,
    ) -> Self {
        Self {
            name: name.into(),
            source: source.into(),
            target: target.into(),
            susceptance,
            reactance: None,
            normal_limit: f64::INFINITY.into(),
            emergency_limit: f64::INFINITY.into(),
            penalty: 5000.0.into(),
        }
    }

    /// Whether it has a limit at any step.
    pub fn is_limited(&self) -> bool {
        self.normal_limit.stored().iter().chain(self.emergency_limit.stored()).any(|limit| limit.is_finite())
    }
}

/// A loss of lines, all at once, that the grid must survive.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Contingency {
    /// Unique among the contingencies.
    pub name: String,
    /// The names of the lines that are lost.
    pub lines: Vec<String>,
    /// The names of generators that are lost. They are kept, but not modelled.
    pub generators: Vec<String>,
}

impl Contingency {
    /// The loss of these lines.
    pub fn new(name: impl Into<String>, lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { name: name.into(), lines: lines.into_iter().map(Into::into).collect(), generators: Vec::new() }
    }
}

/// A reserve product, which eligible thermal units provide.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reserve {
    /// Unique among the products.
    pub name: String,
    /// What is provided.
    pub kind: ReserveKind,
    /// How much is needed.
    pub amount: Series,
    /// The price of a shortfall. A negative one forbids it.
    pub shortfall_penalty: Series,
}

/// The kinds of [`Reserve`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReserveKind {
    /// Capacity that is on, and could be reached within the step.
    Spinning,
    /// Room to ramp up, and as much to ramp down, into the next step.
    Flexiramp,
}

impl Reserve {
    /// A product that allows no shortfall.
    pub fn new(name: impl Into<String>, kind: ReserveKind, amount: impl Into<Series>) -> Self {
        Self { name: name.into(), kind, amount: amount.into(), shortfall_penalty: (-1.0).into() }
    }
}

/// A component with a name. Each can index a family, by that name.
pub(crate) trait Named {
    fn name(&self) -> &str;
}

macro_rules! named {
    ($($component:ty),*) => {$(
        impl Named for $component {
            fn name(&self) -> &str {
                &self.name
            }
        }

        impl AsKey for $component {
            fn key(&self) -> Key<'_> {
                Key::Name(&self.name)
            }
        }
    )*};
}
named!(Bus, ThermalUnit, ProfiledUnit, StorageUnit, PriceSensitiveLoad, Line, Contingency, Reserve);
