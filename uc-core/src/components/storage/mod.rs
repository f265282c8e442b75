mod contradictions;
mod data;
mod keys;
mod oracle;
mod results;
pub(crate) mod rows;
mod validate;
mod windows;

pub use data::{Conversion, StorageUnit};

use crate::component::{
    Account, Audit, Builder, Checker, Component, Description, Ended, Field, Hooks, Output, Role, list_in, table_in,
};
use crate::instance::keys::{REACTIVE_LIMITS, STORAGE_UNITS};
use crate::{Model, Result, UnitKind};

pub(crate) const SPILL: Output = Output::new("Storage: Spill (MW)", "spill");
pub(crate) const LEVEL: Output =
    table_in!(storage_level, "Storage level (MWh)").in_05("Storage: Level (MWh)").required();
const IS_CHARGING: Output = table_in!(is_charging, "Is charging").in_05("Storage: Is charging");
const IS_DISCHARGING: Output = table_in!(is_discharging, "Is discharging").in_05("Storage: Is discharging");
pub(crate) const CHARGE_RATE: Output =
    table_in!(charge_rate, "Storage charging rates (MW)").in_05("Storage: Charging rate (MW)");
pub(crate) const DISCHARGE_RATE: Output =
    table_in!(discharge_rate, "Storage discharging rates (MW)").in_05("Storage: Discharging rate (MW)");
const CHARGE_COST: Output =
    table_in!(charge_cost, "Storage charging cost ($)").in_05("Storage: Charging cost ($)").derived_by_hook(Role::Cost);
const DISCHARGE_COST: Output = table_in!(discharge_cost, "Storage discharging cost ($)")
    .in_05("Storage: Discharging cost ($)")
    .derived_by_hook(Role::Cost);
const REVENUE: Output = table_in!(storage_revenue, "Storage revenue ($)").role(Role::Revenue);

impl Component for StorageUnit {
    const DESCRIPTION: Description = Description {
        csv: Some(("storage_units", "unit")),
        ac_keys: &REACTIVE_LIMITS,
        account: Account::Storage,
        settled_as: Some(UnitKind::Storage),
        hooks: Hooks {
            list: list_in!(storage_units),
            contradictions: contradictions::find,
            terms: |scenario| 30.0 * scenario.storage_units.len() as f64,
            blocks: oracle::blocks,
            extract: results::directions,
            derive: results::costs,
            integer_decisions: results::held_directions,
            needs_05: |scenario| scenario.storage_units.iter().any(Self::needs_05),
            narrows_windows: |scenario| scenario.storage_units.iter().any(|unit| unit.is_cyclic),
            look_ahead: windows::keep_limits_within_reach,
            ..Hooks::NONE
        },
        ..Description::new(STORAGE_UNITS, "storage unit").tables(&[
            LEVEL,
            IS_CHARGING,
            IS_DISCHARGING,
            CHARGE_RATE,
            DISCHARGE_RATE,
            CHARGE_COST,
            DISCHARGE_COST,
            REVENUE,
            SPILL,
        ])
    };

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

    fn build(all: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(all, model, builder)
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        let last = ended.last(&LEVEL).map(|level| level.max(ended.before.min_level[ended.steps - 1]));
        let known = last.or(ended.series(&LEVEL).last().copied().filter(|_| ended.before.is_cyclic));
        self.initial_level = known.unwrap_or(ended.before.initial_level);
        self.is_cyclic &= ended.series(&LEVEL).is_empty();
    }
}
