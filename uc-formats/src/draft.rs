//! What an importer makes of a file.

use std::collections::HashMap;

use uc_data::{
    Bus, Contingency, Diagnostics, Findings, Fuel, Interface, Line, Link, PriceSensitiveLoad, ProfiledUnit, Reserve,
    Series, Shunt, StorageUnit, Term, ThermalUnit, Time,
};

use crate::{Result, in_file};

/// One scenario's data, before it is checked. Each field is described at `uc_core::Scenario`.
#[allow(missing_docs, reason = "the fields are those of a scenario")]
pub struct Draft {
    pub name: String,
    pub steps: usize,
    pub step_minutes: usize,
    pub start: Option<Time>,
    /// Every importer sets it, since no format means the default of ours.
    pub power_balance_penalty: Series,
    pub base_mva: f64,
    pub shutdown_limit_includes_reserve: bool,
    pub allows_surplus: bool,
    pub buses: Vec<Bus>,
    pub thermal_units: Vec<ThermalUnit>,
    pub profiled_units: Vec<ProfiledUnit>,
    pub storage_units: Vec<StorageUnit>,
    pub price_sensitive_loads: Vec<PriceSensitiveLoad>,
    pub lines: Vec<Line>,
    pub contingencies: Vec<Contingency>,
    pub reserves: Vec<Reserve>,
    pub links: Vec<Link>,
    pub shunts: Vec<Shunt>,
    pub interfaces: Vec<Interface>,
    pub fuels: Vec<Fuel>,
    pub limits: Vec<StepLimit>,
}

/// Limits on a sum at each step. Each field is described at `uc_core::Constraint`.
#[derive(Default)]
#[allow(missing_docs, reason = "the fields are those of a constraint")]
pub struct StepLimit {
    pub name: String,
    pub terms: Vec<Term>,
    pub minimum: Vec<f64>,
    pub maximum: Vec<f64>,
    pub penalty: Option<f64>,
}

impl Draft {
    pub(crate) fn new(steps: usize) -> Self {
        Self {
            name: String::new(),
            steps,
            step_minutes: 60,
            start: None,
            power_balance_penalty: (-1.0).into(),
            base_mva: 100.0,
            shutdown_limit_includes_reserve: false,
            allows_surplus: false,
            buses: Vec::new(),
            thermal_units: Vec::new(),
            profiled_units: Vec::new(),
            storage_units: Vec::new(),
            price_sensitive_loads: Vec::new(),
            lines: Vec::new(),
            contingencies: Vec::new(),
            reserves: Vec::new(),
            links: Vec::new(),
            shunts: Vec::new(),
            interfaces: Vec::new(),
            fuels: Vec::new(),
            limits: Vec::new(),
        }
    }

    pub(crate) fn step_hours(&self) -> f64 {
        self.step_minutes as f64 / 60.0
    }

    pub(crate) fn bus_positions(&self) -> HashMap<&str, usize> {
        self.buses.iter().map(|bus| &*bus.name).zip(0..).collect()
    }
}

/// A draft that has been checked. Importers word what the check finds in their own format's terms.
pub trait Checked: Sized {
    /// Adds the findings about the data to those of the importer, which has left a NaN wherever it failed.
    fn check(draft: Draft, findings: Findings) -> Result<Self>;

    /// What was repaired, skipped or doubted.
    fn warnings_mut(&mut self) -> &mut Diagnostics;

    /// The demands that no schedule can meet.
    fn contradictions(&self) -> Diagnostics;
}

/// Names the file in each warning or error that names none yet.
pub fn labelled<T: Checked>(read: Result<T>, label: &str) -> Result<T> {
    let mut checked = read.map_err(|error| in_file(error, label))?;
    *checked.warnings_mut() = std::mem::take(checked.warnings_mut()).in_file(label);
    Ok(checked)
}
