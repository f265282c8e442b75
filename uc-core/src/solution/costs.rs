use super::{Schedule, Table};
use crate::instance::Named;
use crate::{Scenario, ThermalUnit};

/// Rounds off what a solver leaves in the last digits.
pub(crate) fn tidy(value: f64) -> f64 {
    if value.abs() < 1e6 { (value * 1e9).round() / 1e9 + 0.0 } else { value }
}

/// A value for each component and step.
pub(crate) fn table_of<T: Named>(components: &[T], steps: usize, value_at: impl Fn(usize, &T, usize) -> f64) -> Table {
    let series = |id: usize, component: &T| (0..steps).map(|t| tidy(value_at(id, component, t))).collect();
    components.iter().enumerate().map(|(id, component)| (component.name().to_owned(), series(id, component))).collect()
}

/// Zero for a name that the table lacks.
pub(crate) fn cell(table: &Table, name: &str, step: usize) -> f64 {
    table.get(name).map_or(0.0, |series| series[step])
}

impl Schedule {
    /// Works out the starts, the stops and each unit's costs from the statuses and outputs.
    pub(crate) fn fill_in_costs(&mut self, scenario: &Scenario) {
        let Scenario { thermal_units: units, profiled_units, storage_units, steps, .. } = scenario;
        let is_on: Vec<&Vec<f64>> = units.iter().map(|unit| &self.is_on[&unit.name]).collect();
        let on = |g: usize, t: usize| is_on[g][t] > 0.5;
        let was_on = |g: usize, t: usize| {
            if t > 0 { on(g, t - 1) } else { units[g].initial.is_some_and(|initial| initial.is_on) }
        };
        let steps_off = |g: usize, t: usize| match (0..t).rev().find(|&earlier| on(g, earlier)) {
            Some(last_on) => t - last_on - 1,
            None => t + units[g].initial.filter(|initial| !initial.is_on).map_or(0, |initial| initial.steps),
        };
        let running = |unit: &ThermalUnit, t: usize| unit.production_cost(t, cell(&self.production, &unit.name, t));
        self.production_cost = table_of(units, *steps, |g, unit, t| if on(g, t) { running(unit, t) } else { 0.0 });
        self.switch_on = table_of(units, *steps, |g, _, t| (on(g, t) && !was_on(g, t)).into());
        self.switch_off = table_of(units, *steps, |g, _, t| (!on(g, t) && was_on(g, t)).into());
        self.startup_cost =
            table_of(
                units,
                *steps,
                |g, unit, t| if self.switch_on[g][t] > 0.5 { unit.startup_cost(steps_off(g, t)) } else { 0.0 },
            );
        self.profiled_cost =
            table_of(profiled_units, *steps, |_, g, t| g.cost[t] * cell(&self.profiled_production, &g.name, t));
        self.charge_cost =
            table_of(storage_units, *steps, |_, s, t| s.charge.cost[t] * cell(&self.charge_rate, &s.name, t));
        self.discharge_cost =
            table_of(storage_units, *steps, |_, s, t| s.discharge.cost[t] * cell(&self.discharge_rate, &s.name, t));
    }
}
