//! Thermal units' daily limits. As constraints, they are carried through windows and markets, and have shadow prices.

use crate::{CalendarUnit, Constraint, Period, Quantity, Scenario, Term};
use uc_data::keys::{DAILY_ENERGY, DAILY_STARTS};

/// Moves each limit from its unit to a constraint. A value that is no limit stays, for the check of its key.
pub(crate) fn add_daily_limits(scenario: &mut Scenario) {
    let day = if scenario.start.is_some() { Period::Calendar(CalendarUnit::Day) } else { Period::Hours(24.0) };
    let mut limits = Vec::new();
    for unit in &mut scenario.thermal_units {
        let keys = [
            (DAILY_STARTS, Quantity::Starts, &mut unit.max_daily_starts),
            (DAILY_ENERGY, Quantity::Energy, &mut unit.max_daily_energy),
        ];
        for (key, quantity, most) in keys {
            if let Some(most) = most.take_if(|most| *most >= 0.0).filter(|most| most.is_finite()) {
                let terms = [Term::of(quantity, [(&*unit.name, 1.0)])];
                limits.push(Constraint::new(format!("{key} of {}", unit.name), terms, day).at_most(most));
            }
        }
    }
    scenario.list_mut().splice(..0, limits);
}
