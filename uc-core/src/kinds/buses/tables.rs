//! The tables of results, and the families that other kinds use.

use crate::component::{Handle, Output, Role};
use crate::{Family, Row, Var};

pub(crate) const NET_INJECTION: Output =
    Output::new("Net injection (MW)", "net_injection").in_05("Bus: Net injection (MW)");
pub(super) const CURTAILMENT: Output = Output::new("Load curtail (MW)", "curtailment").in_05("Bus: Load curtail (MW)");
pub(super) const SURPLUS: Output = Output::new("Surplus (MW)", "surplus");
pub(crate) const PRICE: Output =
    Output::new("Locational marginal price ($/MW)", "price").in_05("LMP: Total ($/MWh)").role(Role::Price);
pub(super) const ENERGY_PRICE: Output = Output::new("Energy price ($/MW)", "energy_price").role(Role::Price);
pub(super) const CONGESTION_PRICE: Output =
    Output::new("Congestion price ($/MW)", "congestion_price").role(Role::Price);

pub(super) const ALL: &[Output] = &[NET_INJECTION, CURTAILMENT, SURPLUS, PRICE, ENERGY_PRICE, CONGESTION_PRICE];

pub(crate) const INJECTIONS: Handle<Family<Var, 2>> = Handle::new("net_injection");
pub(crate) const SHED: Handle<Family<Var, 2>> = Handle::new("curtail");
pub(crate) const SPILLED: Handle<Family<Var, 2>> = Handle::new("surplus");
pub(crate) const INJECTION_ROWS: Handle<Family<Row, 2>> = Handle::new("eq_net_injection");
pub(crate) const BALANCES: Handle<Family<Row, 2>> = Handle::new("eq_power_balance");
