//! The tables of results, and the families that other kinds use.

use crate::component::{Account, Handle, Output, Role, Subset};
use crate::kinds::investment;
use crate::{Family, Var};

pub(crate) const SPILL: Output = Output::new("Storage: Spill (MW)", "spill");
pub(crate) const LEVEL: Output =
    Output::new("Storage level (MWh)", "storage_level").in_05("Storage: Level (MWh)").required();
pub(super) const IS_CHARGING: Output = Output::new("Is charging", "is_charging").in_05("Storage: Is charging");
pub(super) const IS_DISCHARGING: Output =
    Output::new("Is discharging", "is_discharging").in_05("Storage: Is discharging");
pub(crate) const CHARGE_RATE: Output =
    Output::new("Storage charging rates (MW)", "charge_rate").in_05("Storage: Charging rate (MW)");
pub(crate) const DISCHARGE_RATE: Output =
    Output::new("Storage discharging rates (MW)", "discharge_rate").in_05("Storage: Discharging rate (MW)");
pub(super) const CHARGE_COST: Output =
    Output::new("Storage charging cost ($)", "charge_cost").in_05("Storage: Charging cost ($)").derived(Role::Cost);
pub(super) const DISCHARGE_COST: Output = Output::new("Storage discharging cost ($)", "discharge_cost")
    .in_05("Storage: Discharging cost ($)")
    .derived(Role::Cost);
pub(super) const REVENUE: Output = Output::new("Storage revenue ($)", "storage_revenue").role(Role::Revenue);

const CANDIDATES: Subset = Subset {
    title: "Storage investments",
    file: "storage_investments",
    contains: |scenario, nth| scenario.storage_units[nth].investment.is_candidate(),
};
pub(crate) const IS_BUILT: Output = investment::table("Storage: Investment status", &CANDIDATES);

const OFFERING: Subset = Subset {
    title: "Storage reserve offers",
    file: "storage_reserve_offers",
    contains: |scenario, nth| !scenario.storage_units[nth].reserve_offer.is_empty(),
};
pub(super) const RESERVE_COST: Output =
    Output::cost("Storage: Reserve cost ($)").account(Account::Reserves).only(&OFFERING);

pub(super) const ALL: &[Output] = &[
    LEVEL,
    IS_CHARGING,
    IS_DISCHARGING,
    CHARGE_RATE,
    DISCHARGE_RATE,
    CHARGE_COST,
    DISCHARGE_COST,
    REVENUE,
    SPILL,
    IS_BUILT,
    RESERVE_COST,
];

pub(crate) const LEVELS: Handle<Family<Var, 2>> = Handle::new("storage_level");
pub(crate) const CHARGING: Handle<Family<Var, 2>> = Handle::new("charge_rate");
pub(crate) const DISCHARGING: Handle<Family<Var, 2>> = Handle::new("discharge_rate");
pub(crate) const MAY_CHARGE: Handle<Family<Var, 2>> = Handle::new("is_charging");
pub(crate) const MAY_DISCHARGE: Handle<Family<Var, 2>> = Handle::new("is_discharging");
