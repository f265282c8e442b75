//! The tables of results, and the families that other kinds use.

use crate::component::{Account, Handle, Output, Role, Subset};
use crate::kinds::investment;
use crate::{Family, Var};

pub(crate) const PRODUCTION: Output =
    Output::new("Profiled production (MW)", "profiled_production").in_05("Profiled: Production (MW)").required();
pub(super) const COST: Output = Output::new("Profiled production cost ($)", "profiled_cost")
    .in_05("Profiled: Production cost ($)")
    .role(Role::Cost);
pub(super) const REVENUE: Output =
    Output::new("Profiled revenue ($)", "profiled_revenue").in_05("Profiled: Gross revenue ($)").role(Role::Revenue);

const CANDIDATES: Subset = Subset {
    title: "Profiled investments",
    file: "profiled_investments",
    contains: |scenario, nth| scenario.profiled_units[nth].investment.is_candidate(),
};
pub(crate) const IS_BUILT: Output = investment::table("Profiled: Investment status", &CANDIDATES);

const OFFERING: Subset = Subset {
    title: "Profiled reserve offers",
    file: "profiled_reserve_offers",
    contains: |scenario, nth| !scenario.profiled_units[nth].reserve_offer.is_empty(),
};
pub(super) const RESERVE_COST: Output =
    Output::cost("Profiled: Reserve cost ($)").account(Account::Reserves).only(&OFFERING);

pub(super) const ALL: &[Output] = &[PRODUCTION, COST, REVENUE, IS_BUILT, RESERVE_COST];

pub(crate) const OUTPUTS: Handle<Family<Var, 2>> = Handle::new("prod_profiled");
