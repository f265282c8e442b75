//! Thermal units. Most of their rows are those of the [papers](crate::papers).

pub(crate) mod contradictions;
mod file;
mod fuel_order;
mod fuel_rows;
pub(crate) mod keys;
mod non_spinning;
mod orderings;
pub(crate) mod outages;
mod repair;
mod results;
mod rows;
pub(crate) mod tables;
mod transitions;
mod validate;
mod validate_extras;
mod windows;

use std::ops::Range;

use uc_data::keys::{GENERATORS, REACTIVE_LIMITS};

use crate::component::{
    Audit, Builder, Checker, Component, Description, Ended, Entry, Field, FileContext, Findings, Node, Solved, Window,
};
use crate::{Diagnostic, Model, Result, Scenario, Schedule, ThermalUnit, UnitKind};

impl Component for ThermalUnit {
    const DESCRIPTION: Description = Description::new(GENERATORS, "thermal unit")
        .tables(tables::ALL)
        .of_type("Thermal")
        .in_csv("thermal_units", "unit")
        .ac_keys(&REACTIVE_LIMITS)
        .settled_as(Some(UnitKind::Thermal))
        .units()
        .weighing_its_costs();

    fn blank(name: &str) -> Self {
        Self::new(name, "", &[])
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        keys::fields(self)
    }

    fn check(&self, checker: &mut Checker<'_>) {
        keys::check(self, checker);
    }

    fn read_custom(&mut self, entry: &mut Entry<'_>, file: FileContext) {
        file::read(self, entry, file);
    }

    fn write_custom(&self, key: &str, file: FileContext) -> Option<Node<'_>> {
        file::write(self, key, file)
    }

    fn repair(all: &mut Vec<Self>, _: &Scenario, findings: &mut Findings) {
        repair::repair(all, findings);
    }

    fn contradiction(&self, scenario: &Scenario) -> Option<Diagnostic> {
        contradictions::find(self, scenario)
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn report(all: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        results::report(all, solved, schedule)
    }

    fn derive(all: &[Self], scenario: &Scenario, schedule: &mut Schedule) {
        results::derive(all, scenario, schedule);
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        windows::carry_over(self, ended);
    }

    fn slice(&mut self, _: &Range<usize>, _: &Scenario) {
        self.settled = None.into();
    }

    fn enter_window(&mut self, window: &Window<'_, Self>) {
        windows::enter_window(self, window);
    }

    fn steps_looked_back(&self, _: &Scenario) -> usize {
        self.startup_trajectory.len()
    }
}
