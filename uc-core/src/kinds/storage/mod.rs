mod contradictions;
mod keys;
pub(crate) mod results;
pub(crate) mod rows;
pub(crate) mod tables;
mod validate;
pub(crate) mod windows;

use tables::LEVEL;
use uc_data::keys::{REACTIVE_LIMITS, STORAGE_UNITS};

use super::investment;
use crate::component::{
    Account, Audit, Builder, Checker, Component, Description, Ended, Field, Findings, Solved, Window,
};
use crate::{Diagnostic, Model, Result, Scenario, Schedule, StorageUnit, UnitKind};

impl Component for StorageUnit {
    const DESCRIPTION: Description = Description::new(STORAGE_UNITS, "storage unit")
        .tables(tables::ALL)
        .in_csv("storage_units", "unit")
        .ac_keys(&REACTIVE_LIMITS)
        .account(Account::Storage)
        .settled_as(Some(UnitKind::Storage))
        .units();

    fn blank(name: &str) -> Self {
        Self::new(name, "", 0.0, 0.0)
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

    fn repair(all: &mut Vec<Self>, _: &Scenario, _: &mut Findings) {
        for unit in all {
            investment::repair(&mut unit.investment);
            if unit.apparent_limit.is_infinite() {
                (unit.min_reactive, unit.max_reactive) = (0.0, 0.0);
            }
        }
    }

    fn contradiction(&self, scenario: &Scenario) -> Option<Diagnostic> {
        let is_certain = !self.investment.is_candidate() || self.investment.is_built == Some(true);
        contradictions::find(self, scenario).filter(|_| is_certain)
    }

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn report(_: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        results::directions(solved, schedule)
    }

    fn derive(_: &[Self], scenario: &Scenario, schedule: &mut Schedule) {
        results::costs(scenario, schedule);
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        let last = ended.last(&LEVEL).map(|level| level.max(ended.before.min_level[ended.steps - 1]));
        let known = last.or(ended.series(&LEVEL).last().copied().filter(|_| ended.before.is_cyclic));
        self.initial_level = known.unwrap_or(ended.before.initial_level);
        self.is_cyclic &= ended.series(&LEVEL).is_empty();
        investment::carry_over(&mut self.investment, ended.series(&tables::IS_BUILT));
    }

    fn enter_window(&mut self, window: &Window<'_, Self>) {
        investment::enter_window(&mut self.investment, window);
        windows::keep_limits_within_reach(self, window);
    }

    fn narrows_windows(&self) -> bool {
        self.is_cyclic
    }
}
