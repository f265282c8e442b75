//! Thermal generators.

use uc_data::text::number;
use uc_data::{InitialState, ProfiledUnit, Series, StartupCategory, ThermalUnit};

use super::reader::Reader;
use super::services::Services;
use super::values::{Clock, pairs};
use crate::entry::Entry;
use crate::import::curve::Point;
use crate::import::{curve, fuel_for, steps_in};
use crate::json::Json;

/// The least and the greatest output.
type Limits = [Series; 2];

impl<'a> Reader<'a> {
    pub(super) fn read_thermal_unit(&mut self, entry: &mut Entry<'a>, services: &Services<'a>) {
        let clock = self.clock;
        let mut unit = ThermalUnit::new(entry.name(), entry.required::<String>("bus"), &[]);
        let limits = [clock.required(entry, "p_min"), clock.required(entry, "p_max")];
        if (0..clock.steps).any(|t| !(0.0..=limits[1][t]).contains(&limits[0][t])) {
            entry.error("p_min", "it is not from 0 to \"p_max\"", "correct one");
            return entry.silence();
        }
        unit.category = entry.optional("fuel");
        unit.commitment = clock.series(entry, "fixed_commitment").unwrap_or(None.into());
        if clock
            .series(entry, "must_run")
            .is_some_and(|series: Series<Option<bool>>| series.stored().contains(&Some(true)))
        {
            entry.warn(
                "must_run",
                "Egret does not read this key",
                "it is ignored; set \"fixed_commitment\" to 1 instead",
            );
        }
        if entry.optional("aux_fuel_capable").unwrap_or(false) {
            entry.depart("aux_fuel_capable", "dual fuel has no counterpart here", "the unit burns only its first fuel");
        }
        read_ramps(entry, clock, &limits, &mut unit);
        let (uptime, downtime): (f64, f64) = (entry.required("min_up_time"), entry.required("min_down_time"));
        (unit.min_uptime, unit.min_downtime) =
            (steps_in(uptime, clock.hours).max(1), steps_in(downtime, clock.hours).max(1));
        self.read_costs(entry, &limits, &mut unit);
        let steps_since_stop = read_initial_state(entry, clock, [uptime, downtime], &mut unit);
        self.read_trajectories(entry, &mut unit, steps_since_stop);
        self.offer_services(entry, services, &mut unit);
        self.scenario.thermal_units.push(unit);
    }

    fn read_costs(&mut self, entry: &mut Entry<'a>, limits: &Limits, unit: &mut ThermalUnit) {
        let clock = self.clock;
        let (burnt, stated) =
            (read_curves(entry, clock, "p_fuel", limits), read_curves(entry, clock, "p_cost", limits));
        let no_load = clock.price(entry, "non_fuel_no_load_cost").unwrap_or(0.0.into());
        let flat = || (0..clock.steps).map(|t| curve::between(&[(0.0, 0.0)], limits[0][t], limits[1][t])).collect();
        let points = curve::as_series(&burnt.clone().or(stated).unwrap_or_else(flat));
        let per_step = |values: &Series| values.map(|hourly| clock.hours * hourly);
        unit.cost_curve.clone_from(&points);
        for point in &mut unit.cost_curve {
            let running = if burnt.is_some() { 0.0.into() } else { per_step(&point.cost) };
            point.cost = Series::from_fn(clock.steps, |t| running[t] + no_load[t]);
        }

        let start_fuel = entry.raw("startup_fuel").map(|value| pairs(entry, "startup_fuel", value));
        let start_costs = entry.raw("startup_cost").map(|value| match value.is_list() {
            true => pairs(entry, "startup_cost", value),
            false => vec![(0.0, entry.convert("startup_cost", value))],
        });
        if start_fuel.is_some() && start_costs.is_some() {
            entry.warn(
                "startup_fuel",
                "there is a \"startup_cost\" too",
                "that is used, as in Egret, and a start burns no fuel",
            );
        }
        let burns_to_start = start_costs.is_none() && start_fuel.as_ref().is_some_and(|all| !all.is_empty());
        let starts = start_costs.or(start_fuel).filter(|all| !all.is_empty()).unwrap_or(vec![(0.0, 0.0)]);
        let other_cost = entry.optional("non_fuel_startup_cost").unwrap_or(0.0);
        let category = |&(lag, value): &Point| StartupCategory {
            delay: ((lag / clock.hours).round_ties_even() as usize).max(1),
            cost: other_cost + if burns_to_start { 0.0 } else { value },
        };
        unit.startup = starts.iter().map(category).collect();
        unit.shutdown_cost = entry.optional("shutdown_cost").unwrap_or(0.0);
        if burnt.is_some() || burns_to_start {
            let (label, price) = (unit.category.as_deref().unwrap_or("fuel"), clock.required(entry, "fuel_cost"));
            unit.fuel = Some(fuel_for(&mut self.scenario, &unit.name, label, price, 0.0));
            unit.fuel_curve = points.iter().filter(|_| burnt.is_some()).map(|point| per_step(&point.cost)).collect();
            unit.startup_fuel = starts.iter().filter(|_| burns_to_start).map(|start| start.1).collect();
        }
    }

    /// A startup curve runs backwards in time from the start. `steps_since_stop` is how far a unit that is off has come
    /// along its shutdown curve.
    fn read_trajectories(&mut self, entry: &mut Entry<'a>, unit: &mut ThermalUnit, steps_since_stop: Option<usize>) {
        let [mut rising, falling] = ["startup_curve", "shutdown_curve"].map(|key| {
            let mut powers: Vec<f64> = entry.optional(key).unwrap_or_default();
            powers.truncate(unit.min_downtime);
            while powers.pop_if(|last| *last == 0.0).is_some() {}
            powers
        });
        let Clock { steps, hours } = self.clock;
        let until_start = steps_in(entry.optional("future_status").unwrap_or(0.0), hours);
        if (1..=rising.len()).contains(&until_start) {
            let power = Series::from_fn(steps, |t| rising.get(until_start + steps - t - 2).copied().unwrap_or(0.0));
            self.add_fixed_output(format!("{} before its next start", unit.name), &unit.bus, power);
        }
        if let Some((since_stop, initial)) = steps_since_stop.zip(unit.initial) {
            // The steps off may have been rounded down for the cost of a start, which puts the curve a step behind.
            let power_after =
                |steps_off: usize, t: usize| falling.get(steps_off.saturating_add(t)).copied().unwrap_or(0.0);
            let correction = Series::from_fn(steps, |t| power_after(since_stop, t) - power_after(initial.steps, t));
            if correction != 0.0.into() {
                self.add_fixed_output(format!("{} after its last stop", unit.name), &unit.bus, correction);
            }
        }
        if rising.len() + falling.len() > unit.min_downtime {
            let what = "the two curves together are longer than the minimum downtime";
            entry.depart("startup_curve", what, "the start of this one is left out");
            rising.truncate(unit.min_downtime - falling.len());
        }
        rising.reverse();
        (unit.startup_trajectory, unit.shutdown_trajectory) = (rising, falling);
    }

    fn add_fixed_output(&mut self, name: String, bus: &str, power: Series) {
        let unit = ProfiledUnit { min_power: power.clone(), ..ProfiledUnit::new(name, bus, power) };
        self.scenario.profiled_units.push(unit);
    }
}

/// Only the part of a startup or shutdown capacity above the minimum is scaled to the step.
fn read_ramps(entry: &mut Entry<'_>, clock: Clock, [least, most]: &Limits, unit: &mut ThermalUnit) {
    let [up, down] = ["ramp_up_60min", "ramp_down_60min"].map(|key| entry.required::<f64>(key));
    (unit.ramp_up, unit.ramp_down) = (clock.hours * up, clock.hours * down);
    [unit.startup_limit, unit.shutdown_limit] =
        [("startup_capacity", up), ("shutdown_capacity", down)].map(|(key, ramp)| {
            let capacity = clock.series(entry, key).unwrap_or_else(|| least.map(|least| least + ramp / 2.0));
            let at = |t: usize| most[t].min(least[t] + clock.hours * (capacity[t] - least[t]));
            let greatest = (0..clock.steps).map(at).fold(0.0, f64::max);
            if (0..clock.steps).any(|t| capacity[t] < least[t]) {
                entry.error(key, "it is below \"p_min\"", "raise it");
            } else if (0..clock.steps).any(|t| at(t) < most[t].min(greatest) - 1e-9) {
                entry.depart(
                    key,
                    "the limit varies by step, and here it is one value",
                    format!("its greatest, {} MW, is used", number(greatest)),
                );
            }
            greatest
        });
}

/// For each step, the curve between the limits. A quadratic becomes two segments, as in Egret.
fn read_curves(
    entry: &mut Entry<'_>,
    clock: Clock,
    key: &'static str,
    [least, most]: &Limits,
) -> Option<Vec<Vec<Point>>> {
    enum Shape {
        Points(Vec<Point>),
        Polynomial([f64; 3]),
    }
    let shapes = clock.each(entry, key, |entry, value| match value.get("values").unwrap_or(value) {
        Json::Object(given) => {
            let mut terms = [0.0; 3];
            for (power, factor) in given {
                match (power.parse().ok().and_then(|power: usize| terms.get_mut(power)), entry.convert(key, factor)) {
                    (Some(term), factor) => *term = factor,
                    (None, 0.0) => {}
                    (None, _) => entry.error(
                        key,
                        "the polynomial has a power other than 0, 1 and 2",
                        "give a quadratic, or points",
                    ),
                }
            }
            if terms[2] < 0.0 {
                entry.error(key, "the polynomial is concave, which Egret refuses too", "give it as points");
            }
            Shape::Polynomial(terms)
        }
        points => Shape::Points(pairs(entry, key, points)),
    })?;
    let at_step = |t: usize| {
        let (least, most) = (least[t], most[t]);
        let points = match &shapes[t.min(shapes.len() - 1)] {
            Shape::Polynomial([c0, c1, c2]) => {
                let middle = (*c2 != 0.0).then_some((least + most) / 2.0);
                [least].into_iter().chain(middle).chain([most]).map(|p| (p, c0 + c1 * p + c2 * p * p)).collect()
            }
            Shape::Points(points) => points.clone(),
        };
        let mut points: Vec<Point> = points;
        points.dedup();
        let is_whole = points.len() > 1 || points.len() == 1 && least == most;
        (is_whole && curve::rises(&points)).then(|| curve::between(&points, least, most))
    };
    let curves: Option<Vec<_>> = (0..clock.steps).map(at_step).collect();
    if curves.is_none() {
        entry.error(key, "the curve does not have two or more points with rising MW", "correct it");
    }
    curves
}

/// Egret rounds up the time that a unit still owes, and rounds its rest, for the cost of a start, to the nearest step.
/// For the shutdown curve it rounds the rest up, and this returns those steps if the unit is off.
fn read_initial_state(
    entry: &mut Entry<'_>,
    clock: Clock,
    [uptime, downtime]: [f64; 2],
    unit: &mut ThermalUnit,
) -> Option<usize> {
    let status: f64 = entry.required("initial_status");
    if status == 0.0 {
        entry.error("initial_status", "it is 0", "give the hours on, or minus the hours off");
    }
    let is_on = status > 0.0;
    let given_power = if is_on { Some(entry.required("initial_p_output")) } else { entry.optional("initial_p_output") };
    let (least_hours, least_steps) = if is_on { (uptime, unit.min_uptime) } else { (downtime, unit.min_downtime) };
    let owed = steps_in(least_hours - status.abs(), clock.hours).min(least_steps);
    let nearest = (status.abs() / clock.hours).round_ties_even() as usize;
    let pays_the_same = |steps: usize| {
        let category = |steps_off: usize, t: usize| unit.startup_category(steps_off.saturating_add(t));
        (owed..clock.steps).all(|t| category(steps, t) == category(nearest, t))
    };
    let since_stop = (!is_on).then(|| steps_in(-status, clock.hours));
    let on_curve = since_stop.filter(|&steps| entry.has("shutdown_curve") && pays_the_same(steps));
    let steps = on_curve.unwrap_or(nearest).max(least_steps - owed);
    let may_pay_more = !is_on && !pays_the_same(steps);
    // The time that Egret holds it for beyond what those steps leave.
    let held = least_steps.saturating_sub(steps)..owed;
    let given = unit.commitment.clone();
    unit.commitment = Series::from_fn(clock.steps, |t| given[t].or(held.contains(&t).then_some(is_on)));
    if may_pay_more {
        entry.depart(
            "initial_status",
            "the rest is no whole number of steps",
            "a first start may pay a colder category",
        );
    }
    let power = given_power.filter(|_| is_on).unwrap_or(0.0);
    let brief_hours = if steps == 0 { status.abs() } else { 0.0 };
    unit.initial = Some(InitialState { is_on, brief_hours, ..InitialState::on(steps, power) });

    let [least, capacity] = ["initial_p_min", "initial_shutdown_capacity"].map(|key| entry.optional::<f64>(key));
    let least = least.unwrap_or(unit.min_power(0));
    if let Some(limit) =
        capacity.map(|capacity| least + clock.hours * (capacity - least)).filter(|_| is_on && owed == 0)
    {
        if power > limit {
            let given = unit.commitment.clone();
            unit.commitment = Series::from_fn(clock.steps, |t| given[t].or((t == 0).then_some(true)));
        } else if power > unit.shutdown_limit {
            entry.depart(
                "initial_shutdown_capacity",
                "it allows a stop that the later limit does not",
                "the unit stays on at step 1",
            );
        }
    }
    since_stop
}
