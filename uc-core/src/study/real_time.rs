//! Decides where a real-time market departs from the day-ahead plan.
//!
//! The market is first dispatched as planned. If that pays a penalty, or its prices would pay for a start, a *trial* solves it
//! with idle units free to start, and with a price on missing coming stops. The trial's decisions are then fixed, so that
//! the market itself is always a dispatch.

use uc_data::text::quoted;
use uc_model::backend::Problem;

use super::inherit::{Course, follow_plans, planned_statuses, with_trips, would_miss_start};
use super::part::dispatch_and_price;
use super::storage_offers::{StorageOffers, without_offers};
use super::variable_plan::{self, Aim};
use crate::solution::cell;
use crate::{
    Formulation, Instance, Options, Outcome, PenaltyKind, Pricing, Result, Schedule, Series, Solution, Table,
    ThermalUnit, UcModel, constraint, objective, validate, variable,
};

/// By default, a unit whose minimum times are no longer than this also starts when that is merely cheaper.
const SHORT_START_HOURS: f64 = 4.0;
/// A departure from the plan costs this many times the most expensive MW, so that it only avoids penalties.
const DEPARTURE_FACTOR: f64 = 2.0;
/// It costs at least this share of the power balance penalty.
const LEAST_DEPARTURE_SHARE: f64 = 1e-3;
/// A trial only chooses starts, and its bound is never reported. Where it pays penalties, that bound is weak, and a proof
/// would take a hundred times as long as the schedule.
const TRIAL_GAP: f64 = 0.1;

/// One solve of a [`Market`](super::Market).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Clearing {
    /// The instance as it was solved, with what it inherited.
    pub instance: Instance,
    /// How it ended, and the priced schedule.
    pub outcome: Outcome,
    /// The units that are committed for reliability, depart from the day-ahead plan, or are not in it, one to a line.
    pub notes: Vec<String>,
}

/// What all real-time markets of a day start from.
pub(super) struct RealTime<'a> {
    pub day_ahead: &'a Instance,
    pub plan: &'a Solution,
    /// The plan's, with those that were added for reliability.
    pub statuses: Table,
    pub storage: StorageOffers<'a>,
    /// No unit starts against the plan if one of its minimum times is longer than this.
    pub quick_start_hours: f64,
    pub pricing: Pricing,
    pub formulation: &'a Formulation,
}

impl RealTime<'_> {
    /// The time limit is for the trial, the dispatch and its prices together.
    pub fn clear(&self, market: &Instance, options: &Options) -> Result<Clearing> {
        let (deadline, planned) = (options.deadline(), planned_statuses(market, self.day_ahead, &self.statuses));
        let instance = self.storage.add_to(&with_trips(market, &planned)?)?;
        let (courses, aims) =
            (follow_plans(&instance, &planned), variable_plan::aims(market, self.day_ahead, self.plan));
        let trial = Trial { courses, instance: &instance, aims, formulation: self.formulation };
        let thrifty = self.may_start_to_save(&trial);
        let dispatch = |found: Option<&Solution>| trial.dispatch(found, self.pricing, &options.within(&deadline, 1.0));

        let as_planned = trial.aims.is_empty().then(|| dispatch(None)).transpose()?;
        let is_final = |clearing: &Clearing| {
            let solution = clearing.outcome.solution.as_ref().filter(|_| clearing.outcome.summary.secure);
            deadline.has_passed()
                || solution.is_some_and(|solution| {
                    !trial.pays(solution, |_| true) && !trial.could_save(&thrifty, solution.schedule())
                })
        };
        if let Some(clearing) = as_planned.as_ref().filter(|clearing| is_final(clearing)) {
            return Ok(clearing.clone());
        }
        let found = self.depart(&trial, &thrifty, &options.within(&deadline, 0.5))?;
        let clearing = dispatch(found.as_ref())?;
        Ok(as_planned
            .filter(|first| first.outcome.summary.secure && !clearing.outcome.summary.secure)
            .unwrap_or(clearing))
    }

    /// By unit, whether it may start merely to save money.
    fn may_start_to_save(&self, trial: &Trial<'_>) -> Vec<bool> {
        if self.quick_start_hours.is_finite() {
            return trial.startable(self.quick_start_hours);
        }
        let held = held_off(trial.instance, self.day_ahead);
        trial.startable(SHORT_START_HOURS).into_iter().zip(held).map(|(may, is_held)| may && !is_held).collect()
    }

    /// Frees more units for as long as there is a penalty to avoid.
    fn depart(&self, trial: &Trial<'_>, thrifty: &[bool], options: &Options) -> Result<Option<Solution>> {
        let (all, deadline) = (trial.startable(self.quick_start_hours), options.deadline());
        let mut found =
            trial.solve(thrifty, false, &options.within(&deadline, if thrifty == all { 1.0 } else { 0.5 }))?;
        if thrifty != all && found.as_ref().is_none_or(|found| trial.pays(found, |_| true)) {
            found = trial.solve(&all, false, &options.within(&deadline, 1.0))?.or(found);
        }
        let has_surplus = |found: &Solution| trial.pays(found, |kind| kind == PenaltyKind::Surplus);
        if found.as_ref().is_none_or(|found| self.quick_start_hours.is_infinite() && has_surplus(found)) {
            found = trial.solve(&all, true, &options.within(&deadline, 1.0))?.or(found);
        }
        Ok(found)
    }
}

/// By real-time unit, whether the day-ahead's own data keeps it off at some time in this market.
fn held_off(real_time: &Instance, day_ahead: &Instance) -> Vec<bool> {
    let ratio = day_ahead.scenario().step_minutes / real_time.scenario().step_minutes;
    let end = (real_time.first_step() + real_time.steps()).div_ceil(ratio).min(day_ahead.steps());
    let is_held = |unit: &ThermalUnit| {
        let planned = day_ahead.scenario().named::<ThermalUnit>(&unit.name);
        planned
            .is_some_and(|planned| (real_time.first_step() / ratio..end).any(|t| planned.commitment[t] == Some(false)))
    };
    real_time.scenario().thermal_units.iter().map(is_held).collect()
}

struct Trial<'a> {
    instance: &'a Instance,
    /// By thermal unit, what it does if it follows the plan.
    courses: Vec<Course>,
    aims: Vec<Aim>,
    formulation: &'a Formulation,
}

impl Trial<'_> {
    /// By unit, whether it may be on against the plan. A startup trajectory would have had to begin already.
    fn startable(&self, hours: f64) -> Vec<bool> {
        let (scenario, steps) = (self.instance.scenario(), self.instance.steps());
        let is_startable = |(unit, course): (&ThermalUnit, &Course)| {
            unit.min_uptime.max(unit.min_downtime) as f64 * scenario.step_hours() <= hours + 1e-9
                && unit.startup_trajectory.is_empty()
                && course.statuses.iter().take(steps).enumerate().any(|(t, &is_on)| !is_on && unit.may_be_called(t))
        };
        scenario.thermal_units.iter().zip(&self.courses).map(is_startable).collect()
    }

    fn pays(&self, solution: &Solution, is_counted: fn(PenaltyKind) -> bool) -> bool {
        validate(self.instance, solution).penalties().iter().any(|paid| is_counted(paid.kind))
    }

    /// Whether one of these units could earn its start at the schedule's prices. By duality, no start saves more than that.
    fn could_save(&self, startable: &[bool], schedule: &Schedule) -> bool {
        let scenario = self.instance.scenario();
        let could_earn = |(unit, course): (&ThermalUnit, &Course)| {
            let at_step = |t: usize| {
                let price = cell(&schedule.price, &unit.bus, t);
                let profit = |output: f64| {
                    price * output - scenario.running_cost(unit, t, output) + unit.quadratic_cost[t] * output * output
                };
                let best =
                    |prices: &Table| unit.reserves.iter().map(|product| cell(prices, product, t)).fold(0.0, f64::max);
                let of_reserve = best(&schedule.spinning_price)
                    + best(&schedule.up_flexiramp_price)
                    + best(&schedule.down_flexiramp_price);
                let of_energy =
                    unit.cost_curve.iter().map(|point| profit(point.power[t])).fold(f64::NEG_INFINITY, f64::max);
                (of_energy + of_reserve * (unit.max_power(t) - unit.min_power(t))).max(0.0)
            };
            let starts = (0..unit.startup.len()).map(|category| scenario.start_cost(unit, 0, category));
            let is_idle = unit.initial.is_some_and(|state| !state.is_on && state.has_status())
                && !course.statuses.iter().take(scenario.steps).any(|&is_on| is_on);
            (0..scenario.steps).map(at_step).sum::<f64>()
                > if is_idle { starts.fold(f64::INFINITY, f64::min) } else { 0.0 }
        };
        let mut units = scenario.thermal_units.iter().zip(&self.courses).zip(startable);
        let is_unknown = schedule.price.is_empty() || self.instance.scenarios().len() > 1;
        units.any(|(unit, &may_start)| may_start && (is_unknown || could_earn(unit)))
    }

    /// With `may_stop`, a unit may also be off against the plan. That is the last resort against a surplus.
    fn solve(&self, startable: &[bool], may_stop: bool, options: &Options) -> Result<Option<Solution>> {
        let steps = self.instance.steps();
        let instance = self.instance.edit(|scenario| {
            for (g, unit) in scenario.thermal_units.iter_mut().enumerate() {
                let statuses = &self.courses[g].statuses;
                unit.settled = Series::from_fn(steps, |t| {
                    statuses.get(t).copied().filter(|&is_on| if is_on { !may_stop } else { !startable[g] })
                });
            }
        })?;
        let mut uc = UcModel::build(&instance, self.formulation)?;
        let price = departure_price(&uc);
        variable_plan::charge_departures(&mut uc, &self.aims, price)?;
        for (s, probability) in instance.probabilities().into_iter().enumerate() {
            let capped = || (0..self.courses.len()).filter(move |&g| self.courses[g].caps[s].is_some());
            let excess = variable!(uc.model, [g in capped()] >= 0, cost = probability * price);
            constraint!(uc.model, [g in capped()],
                uc.dispatches[s].prod_above[g, steps - 1] - excess[g] <= self.courses[g].caps[s].unwrap_or(0.0));
        }
        for (g, unit) in instance.scenario().thermal_units.iter().enumerate() {
            let statuses = &self.courses[g].statuses;
            statuses.iter().take(steps).enumerate().for_each(|(t, &is_on)| uc.model.set_start(uc.is_on[(g, t)], is_on));
            if startable[g] {
                charge_unplanned_running(&mut uc, g, unit, statuses)?;
            }
            if may_stop {
                charge_unplanned_downtime(&mut uc, g, unit, statuses, price);
            }
        }
        let outcome = uc.optimize_for_prices(&options.settling_for(TRIAL_GAP).on_progress(drop))?;
        Ok(outcome.solution.filter(|_| outcome.summary.secure))
    }

    /// Clears the market with the decisions that a trial found, or else with the plan's.
    fn dispatch(&self, found: Option<&Solution>, pricing: Pricing, options: &Options) -> Result<Clearing> {
        let (units, steps) = (&self.instance.scenario().thermal_units, self.instance.steps());
        let (mut notes, mut decided) = (Vec::new(), Vec::new());
        for (unit, course) in units.iter().zip(&self.courses) {
            let (mut statuses, name) = (course.statuses.clone(), quoted(&unit.name));
            let tried = found.into_iter().flat_map(|found| &found.schedule().is_on[&unit.name]);
            statuses.iter_mut().zip(tried).for_each(|(status, &is_on)| *status = is_on > 0.5);
            let unplanned = statuses.iter().zip(&course.statuses).position(|(now, planned)| now != planned);
            let started = unplanned.map(|t| match statuses[t] {
                true => format!("unit {name} is on at step {}, where the day-ahead left it off", t + 1),
                false => {
                    format!("unit {name} is off at step {}, where the day-ahead commitment leaves a surplus", t + 1)
                }
            });
            let is_new =
                statuses.is_empty().then(|| format!("unit {name} is not in the day-ahead, so its status is free"));
            notes.extend(course.note.clone().or(started).or(is_new));
            decided.push(statuses);
        }

        let mut schedules = found.into_iter().flat_map(Solution::schedules);
        let instance = self.instance.edit(|scenario| {
            for (unit, statuses) in scenario.thermal_units.iter_mut().zip(&decided) {
                // A unit that is committed to be off could hold no reserve.
                let is_written = |&is_on: &bool| is_on || unit.non_spinning_capacity == 0.0;
                unit.settled = Series::from_fn(steps, |t| statuses.get(t).copied().filter(|is_on| !is_written(is_on)));
                unit.commitment =
                    Series::from_fn(steps, |t| unit.commitment[t].or(statuses.get(t).copied().filter(is_written)));
            }
            if let Some(trial) = schedules.next() {
                variable_plan::hold(scenario, trial, &self.aims);
            }
        })?;

        let mut caps = Vec::new();
        for (g, course) in follow_plans(&instance, &decided).into_iter().enumerate() {
            for (s, cap) in course.caps.into_iter().enumerate().filter_map(|(s, cap)| Some((s, cap?))) {
                let unit = &instance.scenarios()[s].thermal_units[g];
                let tried = found
                    .map(|found| found.schedules()[s].production[&unit.name][steps - 1] - unit.min_power(steps - 1));
                caps.push((s, g, cap.max(tried.unwrap_or(0.0))));
            }
        }
        let formulation = self.formulation.clone().extend(move |uc| {
            constraint!(uc.model, eq_day_ahead_stop[nth in 0..caps.len()],
                uc.dispatches[caps[nth].0].prod_above[caps[nth].1, steps - 1] <= caps[nth].2);
            Ok(())
        });
        let notes = notes.iter().map(|note| instance.scenario().timing().with_times(note)).collect();
        let mut outcome = dispatch_and_price(&instance, &formulation, pricing, options)?;
        Ok(Clearing { instance: without_offers(instance, &mut outcome)?, outcome, notes })
    }
}

/// For a MW and a step: above what any output costs, and below shedding load.
fn departure_price(uc: &UcModel) -> f64 {
    let (problem, scenario) = (Problem::of(&uc.model), uc.instance().scenario());
    let outputs = uc
        .segprod
        .into_iter()
        .chain(&uc.prod_profiled)
        .chain(&uc.loads)
        .chain(&uc.charge_rate)
        .chain(&uc.discharge_rate);
    let slopes = outputs.map(|var| problem.cost(var.index()).abs() / uc.instance().probabilities()[0]);
    let of_squares = scenario.thermal_units.iter().map(|unit| 2.0 * unit.quadratic_cost[0] * unit.max_power(0));
    let most = slopes.fold(0.0, f64::max) + of_squares.fold(0.0, f64::max);
    let shedding = (0..scenario.steps).map(|t| scenario.surplus_penalty(t)).fold(f64::INFINITY, f64::min).max(1.0);
    (DEPARTURE_FACTOR * most).max(LEAST_DEPARTURE_SHARE * shedding).min((most.min(shedding / 2.0) + shedding) / 2.0)
}

/// A start against the plan pays for the steps beyond the market that the unit must then run too. No stop may keep it from
/// a start that is planned.
fn charge_unplanned_running(uc: &mut UcModel, g: usize, unit: &ThermalUnit, planned: &[bool]) -> Result<()> {
    let steps = uc.instance().steps();
    let at_minimum = uc.model.objective_coefficient(uc.is_on[(g, steps - 1)])?.max(0.0);
    let never_stops = unit.shutdown_limit < unit.min_power(steps - 1);
    for t in (0..steps).filter(|&t| planned.get(t) == Some(&false)) {
        let mut stop = if never_stops { planned.len() } else { t + unit.min_uptime };
        while stop >= steps && planned.get(stop) == Some(&false) && would_miss_start(unit, planned, stop) {
            stop += 1;
        }
        let beyond = (steps..stop).filter(|&later| planned.get(later) != Some(&true)).count();
        objective!(uc.model, += beyond as f64 * at_minimum * uc.switch_on[g, t]);
        let follows_plan =
            t.checked_sub(1).map_or(unit.initial.is_some_and(|state| state.is_on), |before| planned[before]);
        if !follows_plan && unit.is_available(t) && would_miss_start(unit, planned, t) {
            uc.model.set_upper_bound(uc.switch_off[(g, t)], 0.0);
        }
    }
    Ok(())
}

/// A stop against the plan pays `price` on the unit's whole capacity, for each planned step that it misses. That includes the
/// steps beyond the market that its minimum downtime covers, and the start that it then needs.
fn charge_unplanned_downtime(uc: &mut UcModel, g: usize, unit: &ThermalUnit, planned: &[bool], price: f64) {
    let steps = uc.instance().steps();
    for t in (0..steps).filter(|&t| planned.get(t) == Some(&true)) {
        let (per_step, back) = (price * unit.max_power(t), t + unit.min_downtime);
        let beyond = (steps..back).filter(|&later| planned.get(later) != Some(&false)).count();
        let restart = if back >= steps { unit.startup_cost(unit.min_downtime).max(0.0) } else { 0.0 };
        objective!(uc.model, += per_step * (1 - uc.is_on[g, t]) + (beyond as f64 * per_step + restart) * uc.switch_off[g, t]);
    }
}
