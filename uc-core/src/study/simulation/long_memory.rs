//! What a simulation's days owe to those far ahead. A [coarse plan](crate::study::coarse_plan) of the whole span shares out
//! its budgets of energy, fuel and emissions, and says how full the reservoirs are where a part begins. Each day values its
//! last levels by a plan of the rest.

use std::ops::Range;

use uc_model::Solver;

use crate::kinds::constraints::Budgets;
use crate::kinds::storage::windows::levels_with_a_future;
use crate::study::coarse_plan::CoarsePlan;
use crate::study::water_values::with_water_values;
use crate::{Constraint, Instance, Result, Scenario, Schedule, StorageUnit, Time};

/// The plan has a stage for each day, or about this many if those are fewer.
const MOST_STAGES: usize = 120;

#[derive(Clone)]
pub(super) struct LongMemory {
    /// The span, with its last look-ahead.
    whole: Instance,
    /// By storage unit, whether it is a reservoir.
    is_reservoir: Vec<bool>,
    /// By storage unit, its planned level before each step, and after the last.
    levels: Vec<Vec<f64>>,
    /// By constraint and step, what the plan adds to its sum. Only a budget has any.
    uses: Vec<Vec<f64>>,
}

/// Whether it has inflow, or lasts so long that a look-ahead of so many hours does not see it both emptied and filled.
fn is_reservoir(unit: &StorageUnit, look_ahead_hours: f64) -> bool {
    let hours = (unit.max_level[0] - unit.min_level[0]) / unit.discharge.max_rate[0];
    (unit.has_inflow() || 2.0 * hours > look_ahead_hours) && !unit.investment.is_candidate()
}

impl LongMemory {
    /// `None` if the first day has no reservoir and no budget, or the solver finds no plan. `whole` cuts the span.
    pub fn new(
        first_day: &Scenario,
        look_ahead_hours: f64,
        whole: impl FnOnce() -> Result<Instance>,
        mut solver: Solver,
    ) -> Result<Option<Self>> {
        let has_reservoir = first_day.storage_units.iter().any(|unit| is_reservoir(unit, look_ahead_hours));
        if !has_reservoir && !first_day.list::<Constraint>().iter().any(Constraint::is_budget) {
            return Ok(None);
        }
        let whole = whole()?;
        let (scenario, budgets) = (whole.scenario(), Budgets::of(whole.scenario()));
        let stages = stages(scenario, &budgets);
        let mut plan = CoarsePlan::new(scenario, &stages, None, &budgets);
        if !plan.solve(&mut solver)? {
            return Ok(None);
        }
        let mut uses = vec![Vec::new(); scenario.list::<Constraint>().len()];
        for (&(budget, stage), used) in &plan.uses {
            uses[budget].resize(scenario.steps, 0.0);
            uses[budget][stages[stage].clone()].fill(plan.model.value(used)? / stages[stage].len() as f64);
        }
        let (ends, mut levels) = (plan.model.values(&plan.level)?, Vec::new());
        for (s, unit) in scenario.storage_units.iter().enumerate() {
            let mut path = vec![if unit.is_cyclic { ends[(s, stages.len() - 1)] } else { unit.initial_level }];
            for (k, stage) in stages.iter().enumerate() {
                let (from, to) = (path[stage.start], ends[(s, k)]);
                path.extend((1..=stage.len()).map(|done| from + (to - from) * done as f64 / stage.len() as f64));
            }
            levels.push(path);
        }
        let is_reservoir = scenario.storage_units.iter().map(|unit| is_reservoir(unit, look_ahead_hours)).collect();
        let memory = Self { whole: whole.clone(), is_reservoir, levels, uses };
        // A cyclic reservoir starts as the plan does, and must come back there.
        memory.ending_at(scenario.steps, |unit| unit.is_cyclic).map(Some)
    }

    /// For a part whose last look-ahead ends at this time. Its reservoirs must leave what the next part starts from.
    pub fn until(&self, end: Time) -> Result<Self> {
        let steps = self.step_of(end);
        if steps >= self.whole.steps() { Ok(self.clone()) } else { self.ending_at(steps, |_| true) }
    }

    fn ending_at(&self, steps: usize, is_held: fn(&StorageUnit) -> bool) -> Result<Self> {
        let whole = self.whole.slice(0..steps)?.edit(|scenario| {
            for (s, unit) in
                scenario.storage_units.iter_mut().enumerate().filter(|(s, unit)| self.is_reservoir[*s] && is_held(unit))
            {
                let (least, most) = unit.level_limits(steps - 1, steps);
                (unit.is_cyclic, unit.initial_level) = (false, self.levels[s][0]);
                unit.final_min_level = Some(self.levels[s][steps].min(most).max(least));
            }
        })?;
        Ok(Self { whole, ..self.clone() })
    }

    fn step_of(&self, time: Time) -> usize {
        let scenario = self.whole.scenario();
        scenario.start.map_or(0, |start| time.since(start) as usize / scenario.step_minutes)
    }

    /// Whether the market has the plan's storage units. Code that edits it may have changed those.
    fn fits(&self, market: &Scenario) -> bool {
        let names =
            |scenario: &Scenario| scenario.storage_units.iter().map(|unit| unit.name.clone()).collect::<Vec<_>>();
        names(market) == names(self.whole.scenario())
    }

    /// The first day-ahead market of a part, with its reservoirs at their planned levels.
    pub fn at_planned_levels(&self, market: &Instance, start: Time) -> Result<Instance> {
        market.edit(|scenario| {
            let fits = self.fits(scenario);
            for (s, unit) in
                scenario.storage_units.iter_mut().enumerate().filter(|(s, _)| fits && self.is_reservoir[*s])
            {
                (unit.is_cyclic, unit.initial_level) = (false, self.levels[s][self.step_of(start)]);
            }
        })
    }

    /// A day-ahead market that starts at this time, with its share of each budget, and a value on what each reservoir leaves.
    /// `span` is the memory of the whole span, since a budget's period does not end with a part.
    pub fn prepare(&self, span: &Self, market: &Instance, start: Time, solver: &Solver) -> Result<Instance> {
        let (whole, first, fits) = (self.whole.scenario(), self.step_of(start), self.fits(market.scenario()));
        let steps = first..whole.steps.min(first + market.steps());
        let rationed = market.edit(|scenario| {
            let planned = span.whole.scenario();
            for (budget, uses) in
                planned.list::<Constraint>().iter().zip(&span.uses).filter(|(_, uses)| !uses.is_empty())
            {
                let same = scenario
                    .list_mut::<Constraint>()
                    .iter_mut()
                    .find(|own| (&own.name, own.period) == (&budget.name, budget.period));
                same.into_iter().for_each(|own| own.ration((budget, planned), &steps, uses));
            }
            let (hours, length) = (scenario.step_hours(), scenario.steps);
            for (s, unit) in
                scenario.storage_units.iter_mut().enumerate().filter(|(s, _)| fits && self.is_reservoir[*s])
            {
                let uncut = &whole.storage_units[s];
                let (least, most) =
                    levels_with_a_future(uncut, steps.end - 1, uncut.level_limits(whole.steps - 1, whole.steps), whole);
                let (floor, ceiling) = (unit.min_level[length - 1], unit.max_level[length - 1]);
                // Real time may have left less than the later limits need.
                let fill = |level: f64, t: usize| {
                    (1.0 - unit.loss_factor[t]) * level
                        + unit.gain(t, hours, [unit.charge.max_rate[t], 0.0])
                        + hours * unit.inflow[t]
                };
                let least = least.min((0..length).fold(unit.initial_level, fill)).min(ceiling).max(floor);
                (unit.final_min_level, unit.final_max_level) =
                    (Some(least), Some(most.max(least)).filter(|most| *most < ceiling));
            }
        })?;
        let is_valued = |s: usize| self.is_reservoir[s];
        match fits && self.is_reservoir.contains(&true) {
            true => with_water_values(&rationed, (&self.whole, &steps), &[Schedule::default()], solver, is_valued),
            false => Ok(rationed),
        }
    }
}

/// Runs of whole days, which also end wherever a budget's period does.
fn stages(scenario: &Scenario, budgets: &Budgets<'_>) -> Vec<Range<usize>> {
    let day = (24 * 60 / scenario.step_minutes).max(1);
    let regular = (0..scenario.steps).step_by(day * scenario.steps.div_ceil(day * MOST_STAGES));
    let mut starts: Vec<usize> =
        regular.chain(budgets.limits.iter().map(|limit| limit.1.steps.start)).chain([scenario.steps]).collect();
    starts.sort_unstable();
    starts.dedup();
    starts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}
