//! The tables of results.

use crate::component::{Handle, Output};
use crate::{Family, Var};

pub(super) const SERVED: Output =
    Output::new("Price-sensitive loads (MW)", "price_sensitive_load").in_05("Price-sensitive load: Demand served (MW)");

pub(crate) const DEMAND_MET: Handle<Family<Var, 2>> = Handle::new("loads");
