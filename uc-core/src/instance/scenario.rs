use std::collections::HashMap;

use super::Series;
use super::incidental::Incidental;
use super::names::NameHints;
use super::other_lists::OtherLists;
use crate::component::{Component, Domain, Field, Value};
use crate::{Bus, Contingency, Line, PriceSensitiveLoad, ProfiledUnit, Reserve, StorageUnit, ThermalUnit, UnitKind};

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
    pub(super) other_lists: OtherLists,
    pub(super) name_hints: Incidental<NameHints>,
}

impl Scenario {
    /// An empty grid over this many steps of an hour.
    pub fn new(steps: usize) -> Self {
        Self {
            name: "s1".to_owned(),
            weight: 1.0,
            steps,
            step_minutes: 60,
            power_balance_penalty: DEFAULT_BALANCE_PENALTY.into(),
            base_mva: 100.0,
            investment_weight: 1.0,
            emission_price: 0.0.into(),
            shutdown_limit_includes_reserve: false,
            allows_surplus: false,
            step_weight: 1.0.into(),
            skips_generator_outages: false,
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

    /// The part of a bus's load, with its sign, that may be curtailed.
    pub(crate) fn curtailable_load(&self, bus: &Bus, step: usize) -> f64 {
        if self.power_balance_penalty[step] < 0.0 { 0.0 } else { bus.load[step] }
    }

    /// The price of surplus, and of curtailment unless that is forbidden.
    pub(crate) fn surplus_penalty(&self, step: usize) -> f64 {
        Some(self.power_balance_penalty[step]).filter(|&penalty| penalty >= 0.0).unwrap_or(DEFAULT_BALANCE_PENALTY)
    }

    /// The number of things that have a value at each step.
    pub(crate) fn component_count(&self) -> usize {
        self.lists().into_iter().filter(|list| !list.kind().tables.is_empty()).map(|list| list.len()).sum()
    }

    /// By bus, whether a unit there could produce a surplus.
    pub(crate) fn producing_buses(&self) -> Vec<bool> {
        let (position, mut produces) = (positions(&self.buses), vec![false; self.buses.len()]);
        self.buses_of(|kind| kind.may_produce).iter().for_each(|bus| produces[position[&**bus]] = true);
        produces
    }

    /// The keys of `Parameters` that are plain values.
    pub(crate) fn parameters(&mut self) -> Vec<Field<'_>> {
        vec![
            Field::series(
                "Power balance penalty ($/MW)",
                &mut self.power_balance_penalty,
                Domain::Finite,
                "The price of curtailed load. A negative one forbids curtailment.",
            ),
            Field::number(
                "Scenario weight",
                &mut self.weight,
                Domain::Positive,
                "Its likelihood, relative to the other scenarios'.",
            ),
            Field::number(
                "Base MVA",
                &mut self.base_mva,
                Domain::Positive,
                "The power on which values in p.u. are based.",
            )
            .rare(),
            Field::number(
                "Investment cost weight",
                &mut self.investment_weight,
                Domain::NotNegative,
                "The factor on every investment cost.",
            )
            .rare(),
            Field::series(
                "Emission price ($/t)",
                &mut self.emission_price,
                Domain::Finite,
                "What is paid for each tonne that is emitted.",
            )
            .rare(),
            Field::new(
                "Shutdown limit includes reserve?",
                Value::Switch(&mut self.shutdown_limit_includes_reserve),
                "Whether that limit holds for output and spinning reserve together.",
            )
            .rare(),
            Field::new(
                "Allow surplus?",
                Value::Switch(&mut self.allows_surplus),
                "Whether production above the load is allowed, at the power balance penalty.",
            )
            .rare(),
            Field::series(
                "Step weight",
                &mut self.step_weight,
                Domain::NotNegative,
                "How many steps like it each step stands for. Its costs must include that; prices per MWh leave it out.",
            )
            .rare(),
        ]
    }

    /// A copy of its steps and its [parameters](Self::parameters) alone.
    pub(crate) fn without_components(&self) -> Self {
        Self {
            weight: self.weight,
            power_balance_penalty: self.power_balance_penalty.clone(),
            base_mva: self.base_mva,
            investment_weight: self.investment_weight,
            emission_price: self.emission_price.clone(),
            shutdown_limit_includes_reserve: self.shutdown_limit_includes_reserve,
            allows_surplus: self.allows_surplus,
            step_weight: self.step_weight.clone(),
            ..Self::new(self.steps)
        }
    }

    /// Whether it uses anything that format 0.4 lacks.
    pub(crate) fn needs_05(&self) -> bool {
        let in_04 = Self {
            weight: self.weight,
            power_balance_penalty: self.power_balance_penalty.clone(),
            ..Self::new(self.steps)
        };
        self.without_components() != in_04
            || self.categories().next().is_some()
            || !self.other_kinds().is_empty()
            || self.kinds().iter().any(|kind| (kind.hooks.needs_05)(self))
    }
}

/// Each component's position, by name.
pub(crate) fn positions<T: Component>(components: &[T]) -> HashMap<&str, usize> {
    components.iter().enumerate().map(|(position, component)| (component.name(), position)).collect()
}
