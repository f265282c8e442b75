use std::collections::HashMap;

use super::keys::*;
use super::{
    Bus, Contingency, Line, Named, PriceSensitiveLoad, ProfiledUnit, Reserve, Series, StorageUnit, ThermalUnit,
};

const DEFAULT_BALANCE_PENALTY: f64 = 1000.0;

/// The contents of one instance file, open to change. [`Instance::new`](super::Instance::new) checks it.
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
    /// The lines. With none, all buses are one copper plate.
    pub lines: Vec<Line>,
    /// The contingencies.
    pub contingencies: Vec<Contingency>,
    /// The reserve products.
    pub reserves: Vec<Reserve>,
    /// Whom to cite for the data.
    pub source: Option<String>,
    /// The data's licence.
    pub license: Option<String>,
}

/// Does something to every series of a scenario.
pub(crate) trait SeriesVisitor {
    fn visit<T: Copy + PartialEq + Default>(&mut self, place: &[&str], series: &mut Series<T>);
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
        }
    }

    /// The length of a step in hours.
    pub fn step_hours(&self) -> f64 {
        self.step_minutes as f64 / 60.0
    }

    /// The fixed load of all buses at a step.
    pub fn total_load(&self, step: usize) -> f64 {
        self.buses.iter().map(|bus| bus.load[step]).sum()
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
        let units = self.thermal_units.len() + self.profiled_units.len() + self.storage_units.len();
        units + self.buses.len() + self.price_sensitive_loads.len() + self.lines.len() + self.reserves.len()
    }

    /// By bus, whether a unit there could produce a surplus.
    pub(crate) fn producing_buses(&self) -> Vec<bool> {
        let (position, mut produces) = (positions(&self.buses), vec![false; self.buses.len()]);
        let thermal = self.thermal_units.iter().map(|unit| &unit.bus);
        let profiled = self.profiled_units.iter().map(|unit| &unit.bus);
        for bus in thermal.chain(profiled).chain(self.storage_units.iter().map(|unit| &unit.bus)) {
            produces[position[&**bus]] = true;
        }
        produces
    }

    pub(crate) fn visit_series(&mut self, visitor: &mut impl SeriesVisitor) {
        visitor.visit(&[PARAMETERS, BALANCE_PENALTY], &mut self.power_balance_penalty);
        for bus in &mut self.buses {
            visitor.visit(&[BUSES, &bus.name, LOAD], &mut bus.load);
        }
        for unit in &mut self.thermal_units {
            for point in &mut unit.cost_curve {
                visitor.visit(&[GENERATORS, &unit.name, CURVE_POWER], &mut point.power);
                visitor.visit(&[GENERATORS, &unit.name, CURVE_COST], &mut point.cost);
            }
            visitor.visit(&[GENERATORS, &unit.name, MUST_RUN], &mut unit.must_run);
            visitor.visit(&[GENERATORS, &unit.name, PROVIDES_SPINNING], &mut unit.provides_spinning);
            visitor.visit(&[GENERATORS, &unit.name, COMMITMENT], &mut unit.commitment);
        }
        for unit in &mut self.profiled_units {
            visitor.visit(&[GENERATORS, &unit.name, MIN_POWER], &mut unit.min_power);
            visitor.visit(&[GENERATORS, &unit.name, MAX_POWER], &mut unit.max_power);
            visitor.visit(&[GENERATORS, &unit.name, COST], &mut unit.cost);
        }
        for unit in &mut self.storage_units {
            let place = |key| [STORAGE_UNITS, &unit.name, key];
            visitor.visit(&place(MIN_LEVEL), &mut unit.min_level);
            visitor.visit(&place(MAX_LEVEL), &mut unit.max_level);
            visitor.visit(&place(SIMULTANEOUS), &mut unit.allows_simultaneous);
            visitor.visit(&place(LOSS_FACTOR), &mut unit.loss_factor);
            for (way, keys) in [(&mut unit.charge, CHARGE), (&mut unit.discharge, DISCHARGE)] {
                visitor.visit(&place(keys.min_rate), &mut way.min_rate);
                visitor.visit(&place(keys.max_rate), &mut way.max_rate);
                visitor.visit(&place(keys.efficiency), &mut way.efficiency);
                visitor.visit(&place(keys.cost), &mut way.cost);
            }
        }
        for load in &mut self.price_sensitive_loads {
            visitor.visit(&[PRICE_SENSITIVE_LOADS, &load.name, DEMAND], &mut load.demand);
            visitor.visit(&[PRICE_SENSITIVE_LOADS, &load.name, REVENUE], &mut load.revenue);
        }
        for line in &mut self.lines {
            visitor.visit(&[LINES, &line.name, NORMAL_LIMIT], &mut line.normal_limit);
            visitor.visit(&[LINES, &line.name, EMERGENCY_LIMIT], &mut line.emergency_limit);
            visitor.visit(&[LINES, &line.name, FLOW_PENALTY], &mut line.penalty);
        }
        for reserve in &mut self.reserves {
            visitor.visit(&[RESERVES, &reserve.name, AMOUNT], &mut reserve.amount);
            visitor.visit(&[RESERVES, &reserve.name, SHORTFALL_PENALTY], &mut reserve.shortfall_penalty);
        }
    }
}

/// Each component's position, by name.
pub(crate) fn positions<T: Named>(components: &[T]) -> HashMap<&str, usize> {
    components.iter().enumerate().map(|(position, component)| (component.name(), position)).collect()
}
