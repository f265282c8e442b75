use std::collections::HashMap;

use serde::Serialize;

use super::incidental::Incidental;
use super::lists::OtherLists;
use super::names::NameHints;
use crate::{
    Bus, Contingency, Fuel, Line, PriceSensitiveLoad, ProfiledUnit, Reserve, Series, StorageUnit, ThermalUnit, Time,
    Timing,
};

const DEFAULT_BALANCE_PENALTY: f64 = 1000.0;

/// The contents of one instance file, open to change. [`Instance::new`](super::Instance::new) checks it.
///
/// The kinds of component that have no field here are reached through [`list`](Self::list) and [`add`](Self::add).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// Unique among an instance's scenarios.
    pub name: String,
    /// Its likelihood, relative to the other scenarios'.
    pub weight: f64,
    /// The number of steps.
    pub steps: usize,
    /// The length of a step.
    pub step_minutes: usize,
    /// When the first step starts, if that is known.
    pub start: Option<Time>,
    /// The price of curtailed load, and of surplus where that is allowed. A negative one forbids curtailment.
    pub power_balance_penalty: Series,
    /// The power on which values per unit are based.
    pub base_mva: f64,
    /// The factor on every investment cost.
    pub investment_weight: f64,
    /// What is paid for each tonne that is emitted.
    pub emission_price: Series,
    /// Whether the shutdown limit holds for output and spinning reserve together, and not for output alone.
    pub shutdown_limit_includes_reserve: bool,
    /// Whether production above the load is allowed, at the power balance penalty.
    pub allows_surplus: bool,
    /// How many steps like it each step stands for. Its costs already include that, so only prices per MWh depend on it.
    pub step_weight: Series,
    /// The buses.
    pub buses: Vec<Bus>,
    /// The thermal units.
    pub thermal_units: Vec<ThermalUnit>,
    /// The profiled units.
    pub profiled_units: Vec<ProfiledUnit>,
    /// The storage units.
    pub storage_units: Vec<StorageUnit>,
    /// The price-sensitive loads.
    pub price_sensitive_loads: Vec<PriceSensitiveLoad>,
    /// The lines. With none and no link, all buses are one copper plate.
    pub lines: Vec<Line>,
    /// The contingencies.
    pub contingencies: Vec<Contingency>,
    /// The reserve products.
    pub reserves: Vec<Reserve>,
    /// Whom to cite for the data.
    pub source: Option<String>,
    /// The data's licence.
    pub license: Option<String>,
    /// See [`Instance::skip_generator_outages`](super::Instance::skip_generator_outages).
    pub(crate) skips_generator_outages: bool,
    /// Only a window of a longer horizon has any.
    pub(crate) water_values: Vec<WaterValue>,
    pub(super) other_lists: OtherLists,
    pub(crate) name_hints: Incidental<NameHints>,
}

impl Scenario {
    /// An empty grid over this many steps of an hour.
    pub fn new(steps: usize) -> Self {
        Self {
            name: "s1".to_owned(),
            weight: 1.0,
            steps,
            step_minutes: 60,
            start: None,
            power_balance_penalty: DEFAULT_BALANCE_PENALTY.into(),
            base_mva: 100.0,
            investment_weight: 1.0,
            emission_price: 0.0.into(),
            shutdown_limit_includes_reserve: false,
            allows_surplus: false,
            step_weight: 1.0.into(),
            skips_generator_outages: false,
            water_values: Vec::new(),
            buses: Vec::new(),
            thermal_units: Vec::new(),
            profiled_units: Vec::new(),
            storage_units: Vec::new(),
            price_sensitive_loads: Vec::new(),
            lines: Vec::new(),
            contingencies: Vec::new(),
            reserves: Vec::new(),
            source: None,
            license: None,
            other_lists: OtherLists::default(),
            name_hints: Incidental::default(),
        }
    }

    /// The length of a step in hours.
    pub fn step_hours(&self) -> f64 {
        self.step_minutes as f64 / 60.0
    }

    /// Where its steps lie in time: `scenario.timing().time_of(step)`.
    pub fn timing(&self) -> Timing {
        Timing { start: self.start, step_minutes: self.step_minutes }
    }

    /// In $/MWh, a price per MW at this step. A step with no weight has none, and gives 0.
    pub fn per_mwh(&self, price: f64, step: usize) -> f64 {
        if self.step_weight[step] > 0.0 { price / (self.step_hours() * self.step_weight[step]) } else { 0.0 }
    }

    /// Whether a price per MW and step is one per MWh.
    pub(crate) fn has_hourly_prices(&self) -> bool {
        self.step_minutes == 60 && self.step_weight == 1.0.into()
    }

    /// The fixed load of all buses at a step.
    pub fn total_load(&self, step: usize) -> f64 {
        self.buses.iter().map(|bus| bus.load[step]).sum()
    }

    /// The thermal, profiled and storage units that have a category, each with it.
    pub fn categories(&self) -> impl Iterator<Item = (UnitKind, &str, &str)> {
        let thermal = self.thermal_units.iter().map(|unit| (UnitKind::Thermal, &unit.name, &unit.category));
        let profiled = self.profiled_units.iter().map(|unit| (UnitKind::Profiled, &unit.name, &unit.category));
        let storage = self.storage_units.iter().map(|unit| (UnitKind::Storage, &unit.name, &unit.category));
        thermal
            .chain(profiled)
            .chain(storage)
            .filter_map(|(kind, name, category)| Some((kind, &**name, category.as_deref()?)))
    }

    /// The greatest output of all thermal and profiled units at a step.
    pub fn total_capacity(&self, step: usize) -> f64 {
        let thermal = self.thermal_units.iter().map(|unit| unit.max_power(step));
        thermal.chain(self.profiled_units.iter().map(|unit| unit.max_power[step])).sum()
    }

    /// The names of the units that a contingency takes out, unless those are skipped.
    pub(crate) fn lost_units<'a>(&self, contingency: &'a Contingency) -> &'a [String] {
        if self.skips_generator_outages { &[] } else { &contingency.generators }
    }

    /// The fuel that a unit burns, if it burns any.
    pub(crate) fn fuel_of(&self, unit: &ThermalUnit) -> Option<&Fuel> {
        let fuels = self.entries::<Fuel>();
        Some(&fuels[self.name_hints.0.position(fuels, |fuel| &fuel.name, unit.fuel.as_ref()?)?])
    }

    /// The price of an MMBtu with its emissions.
    pub(crate) fn fuel_price(&self, fuel: &Fuel, step: usize) -> f64 {
        fuel.price[step] + fuel.emissions * self.emission_price[step]
    }

    /// What a step at this output costs a unit, with its fuel.
    pub(crate) fn running_cost(&self, unit: &ThermalUnit, step: usize, output: f64) -> f64 {
        let fuel = self.fuel_of(unit).map_or(0.0, |fuel| self.fuel_price(fuel, step) * unit.fuel_to_run(step, output));
        unit.production_cost(step, output) + fuel
    }

    /// What a start of this category costs a unit, with its fuel.
    pub(crate) fn start_cost(&self, unit: &ThermalUnit, step: usize, category: usize) -> f64 {
        let fuel = self.fuel_of(unit).map_or(0.0, |fuel| self.fuel_price(fuel, step) * unit.fuel_to_start(category));
        unit.startup[category].cost + fuel
    }

    /// Each bus's position, by name.
    pub(crate) fn bus_positions(&self) -> HashMap<&str, usize> {
        self.buses.iter().map(|bus| &*bus.name).zip(0..).collect()
    }

    /// Each line's position, by name.
    pub(crate) fn line_positions(&self) -> HashMap<&str, usize> {
        self.lines.iter().map(|line| &*line.name).zip(0..).collect()
    }

    /// The part of a bus's load, with its sign, that may be curtailed.
    pub(crate) fn curtailable_load(&self, bus: &Bus, step: usize) -> f64 {
        if self.power_balance_penalty[step] < 0.0 { 0.0 } else { bus.load[step] }
    }

    /// The price of surplus, and of curtailment unless that is forbidden.
    pub(crate) fn surplus_penalty(&self, step: usize) -> f64 {
        Some(self.power_balance_penalty[step]).filter(|&penalty| penalty >= 0.0).unwrap_or(DEFAULT_BALANCE_PENALTY)
    }
}

/// What the steps after a window gain from a storage unit's last level, beyond what they gain from the planned one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct WaterValue {
    /// Its position among the storage units.
    pub unit: usize,
    pub planned: f64,
    /// In $/MWh, the slope below the first bend.
    pub steepest: f64,
    /// Rising levels, each with the lower slope that holds from there on.
    pub bends: Vec<(f64, f64)>,
}

impl WaterValue {
    /// Each bend's level, with what the slope loses there.
    pub fn drops(&self) -> impl Iterator<Item = (f64, f64)> {
        let before = [self.steepest].into_iter().chain(self.bends.iter().map(|bend| bend.1));
        self.bends
            .iter()
            .zip(before)
            .map(|(&(level, slope), before)| (level, before - slope))
            .filter(|drop| drop.1 > 0.0)
    }

    /// The gain from ending at this level.
    pub fn at(&self, level: f64) -> f64 {
        let lost = |level: f64| self.drops().map(|(bend, drop)| drop * (level - bend).max(0.0)).sum::<f64>();
        self.steepest * (level - self.planned) - lost(level) + lost(self.planned)
    }
}

/// The kinds of unit that are paid.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum UnitKind {
    /// A [`ThermalUnit`](crate::ThermalUnit).
    Thermal,
    /// A [`ProfiledUnit`](crate::ProfiledUnit).
    Profiled,
    /// A [`StorageUnit`](crate::StorageUnit).
    Storage,
    /// Any other kind of component, which [`Settlement::component`](crate::Settlement::component) names.
    Other,
}
