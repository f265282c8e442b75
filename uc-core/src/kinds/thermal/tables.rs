//! The tables of results, and the families that other kinds use.

use crate::component::{Handle, Output, Role, Subset};
use crate::kinds::investment;
use crate::solution::Account;
use crate::{Family, Row, Var};

pub(crate) const IS_ON: Output = Output::new("Is on", "is_on").in_05("Thermal: Is on").required();
pub(crate) const SWITCH_ON: Output = Output::new("Switch on", "switch_on").in_05("Thermal: Switch on");
pub(crate) const SWITCH_OFF: Output = Output::new("Switch off", "switch_off").in_05("Thermal: Switch off");
pub(crate) const PRODUCTION: Output = Output::new("Thermal production (MW)", "production")
    .in_03("Production (MW)")
    .in_05("Thermal: Production (MW)")
    .required();
pub(super) const PRODUCTION_COST: Output = Output::new("Thermal production cost ($)", "production_cost")
    .in_03("Production cost ($)")
    .in_05("Thermal: Production cost ($)")
    .derived(Role::Cost);
pub(super) const STARTUP_COST: Output =
    Output::new("Startup cost ($)", "startup_cost").in_05("Thermal: Startup cost ($)").derived(Role::Cost);
pub(super) const REVENUE: Output = Output::new("Thermal revenue ($)", "revenue").derived(Role::Revenue);

const PAYING_TO_STOP: Subset = Subset {
    title: "Shutdown costs",
    file: "shutdown_costs",
    contains: |scenario, g| scenario.thermal_units[g].shutdown_cost != 0.0,
};
pub(crate) const SHUTDOWN_COST: Output = Output::cost("Thermal: Shutdown cost ($)")
    .in_05("Thermal: Shutdown cost ($)")
    .account(Account::Shutdown)
    .only(&PAYING_TO_STOP);

const WITH_TRAJECTORIES: Subset = Subset {
    title: "Trajectories",
    file: "trajectories",
    contains: |scenario, g| scenario.thermal_units[g].has_trajectory(),
};
pub(crate) const TRAJECTORY_POWER: Output =
    Output::new("Thermal: Trajectory power (MW)", "power").required().only(&WITH_TRAJECTORIES);
pub(super) const TRAJECTORY_REVENUE: Output =
    Output::revenue("Thermal: Trajectory revenue ($)").derived(Role::Revenue).only(&WITH_TRAJECTORIES);

const BURNING: Subset =
    Subset { title: "Fuel use", file: "fuel_use", contains: |scenario, g| scenario.thermal_units[g].fuel.is_some() };
pub(crate) const BURNT: Output = Output::new("Thermal: Fuel (MMBtu)", "fuel").required().only(&BURNING);
pub(crate) const EMISSIONS: Output = Output::new("Thermal: Emissions (t)", "emissions").required().only(&BURNING);
pub(crate) const FUEL_COST: Output = Output::cost("Thermal: Fuel cost ($)").account(Account::Fuel).only(&BURNING);

const CANDIDATES: Subset = Subset {
    title: "Thermal investments",
    file: "thermal_investments",
    contains: |scenario, nth| scenario.thermal_units[nth].investment.is_candidate(),
};
pub(crate) const IS_BUILT: Output = investment::table("Thermal: Investment status", &CANDIDATES);

const OFFERING: Subset = Subset {
    title: "Thermal reserve offers",
    file: "thermal_reserve_offers",
    contains: |scenario, nth| !scenario.thermal_units[nth].reserve_offer.is_empty(),
};
pub(super) const RESERVE_COST: Output =
    Output::cost("Thermal: Reserve cost ($)").account(Account::Reserves).only(&OFFERING);

pub(super) const ALL: &[Output] = &[
    IS_ON,
    SWITCH_ON,
    SWITCH_OFF,
    PRODUCTION,
    PRODUCTION_COST,
    STARTUP_COST,
    REVENUE,
    SHUTDOWN_COST,
    TRAJECTORY_POWER,
    TRAJECTORY_REVENUE,
    BURNT,
    EMISSIONS,
    FUEL_COST,
    IS_BUILT,
    RESERVE_COST,
];

// Each of these is described at the field of `UcModel` or `Dispatch` that has its name.
pub(crate) const STATUSES: Handle<Family<Var, 2>> = Handle::new("is_on");
pub(crate) const STARTS: Handle<Family<Var, 2>> = Handle::new("switch_on");
pub(crate) const STOPS: Handle<Family<Var, 2>> = Handle::new("switch_off");
pub(crate) const ABOVE_MINIMUM: Handle<Family<Var, 2>> = Handle::new("prod_above");
pub(crate) const SEGMENTS: Handle<Family<Var, 3>> = Handle::new("segprod");
pub(crate) const SEGMENT_REACHED: Handle<Family<Var, 3>> = Handle::new("segment_reached");
pub(crate) const SPINNING: Handle<Family<Var, 3>> = Handle::new("reserve");
pub(crate) const RESERVE_SHORTFALL: Handle<Family<Var, 2>> = Handle::new("reserve_shortfall");
pub(crate) const FLEXIRAMP_UP: Handle<Family<Var, 3>> = Handle::new("upflexiramp");
pub(crate) const FLEXIRAMP_DOWN: Handle<Family<Var, 3>> = Handle::new("dwflexiramp");
pub(crate) const FLEXIRAMP_UP_SHORTFALL: Handle<Family<Var, 2>> = Handle::new("upflexiramp_shortfall");
pub(crate) const FLEXIRAMP_DOWN_SHORTFALL: Handle<Family<Var, 2>> = Handle::new("dwflexiramp_shortfall");
pub(crate) const FLEXIRAMP_UP_REQUIREMENTS: Handle<Family<Row, 2>> = Handle::new("eq_min_upflexiramp");
pub(crate) const FLEXIRAMP_DOWN_REQUIREMENTS: Handle<Family<Row, 2>> = Handle::new("eq_min_dwflexiramp");
pub(crate) const ATTAINABLE: Handle<Family<Var, 2>> = Handle::new("attainable");
