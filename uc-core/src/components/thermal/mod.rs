//! Thermal units. `papers` has their rows, and `oracle` their dynamic program.

pub(crate) mod contradictions;
mod curve;
mod data;
mod file;
pub(crate) mod fleet;
mod initial;
pub(crate) mod keys;
mod limits;
pub(crate) mod oracle;
pub(crate) mod orderings;
pub(crate) mod outages;
pub(crate) mod papers;
mod repair;
mod results;
pub(crate) mod rows;
mod validate;
mod windows;

pub use curve::Segment;
pub use data::{CurvePoint, StartupCategory, ThermalUnit};
pub(crate) use initial::History;
pub use initial::InitialState;
pub(crate) use keys::{INITIAL_STATUS, MIN_DOWNTIME, MIN_UPTIME};

use crate::component::{
    Audit, Builder, Checker, Component, Description, Ended, Field, Hooks, Output, Role, list_in, table_in,
};
use crate::instance::keys::{GENERATORS, REACTIVE_LIMITS};
use crate::{Model, Result, UnitKind};

pub(crate) const IS_ON: Output = table_in!(is_on, "Is on").in_05("Thermal: Is on").required();
pub(crate) const SWITCH_ON: Output = table_in!(switch_on, "Switch on").in_05("Thermal: Switch on");
pub(crate) const SWITCH_OFF: Output = table_in!(switch_off, "Switch off").in_05("Thermal: Switch off");
pub(crate) const PRODUCTION: Output = table_in!(production, "Thermal production (MW)")
    .in_03("Production (MW)")
    .in_05("Thermal: Production (MW)")
    .required();
const PRODUCTION_COST: Output = table_in!(production_cost, "Thermal production cost ($)")
    .in_03("Production cost ($)")
    .in_05("Thermal: Production cost ($)")
    .derived_by_hook(Role::Cost);
const STARTUP_COST: Output =
    table_in!(startup_cost, "Startup cost ($)").in_05("Thermal: Startup cost ($)").derived_by_hook(Role::Cost);
const REVENUE: Output = table_in!(revenue, "Thermal revenue ($)").derived_by_hook(Role::Revenue);

impl Component for ThermalUnit {
    const DESCRIPTION: Description = Description {
        type_name: Some("Thermal"),
        csv: Some(("thermal_units", "unit")),
        ac_keys: &REACTIVE_LIMITS,
        settled_as: Some(UnitKind::Thermal),
        hooks: Hooks {
            list: list_in!(thermal_units),
            read_own: file::read,
            write_own: file::write,
            repair: repair::repair,
            contradictions: contradictions::find,
            terms: rows::terms,
            keeps_own_costs: true,
            blocks: oracle::blocks,
            extract: results::extract,
            derive: results::derive,
            integer_decisions: orderings::segments_reached,
            needs_05: |scenario| scenario.thermal_units.iter().any(keys::needs_05),
            slice: |scenario, _| scenario.thermal_units.iter_mut().for_each(|unit| unit.settled = None.into()),
            ..Hooks::NONE
        },
        ..Description::new(GENERATORS, "thermal unit").tables(&[
            IS_ON,
            SWITCH_ON,
            SWITCH_OFF,
            PRODUCTION,
            PRODUCTION_COST,
            STARTUP_COST,
            REVENUE,
        ])
    };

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

    fn build(_: &[Self], model: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::build(model, builder);
        Ok(())
    }

    fn validate(&self, audit: &mut Audit<'_>) {
        validate::validate(self, audit);
    }

    fn carry_over(&mut self, ended: &Ended<'_, Self>) {
        windows::carry_over(self, ended);
    }
}
