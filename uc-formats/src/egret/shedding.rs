//! Egret lets a bus fall short of all that it can take: its load, and also the charging of its storage and the intake of
//! its renewables. A bus here sheds only load, so a profiled unit at the same price stands for the rest.

use indexmap::IndexMap;
use uc_data::{ProfiledUnit, Series};

use crate::Draft;

/// The unit costs this share more than lost load, so that a shortage counts as lost load as far as it can.
const PREMIUM: f64 = 1e-9;

pub fn unit_name(bus: &str) -> String {
    format!("unserved intake at {bus}")
}

/// `renewables` has the bus and the minimum output of each renewable or virtual generator.
pub fn allow_for_intakes(scenario: &mut Draft, renewables: &[(String, Series)]) {
    let charging = scenario.storage_units.iter().map(|unit| (&unit.bus, unit.charge.max_rate.clone()));
    let pumping = renewables.iter().map(|(bus, least)| (bus, least.map(|least| (-least).max(0.0))));
    let mut by_bus: IndexMap<String, Series> = IndexMap::new();
    for (bus, intake) in charging.chain(pumping).filter(|(_, intake)| *intake != 0.0.into()) {
        let total = by_bus.entry(bus.clone()).or_insert(0.0.into());
        *total = Series::from_fn(scenario.steps, |t| total[t] + intake[t]);
    }
    for (bus, intake) in by_bus {
        let mut unit = ProfiledUnit::new(unit_name(&bus), bus, intake);
        unit.cost = scenario.power_balance_penalty.map(|penalty| penalty * (1.0 + PREMIUM));
        unit.category = Some("Unserved intake".to_owned());
        scenario.profiled_units.push(unit);
    }
}
