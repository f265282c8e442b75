use std::collections::HashMap;

use super::NonSpinningCapacity;
use crate::component::Audit;
use crate::components::investment;
use crate::solution::cell;
use crate::validate::audit::At;
use crate::{InitialState, ReserveKind, Rule, Table};

pub(super) fn validate(audit: &mut Audit<'_>) {
    let (scenario, schedule) = (audit.scenario, audit.schedule);
    let products = scenario.reserves.iter().filter(|product| product.kind == ReserveKind::NonSpinning);
    let tables: Vec<&Table> = products.filter_map(|product| schedule.spinning_reserve.get(&product.name)).collect();
    let capacities: HashMap<&str, f64> =
        scenario.list::<NonSpinningCapacity>().iter().map(|own| (&*own.unit, own.capacity)).collect();
    for unit in scenario.thermal_units.iter().filter(|_| !tables.is_empty()) {
        let is_built = investment::exists(scenario, schedule, unit);
        let mut before = unit.initial.unwrap_or(InitialState::off(1));
        for (t, &is_on) in audit.series_in(&schedule.is_on, &unit.name).iter().enumerate() {
            let capacity = capacities.get(&*unit.name).copied().filter(|_| is_built).unwrap_or(0.0);
            let most = match () {
                () if is_on > 0.5 => ("a running unit's maximum", 0.0),
                () if !unit.is_available(t) => ("the maximum of a unit that must be off", 0.0),
                () if unit.min_downtime > 1 && (before.is_on || before.steps < unit.min_downtime) => {
                    ("the maximum within its minimum downtime", 0.0)
                }
                () => ("the capacity", capacity),
            };
            before = before.then(is_on > 0.5, 0.0);
            let held = tables.iter().map(|table| cell(table, &unit.name, t)).sum();
            audit.at_most(Rule::ReserveLimits, At("unit", &unit.name, t), "non-spinning reserve", held, most);
        }
    }
}
