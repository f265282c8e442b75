//! The components that are one bounded variable per step.

use super::numbered;
use crate::{Family, Model, Scenario, Var, variable};

pub(super) fn add_profiled_units(model: &mut Model, scenario: &Scenario, probability: f64) -> Family<Var, 2> {
    variable!(model,
        g.min_power[t] <= prod_profiled[g in numbered(&scenario.profiled_units), t in 0..scenario.steps] <= g.max_power[t],
        cost = probability * g.cost[t])
}

pub(super) fn add_price_sensitive_loads(model: &mut Model, scenario: &Scenario, probability: f64) -> Family<Var, 2> {
    variable!(model, 0 <= loads[d in numbered(&scenario.price_sensitive_loads), t in 0..scenario.steps] <= d.demand[t],
        cost = -probability * d.revenue[t])
}
