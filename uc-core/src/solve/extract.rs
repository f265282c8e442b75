//! From a point of the model to the tables of a schedule, priced by the instance's own data.

use ndarray::Array2;

use crate::formulation::Dispatch;
use crate::instance::Named;
use crate::network::Screening;
use crate::solution::{table_of, tidy};
use crate::{Family, Instance, ReserveKind, Result, Scenario, Schedule, Table, Var};

/// Each scenario's schedule, and their expected cost.
pub(super) fn schedules(
    instance: &Instance,
    is_on: &Family<Var, 2>,
    dispatches: &[Dispatch],
    point: &[f64],
    threads: usize,
) -> Result<(Vec<Schedule>, f64)> {
    let (mut schedules, mut expected_cost) = (Vec::new(), 0.0);
    let scenarios = instance.scenarios().iter().zip(instance.probabilities());
    for ((scenario, probability), dispatch) in scenarios.zip(dispatches) {
        let extractor = Extractor { scenario, dispatch, point };
        let mut schedule = Schedule { scenario: scenario.name.clone(), ..Schedule::default() };
        extractor.thermal_units(is_on, &mut schedule);
        let revenue = extractor.other_components(&mut schedule);
        schedule.fill_in_costs(scenario);
        let Schedule { production_cost, startup_cost, profiled_cost, charge_cost, discharge_cost, .. } = &schedule;
        let running: f64 =
            [production_cost, startup_cost, profiled_cost, charge_cost, discharge_cost].map(total).iter().sum();
        let cost = running - revenue
            + extractor.reserves(&mut schedule)
            + extractor.buses(&mut schedule)
            + extractor.lines(&mut schedule, threads)?;
        expected_cost += probability * cost;
        schedules.push(schedule);
    }
    Ok((schedules, expected_cost))
}

/// Each method fills some tables, and returns the penalties in them.
struct Extractor<'a> {
    scenario: &'a Scenario,
    dispatch: &'a Dispatch,
    point: &'a [f64],
}

fn total(table: &Table) -> f64 {
    table.values().flatten().sum()
}

impl Extractor<'_> {
    fn value(&self, var: Option<&Var>) -> f64 {
        var.map_or(0.0, |var| tidy(self.point[var.index()]))
    }

    fn series(&self, value_at: impl Fn(usize) -> f64) -> Vec<f64> {
        (0..self.scenario.steps).map(|t| tidy(value_at(t))).collect()
    }

    fn table<T: Named>(&self, components: &[T], value_at: impl Fn(usize, usize) -> f64) -> Table {
        table_of(components, self.scenario.steps, |id, _, t| value_at(id, t))
    }

    fn values<T: Named>(&self, components: &[T], family: &Family<Var, 2>) -> Table {
        self.table(components, |id, t| self.value(family.get((id, t))))
    }

    fn thermal_units(&self, is_on: &Family<Var, 2>, schedule: &mut Schedule) {
        let units = &self.scenario.thermal_units;
        // A status that the user relaxed stays fractional, and the validator will say so.
        let status = |g: usize, t: usize| match self.value(is_on.get((g, t))) {
            value if (value - value.round()).abs() < 1e-5 => value.round(),
            value => value,
        };
        let output = |g: usize, t: usize| match status(g, t) {
            0.0 => 0.0,
            status => status * units[g].min_power(t) + self.value(self.dispatch.prod_above.get((g, t))),
        };
        schedule.is_on = self.table(units, status);
        schedule.production = self.table(units, output);
    }

    fn reserves(&self, schedule: &mut Schedule) -> f64 {
        let (dispatch, steps) = (self.dispatch, self.scenario.steps);
        let mut cost = 0.0;
        for (r, product) in self.scenario.reserves.iter().enumerate() {
            let parts = match product.kind {
                ReserveKind::Spinning => {
                    vec![(&dispatch.reserve, steps, &mut schedule.spinning_reserve, &mut schedule.spinning_shortfall)]
                }
                ReserveKind::Flexiramp => vec![
                    (
                        &dispatch.upflexiramp,
                        steps - 1,
                        &mut schedule.up_flexiramp,
                        &mut schedule.up_flexiramp_shortfall,
                    ),
                    (
                        &dispatch.dwflexiramp,
                        steps - 1,
                        &mut schedule.down_flexiramp,
                        &mut schedule.down_flexiramp_shortfall,
                    ),
                ],
            };
            for (family, required_steps, tables, shortfalls) in parts {
                let eligible = self
                    .scenario
                    .thermal_units
                    .iter()
                    .enumerate()
                    .filter(|(_, unit)| unit.reserves.contains(&product.name));
                let held: Table = eligible
                    .map(|(g, unit)| (unit.name.clone(), self.series(|t| self.value(family.get((r, g, t))))))
                    .collect();
                let missing = |t: usize| product.amount[t] - held.values().map(|series| series[t]).sum::<f64>();
                let shortfall = self.series(|t| if t < required_steps && missing(t) > 1e-6 { missing(t) } else { 0.0 });
                cost += shortfall
                    .iter()
                    .enumerate()
                    .map(|(t, short)| short * product.shortfall_penalty[t].max(0.0))
                    .sum::<f64>();
                tables.insert(product.name.clone(), held);
                shortfalls.insert(product.name.clone(), shortfall);
            }
        }
        cost
    }

    /// Returns the revenue from price-sensitive loads.
    fn other_components(&self, s: &mut Schedule) -> f64 {
        let Scenario { profiled_units: profiled, storage_units: storage, price_sensitive_loads: loads, .. } =
            self.scenario;
        s.profiled_production = self.values(profiled, &self.dispatch.prod_profiled);
        s.storage_level = self.values(storage, &self.dispatch.storage_level);
        s.charge_rate = self.values(storage, &self.dispatch.charge_rate);
        s.discharge_rate = self.values(storage, &self.dispatch.discharge_rate);
        s.is_charging = self.table(storage, |unit, t| (s.charge_rate[unit][t] > 1e-6).into());
        s.is_discharging = self.table(storage, |unit, t| (s.discharge_rate[unit][t] > 1e-6).into());
        s.price_sensitive_load = self.values(loads, &self.dispatch.loads);
        let revenue = self.table(loads, |load, t| s.price_sensitive_load[load][t] * loads[load].revenue[t]);
        total(&revenue)
    }

    fn buses(&self, schedule: &mut Schedule) -> f64 {
        let buses = &self.scenario.buses;
        schedule.net_injection = self.values(buses, &self.dispatch.net_injection);
        schedule.curtailment = self.values(buses, &self.dispatch.curtail);
        if !self.dispatch.surplus.is_empty() {
            schedule.surplus = self.values(buses, &self.dispatch.surplus);
        }
        let unbalanced =
            schedule.curtailment.values().chain(schedule.surplus.values()).flat_map(|series| series.iter().enumerate());
        unbalanced.map(|(t, amount)| amount.abs() * self.scenario.surplus_penalty(t)).sum()
    }

    fn lines(&self, schedule: &mut Schedule, threads: usize) -> Result<f64> {
        let (lines, transmission) = (&self.scenario.lines, &self.dispatch.transmission);
        let flows = transmission.network.flows(transmission.injections_at(self.point).view())?;
        // Overflow is declared only where the model pays for some, and then as much as the exact flows need.
        let (paid_for, mut overflow) = (transmission.overflow_at(self.point), Array2::zeros(flows.dim()));
        if paid_for.iter().any(|&amount| amount > 0.0) {
            for overload in transmission.network.overloads(flows.view(), Screening::default().threads(threads))? {
                let cell = (overload.line, overload.step);
                overflow[cell] = overload.excess.min(paid_for[cell]);
            }
        }
        schedule.line_flow = self.table(lines, |line, t| flows[(line, t)]);
        schedule.line_overflow = self.table(lines, |line, t| overflow[(line, t)]);
        Ok(overflow.indexed_iter().map(|((line, t), amount)| amount * lines[line].penalty[t]).sum())
    }
}
