//! The cheapest dispatch of one commitment.

use std::collections::BTreeMap;

use uc_core::prelude::*;
use uc_core::{Constraint, Fuel, Interface, Period, Quantity};

use super::grid::{Site, add_grid, add_other_injections};

/// By quantity's name, member and step.
type Quantities = BTreeMap<(String, String, usize), LinExpr>;

#[derive(Clone, Copy)]
pub struct Scope {
    /// Whether units are lost, and outages split the grid.
    pub rebalances: bool,
    pub most_shed: f64,
}

#[derive(Clone, Copy)]
pub struct Dispatched {
    pub cost: f64,
    /// The MW of load that are not served, over all steps.
    pub shed: f64,
}

struct Dispatch<'a> {
    scenario: &'a Scenario,
    scope: Scope,
    shed: LinExpr,
    model: Model,
    /// By unit, product and step.
    held: Family<Var, 3>,
    quantities: Quantities,
    /// By step.
    sites: Vec<Vec<Site<'a>>>,
}

pub fn dispatch(scenario: &Scenario, on: &[Vec<bool>], absent: &[&String], scope: Scope) -> Option<Dispatched> {
    let (steps, mut model) = (scenario.steps, Model::new());
    let thermal = scenario.thermal_units.iter().map(|g| (&g.name, &g.reserves));
    let profiled = scenario.profiled_units.iter().map(|g| (&g.name, &g.reserves));
    let storage = scenario.storage_units.iter().map(|s| (&s.name, &s.reserves));
    let units: Vec<_> = thermal.chain(profiled).chain(storage).filter(|unit| !absent.contains(&unit.0)).collect();
    let eligible = |name: &String| units.iter().find(|unit| unit.0 == name).unwrap().1;
    let held = variable!(model, 0 <= held[g in units.iter().map(|unit| unit.0), r in eligible(g), t in 0..steps] <= offer(scenario, g, r, t).1,
        cost = offer(scenario, g, r, t).0);
    let mut own = Dispatch {
        scenario,
        scope,
        shed: LinExpr::new(),
        model,
        held,
        quantities: Quantities::new(),
        sites: vec![Vec::new(); steps],
    };
    scenario.thermal_units.iter().zip(on).for_each(|(g, on)| own.add_thermal(g, on));
    scenario.profiled_units.iter().filter(|g| !absent.contains(&&g.name)).for_each(|g| own.add_profiled(g));
    scenario.storage_units.iter().filter(|s| !absent.contains(&&s.name)).for_each(|s| own.add_store(s));
    for t in 0..steps {
        for needed in &scenario.reserves {
            let price = needed.shortfall_penalty[t];
            let short = variable!(own.model, 0 <= short <= if price >= 0.0 { f64::INFINITY }, cost = price);
            let counts = |r: &Reserve| {
                std::iter::successors(Some(product(scenario, &r.name)), |child| {
                    child.parent.as_ref().map(|name| product(scenario, name))
                })
                .any(|above| above == needed)
            };
            constraint!(own.model, sum(own.held.get((*g, r, t)) for (g, _) in &units for r in &scenario.reserves if counts(r)) + short >= needed.amount[t]);
        }
        own.add_network(t);
    }
    scenario.list().iter().for_each(|constraint| own.add_constraint(constraint));
    constraint!(own.model, &own.shed <= scope.most_shed);
    let report = uc_core::backends::default_solver().unwrap().solve(&mut own.model, &SolveOptions::default().gap(0.0));
    Some(Dispatched { cost: report.unwrap().objective?, shed: own.model.value(&own.shed).unwrap() })
}

fn product<'a>(scenario: &'a Scenario, name: &str) -> &'a Reserve {
    scenario.reserves.iter().find(|product| product.name == name).unwrap()
}

/// The price and the cap.
fn offer(scenario: &Scenario, unit: &str, product: &str, t: usize) -> (f64, f64) {
    let thermal = scenario.named::<ThermalUnit>(unit).map(|unit| &unit.reserve_offer);
    let profiled = scenario.named::<ProfiledUnit>(unit).map(|unit| &unit.reserve_offer);
    let storage = scenario.named::<StorageUnit>(unit).map(|unit| &unit.reserve_offer);
    let lists = thermal.or(profiled).or(storage).map(|offer| [&offer.prices[..], &offer.capacities[..]]);
    let [price, cap] =
        lists.unwrap_or_default().map(|list| list.iter().find(|own| own.0 == product).map(|own| own.1[t]));
    (price.unwrap_or(0.0), cap.unwrap_or(f64::INFINITY))
}

const UPWARD: &[ReserveKind] = &[ReserveKind::Spinning, ReserveKind::NonSpinning];
const DOWNWARD: &[ReserveKind] = &[ReserveKind::Down];

impl<'a> Dispatch<'a> {
    fn reserve(&self, unit: &String, t: usize, kinds: &[ReserveKind], weight: impl Fn(&Reserve) -> f64) -> LinExpr {
        expression!(sum(weight(r) * self.held.get((unit, r, t)) for r in &self.scenario.reserves if kinds.contains(&r.kind)))
    }

    fn record(&mut self, quantity: Quantity, name: &str, t: usize, value: LinExpr) {
        self.quantities.insert((format!("{quantity:?}"), name.to_owned(), t), value);
    }

    fn place(&mut self, [name, bus]: [&'a String; 2], t: usize, output: LinExpr, draw: LinExpr) {
        self.record(Quantity::Energy, name, t, expression!(self.scenario.step_hours() * output));
        self.record(Quantity::Output, name, t, output.clone());
        let reserve = self.reserve(name, t, UPWARD, |_| 1.0);
        let is_upward = |name: &String| UPWARD.contains(&product(self.scenario, name).kind);
        let stops_charging =
            self.scenario.storage_units.iter().any(|s| s.name == *name && !s.reserves.iter().any(is_upward));
        self.sites[t].push(Site { name, bus, output, draw, reserve, stops_charging });
    }

    fn add_thermal(&mut self, g: &'a ThermalUnit, on: &[bool]) {
        let (scenario, initial) = (self.scenario, g.initial.unwrap());
        let (capacity, burning) = (g.non_spinning_capacity, Some(g).filter(|g| g.fuel.is_some()));
        let (mut was_on, mut age, mut before, mut reach_before) = (
            if initial.has_status() { initial.is_on } else { on[0] },
            initial.steps,
            expression!(initial.power),
            expression!(initial.power),
        );
        for (t, &is_on) in on.iter().enumerate() {
            let [spinning, idle, down] = [ReserveKind::Spinning, ReserveKind::NonSpinning, ReserveKind::Down]
                .map(|kind| self.reserve(&g.name, t, &[kind], |_| 1.0));
            let [ramped_up, ramped_down] = [ReserveKind::Spinning, ReserveKind::Down]
                .map(|kind| self.reserve(&g.name, t, &[kind], |r| r.response_minutes.is_none().into()));
            let timed = g.reserves.iter().map(|name| product(scenario, name)).filter_map(|r| {
                let alike =
                    self.reserve(&g.name, t, &[r.kind], |other| (other.response_minutes == r.response_minutes).into());
                Some((r, r.response_minutes?, alike))
            });
            let timed: Vec<_> = timed.collect();
            let (model, points) = (&mut self.model, g.cost_curve.len());
            // The output is a mix of the curve's points, which is exact for a convex cost. Any other, and fuel,
            // need two neighbours.
            let mix = variable!(model, [k in 0..points] >= 0, cost = g.cost_curve[k].cost[t]);
            constraint!(model, sum(weight for weight in &mix) == is_on);
            let slopes: Vec<f64> = g
                .cost_curve
                .windows(2)
                .filter(|pair| pair[0] != pair[1])
                .map(|pair| (pair[1].cost[t] - pair[0].cost[t]) / (pair[1].power[t] - pair[0].power[t]))
                .filter(|slope| !slope.is_nan())
                .collect();
            if (burning.is_some() || !slopes.is_sorted_by(|a, b| *a <= b + 1e-9)) && points > 2 && is_on {
                let chosen = variable!(model, [k in 1..points], Bin);
                constraint!(model, sum(one for one in &chosen) == 1);
                constraint!(model, [k in 0..points], mix[k] <= chosen.get(k) + chosen.get(k + 1));
            }
            let p = expression!(sum(point.power[t] * weight for (point, weight) in g.cost_curve.iter().zip(&mix)));
            let reach = expression!(p + spinning);
            constraint!(model, reach <= is_on * g.max_power(t));
            constraint!(model, p - down >= is_on * g.min_power(t));
            let could_start = !is_on
                && (!was_on && age >= g.min_downtime || g.min_downtime == 1 && age > 0)
                && g.in_service[t]
                && g.commitment[t] != Some(false);
            constraint!(model, idle <= if could_start { capacity } else { 0 });
            for (r, minutes, held) in timed {
                let ramp = if r.kind == ReserveKind::Down { g.ramp_down } else { g.ramp_up };
                constraint!(model, is_on * held <= ramp * minutes / scenario.step_minutes as f64);
            }
            let (least_before, most_before) =
                if t > 0 { (g.min_power(t - 1), g.max_power(t - 1)) } else { (f64::INFINITY, initial.power) };
            let derate_ends = if g.max_power(t) > most_before { g.min_power(t) - least_before } else { 0.0 };
            match (was_on, is_on) {
                _ if !g.in_service[t] || t == 0 && !initial.has_power() => {}
                (true, true) => {
                    constraint!(model, p + ramped_up - before <= g.ramp_up.max(derate_ends));
                    constraint!(model, before - p + ramped_down <= g.ramp_down.max(most_before - g.max_power(t)));
                }
                (false, true) => _ = constraint!(model, p + ramped_up <= g.startup_limit.max(g.min_power(t))),
                (true, false) if scenario.shutdown_limit_includes_reserve => {
                    _ = constraint!(model, reach_before <= g.shutdown_limit)
                }
                (true, false) => _ = constraint!(model, before <= g.shutdown_limit),
                (false, false) => {}
            }
            if let Some(own) = burning {
                let fuel = scenario.list::<Fuel>().iter().find(|fuel| Some(&fuel.name) == own.fuel.as_ref()).unwrap();
                let category = g.startup.iter().filter(|category| category.delay <= age).count().max(1) - 1;
                let burnt = expression!(sum(point[t] * weight for (point, weight) in own.fuel_curve.iter().zip(&mix)) + (is_on && !was_on) * own.startup_fuel.get(category));
                objective!(model, += (fuel.price[t] + scenario.emission_price[t] * fuel.emissions) * burnt);
                self.record(Quantity::Emissions, &g.name, t, expression!(fuel.emissions * burnt));
                self.record(Quantity::Fuel, &g.name, t, burnt);
            }
            self.record(Quantity::IsOn, &g.name, t, expression!(is_on));
            self.record(Quantity::Starts, &g.name, t, expression!(is_on && !was_on));
            let steps_off = if was_on { 0 } else { age };
            let rising =
                on[t..].iter().position(|&on| on).and_then(|wait| g.startup_trajectory.len().checked_sub(wait));
            let trajectory = f64::from(!is_on && g.in_service[t])
                * (rising.and_then(|nth| g.startup_trajectory.get(nth)).unwrap_or(&0.0)
                    + g.shutdown_trajectory.get(steps_off).unwrap_or(&0.0));
            self.place([&g.name, &g.bus], t, expression!(p + trajectory), LinExpr::new());
            (was_on, age, before, reach_before) = (is_on, if is_on == was_on { age + 1 } else { 1 }, p, reach);
        }
    }

    fn add_profiled(&mut self, g: &'a ProfiledUnit) {
        for t in 0..self.scenario.steps {
            let [up, down] = [UPWARD, DOWNWARD].map(|kinds| self.reserve(&g.name, t, kinds, |_| 1.0));
            let q = variable!(self.model, q, cost = g.cost[t]);
            constraint!(self.model, q + up <= g.max_power[t]);
            constraint!(self.model, q - down >= g.min_power[t]);
            self.place([&g.name, &g.bus], t, q.into(), (-g.min_power[t]).max(0.0).into());
        }
    }

    fn add_store(&mut self, s: &'a StorageUnit) {
        let (scenario, hours) = (self.scenario, self.scenario.step_hours());
        let first = variable!(self.model, first);
        let mut level = expression!(first);
        for t in 0..scenario.steps {
            assert!(s.allows_simultaneous[t] && s.charge.min_rate[t] + s.discharge.min_rate[t] == 0.0);
            let [up, down] = [UPWARD, DOWNWARD].map(|kinds| self.reserve(&s.name, t, kinds, |_| 1.0));
            let [given, taken] = [UPWARD, DOWNWARD].map(|kinds| {
                self.reserve(&s.name, t, kinds, |r| r.duration_minutes.map_or(hours, |minutes| minutes / 60.0))
            });
            let model = &mut self.model;
            let charge = variable!(model, 0 <= charge <= s.charge.max_rate[t], cost = s.charge.cost[t]);
            let discharge = variable!(model, 0 <= discharge <= s.discharge.max_rate[t], cost = s.discharge.cost[t]);
            let spill = variable!(model, 0 <= spill <= s.inflow[t]);
            level = expression!(
                (1 - s.loss_factor[t]) * level
                    + hours
                        * (s.inflow[t] - spill + s.charge.efficiency[t] * charge
                            - discharge / s.discharge.efficiency[t])
            );
            constraint!(model, level - given / s.discharge.efficiency[t] >= s.min_level[t]);
            constraint!(model, level + taken * s.charge.efficiency[t] <= s.max_level[t]);
            constraint!(model, up <= s.discharge.max_rate[t] - discharge + charge);
            constraint!(model, down <= s.charge.max_rate[t] - charge + discharge);
            if s.apparent_limit.is_finite() {
                let most = (s.apparent_limit.powi(2) - 0_f64.clamp(s.min_reactive, s.max_reactive).powi(2)).sqrt();
                constraint!(model, -most <= discharge - charge <= most);
            }
            self.record(Quantity::Level, &s.name, t, level.clone());
            self.place([&s.name, &s.bus], t, expression!(discharge - charge), charge.into());
        }
        constraint!(self.model, s.final_min_level.unwrap_or(0.0) <= level <= s.final_max_level.unwrap_or(f64::INFINITY));
        constraint!(self.model, first == if s.is_cyclic { level } else { s.initial_level });
        objective!(self.model, += -s.end_value * level);
    }

    fn add_network(&mut self, t: usize) {
        let (scenario, model, sites) = (self.scenario, &mut self.model, &self.sites[t]);
        let d = variable!(model, 0 <= d[load in &scenario.price_sensitive_loads] <= load.demand[t], cost = -load.revenue[t]);
        let shed = variable!(model, 0 <= shed[b in &scenario.buses] <= 1, cost = scenario.power_balance_penalty[t] * b.load[t].abs());
        self.shed = expression!(&self.shed + sum(b.load[t].abs() * shed[b] for b in &scenario.buses));
        let (others, link_flows) = add_other_injections(model, scenario, t);
        let injection = expression!([b in &scenario.buses],
            sum(site.output for site in sites if *site.bus == b.name) + sum(power for (bus, power) in &others if **bus == b.name)
                - sum(d[load] for load in &scenario.price_sensitive_loads if load.bus == b.name) - b.load[t] * (1 - shed[b]));
        let flows = [add_grid(model, scenario, t, &injection, sites, self.scope.rebalances), link_flows].concat();
        for interface in scenario.list::<Interface>() {
            let price = interface.penalty[t];
            let over = variable!(model, 0 <= over <= if price >= 0.0 { f64::INFINITY }, cost = price);
            let flow = expression!(sum(weight * flow for (member, weight) in &interface.members for (name, flow) in &flows if *name == member));
            constraint!(model, flow - over <= interface.upper_limit[t]);
            constraint!(model, flow + over >= interface.lower_limit[t]);
        }
        flows.into_iter().for_each(|(name, flow)| self.record(Quantity::Flow, name, t, flow));
    }

    fn add_constraint(&mut self, own: &Constraint) {
        let (scenario, steps) = (self.scenario, self.scenario.steps);
        let length = match own.period {
            Period::Step => 1,
            Period::Hours(hours) => (hours / scenario.step_hours()) as usize,
            _ => steps,
        };
        let weight = |term: &uc_core::Term, name: &str| match (&term.members, &term.category) {
            (Some(members), _) => members.iter().find(|member| member.0 == name).map_or(0.0, |member| member.1),
            (_, Some(category)) => scenario.categories().any(|unit| (unit.1, unit.2) == (name, category)).into(),
            _ => 1.0,
        };
        for row in 0..steps.div_ceil(length) {
            let total = expression!(sum(term.factor[*t] * weight(term, name) * value for term in &own.terms
                for ((quantity, name, t), value) in &self.quantities if *quantity == format!("{:?}", term.quantity) && t / length == row));
            let miss = variable!(self.model, 0 <= miss <= if own.penalty.is_some() { f64::INFINITY }, cost = own.penalty.unwrap_or(0.0));
            let limit = |limits: &[f64], none: f64| *limits.get(row).or(limits.first()).unwrap_or(&none);
            constraint!(self.model, total + miss >= limit(&own.minimum, f64::NEG_INFINITY));
            constraint!(self.model, total - miss <= limit(&own.maximum, f64::INFINITY));
        }
    }
}
