//! Decides where a real-time market departs from the day-ahead plan.
//!
//! A *trial* solves the market with idle units free to start, and with a price on leaving the plan for storage and for
//! coming stops. Its decisions are then fixed, so that the market itself is a dispatch, with only true costs.

use uc_model::backend::Problem;

use super::inherit::{Course, follow_plans, planned_statuses, with_trips, would_miss_start};
use super::storage_plan::{charge_departures, hold_levels, planned_levels};
use super::variable_plan::{self, Aim};
use crate::{
    Formulation, Instance, Options, PenaltyKind, Result, Series, Solution, StorageUnit, ThermalUnit, UcModel,
    constraint, objective, validate, variable,
};
use uc_data::text::quoted;

/// By default, a unit whose minimum times are no longer than this also starts when that is merely cheaper.
const SHORT_START_HOURS: f64 = 4.0;
/// A departure from the plan costs this many times the most expensive MW, so that it only avoids penalties.
const DEPARTURE_FACTOR: f64 = 2.0;
/// It costs at least this share of the power balance penalty.
const LEAST_DEPARTURE_SHARE: f64 = 1e-3;

/// A real-time market that is ready to be solved.
pub(super) struct Committed {
    pub instance: Instance,
    pub formulation: Formulation,
    /// The units that depart from the plan, or are not in it.
    pub notes: Vec<String>,
}

/// No unit starts against the plan if one of its minimum times is longer than `quick_start_hours`.
pub(super) fn commit(
    real_time: &Instance,
    (day_ahead, plan): (&Instance, &Solution),
    quick_start_hours: f64,
    formulation: &Formulation,
    options: &Options,
) -> Result<Committed> {
    let planned = planned_statuses(real_time, day_ahead, plan.schedule());
    let instance = with_trips(real_time, &planned)?;
    let levels = |unit: &StorageUnit| planned_levels(&unit.name, real_time, day_ahead, plan);
    let (courses, aims) = (follow_plans(&instance, &planned), variable_plan::aims(real_time, day_ahead, plan));
    let trial = Trial { courses, instance: &instance, levels: &levels, aims, formulation };

    let all = trial.startable(quick_start_hours);
    let first = match quick_start_hours.is_finite() {
        true => all.clone(),
        false => trial
            .startable(SHORT_START_HOURS)
            .into_iter()
            .zip(held_off(real_time, day_ahead))
            .map(|(may, is_held)| may && !is_held)
            .collect(),
    };
    let deadline = options.deadline();
    let mut found = trial.solve(&first, false, &options.within(&deadline, if first == all { 1.0 } else { 0.5 }))?;
    let pays = |found: &Option<Solution>, is_counted: fn(PenaltyKind) -> bool| {
        found
            .as_ref()
            .is_none_or(|found| validate(&instance, found).penalties().iter().any(|paid| is_counted(paid.kind)))
    };
    if first != all && pays(&found, |_| true) {
        found = trial.solve(&all, false, &options.within(&deadline, 1.0))?.or(found);
    }
    if found.is_none() || quick_start_hours.is_infinite() && pays(&found, |kind| kind == PenaltyKind::Surplus) {
        found = trial.solve(&all, true, &options.within(&deadline, 1.0))?.or(found);
    }
    trial.conclude(found.as_ref())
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
    levels: &'a dyn Fn(&StorageUnit) -> Vec<f64>,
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
        charge_departures(&mut uc, self.levels, price);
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
        let outcome = uc.optimize_for_prices(&options.clone().on_progress(drop))?;
        Ok(outcome.solution.filter(|_| outcome.summary.secure))
    }

    /// With no schedule from a trial the market has none either, and will say why.
    fn conclude(self, found: Option<&Solution>) -> Result<Committed> {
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
                notes.extend(hold_levels(scenario, trial, self.levels));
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
        Ok(Committed { instance, formulation, notes })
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
