//! A coarse linear program of a long horizon, in stages. A few steps stand for each stage, from its lowest net load to its
//! highest. Units are offers with no commitment, each island is a copper plate, and reserves are left out, as are all
//! constraints but the budgets that it is given. With levels L, charge c and discharge d, and h hours for each of those steps:
//!
//! ```text
//! L(k) ≤ kept × L(k − 1) + inflow(k) + Σ h × (η c − d / η′).
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use uc_grid::Topology;
use uc_model::{SolveOptions, Solver, Termination};

use super::merit_order::MeritOrder;
use crate::kinds::constraints::Budgets;
use crate::kinds::storage::tables::{CHARGE_RATE, DISCHARGE_RATE};
use crate::{Family, LinExpr, Link, Model, Result, Row, Scenario, Schedule, StorageUnit, Var, constraint, variable};

/// The most steps that stand for one stage.
const SAMPLES: usize = 8;
/// Load that no unit serves has the costliest offer's price times this, so that no window sheds load to keep water.
pub(super) const SCARCITY: f64 = 1.05;

/// A step that stands for `count` steps of a stage.
struct Sample {
    stage: usize,
    step: usize,
    count: f64,
}

/// The window that is a plan's first stage, and the schedule of the steps before it.
pub(super) type FirstStage<'a> = (&'a Scenario, &'a Schedule);

pub(super) struct CoarsePlan {
    pub model: Model,
    /// By unit and stage, its level at the stage's end.
    pub level: Family<Var, 2>,
    /// By unit, its level at the first stage's end, as the later stages find it.
    pub handed_over: Family<Var, 1>,
    /// By unit, the row that ties that to the first stage.
    pub handover: Family<Row, 1>,
    /// By a budget's position among the constraints and by stage, what that adds to its sum.
    pub uses: BTreeMap<(usize, usize), LinExpr>,
}

impl CoarsePlan {
    /// With no `first` stage of its own, the plan starts as the horizon does. No stage may lie in two periods of a budget.
    pub fn new(
        whole: &Scenario,
        stages: &[Range<usize>],
        first: Option<FirstStage<'_>>,
        budgets: &Budgets<'_>,
    ) -> Self {
        let (units, hours) = (&whole.storage_units, whole.step_hours());
        let samples: Vec<Sample> =
            stages.iter().enumerate().flat_map(|(k, steps)| samples_of(whole, k, steps)).collect();
        let (island_of, islands) = islands(whole);
        let (mut model, step) = (Model::new(), |i: usize| samples[i].step);
        let (each_unit, each_sample, each_stage) = (|| 0..units.len(), || 0..samples.len(), || 0..stages.len());

        let charge = variable!(model, 0 <= [s in each_unit(), i in each_sample()] <= units[s].charge.max_rate[step(i)],
            cost = samples[i].count * units[s].charge.cost[step(i)]);
        let discharge = variable!(model, 0 <= [s in each_unit(), i in each_sample()] <= units[s].discharge.max_rate[step(i)],
            cost = samples[i].count * units[s].discharge.cost[step(i)]);
        let markets: Vec<_> =
            samples.iter().map(|sample| MeritOrder::at(whole, sample.step, &island_of, islands, budgets)).collect();
        let costliest = markets.iter().flat_map(|market| &market.offers).fold(0.0, |most, offer| offer.price.max(most));
        // A budget may be worth more than any offer costs.
        let scarcity = if budgets.limits.is_empty() { SCARCITY * costliest } else { f64::INFINITY };
        let mut uses = BTreeMap::<_, LinExpr>::new();
        for (i, (market, &Sample { stage, step: t, count })) in markets.iter().zip(&samples).enumerate() {
            let (offers, links) = (&market.offers, whole.list::<Link>());
            let sold = variable!(model, 0 <= [j in 0..offers.len()] <= offers[j].power, cost = count * offers[j].price);
            let flow = variable!(model, links[l].least_flow(t) <= [l in 0..links.len()] <= links[l].max_flow[t],
                cost = count * links[l].cost[t]);
            let unserved = variable!(model, [island in 0..islands] >= 0, cost = count * scarcity.min(whole.surplus_penalty(t) / 2.0));
            let mut supply = vec![LinExpr::new(); islands];
            offers.iter().zip(&sold).for_each(|(offer, &sold)| supply[offer.island].add_scaled(1.0, sold));
            for (link, &flow) in links.iter().zip(&flow) {
                supply[island_of[&*link.source]].add_scaled(-1.0, flow);
                supply[island_of[&*link.target]].add_scaled(link.efficiency[t], flow);
            }
            for (s, unit) in units.iter().enumerate() {
                supply[island_of[&*unit.bus]].add_scaled(1.0, discharge[(s, i)]);
                supply[island_of[&*unit.bus]].add_scaled(-1.0, charge[(s, i)]);
            }
            let mut spend = |(budget, per_mw): (usize, f64), power: LinExpr| {
                uses.entry((budget, stage)).or_default().add_scaled(count * per_mw, power);
            };
            market.fixed_uses.iter().for_each(|&fixed| spend(fixed, 1.0.into()));
            for (offer, &sold) in offers.iter().zip(&sold) {
                offer.uses.iter().for_each(|&rate| spend(rate, sold.into()));
            }
            for (s, unit) in units.iter().enumerate() {
                budgets.rates(&CHARGE_RATE, &unit.name, t).for_each(|rate| spend(rate, charge[(s, i)].into()));
                budgets.rates(&DISCHARGE_RATE, &unit.name, t).for_each(|rate| spend(rate, discharge[(s, i)].into()));
            }
            constraint!(model, [island in 0..islands], &supply[island] + unserved[island] >= market.loads[island]);
        }

        for (budget, limit) in &budgets.limits {
            let miss = variable!(model, [side in 0..2] >= 0, cost = 2.0 * limit.price_of_miss);
            let of_period = || each_stage().filter(|&k| limit.steps.contains(&stages[k].start));
            constraint!(model, limit.least <= sum(uses.get(&(*budget, k)) for k in of_period()) + miss[0] - miss[1] <= limit.most);
        }

        let limits = |s: usize, k: usize| match first {
            Some((part, _)) if k == 0 => part.storage_units[s].level_limits(part.steps - 1, part.steps),
            Some((_, so_far)) => later_limits(&units[s], stages[k].end - 1, whole.steps, so_far),
            None => units[s].level_limits(stages[k].end - 1, whole.steps),
        };
        let level = variable!(model, limits(s, k).0.min(limits(s, k).1) <= [s in each_unit(), k in each_stage()] <= limits(s, k).1,
            cost = if k + 1 == stages.len() { -units[s].end_value } else { 0.0 });
        let handed_over = variable!(model, [s in each_unit()]);
        let handover = constraint!(model, [s in each_unit()], handed_over[s] == level[s, 0]);
        // The samples may miss a level that the steps can reach. That then costs more than any charging would.
        let lacking = variable!(model, [s in each_unit(), k in each_stage()] >= 0,
            cost = 2.0 * costliest / (hours * units[s].charge.efficiency[stages[k].start]) + units[s].end_value.max(0.0));
        let of_stage = |k: usize| each_sample().filter(|&i| samples[i].stage == k).collect::<Vec<_>>();
        let kept = |s: usize, k: usize| stages[k].clone().map(|t| 1.0 - units[s].loss_factor[t]).product::<f64>();
        let inflow = |s: usize, k: usize| hours * stages[k].clone().map(|t| units[s].inflow[t]).sum::<f64>();
        let taken = |s: usize, i: usize| samples[i].count * hours / units[s].discharge.efficiency[step(i)];
        let stored = |s: usize, i: usize| samples[i].count * hours * units[s].charge.efficiency[step(i)];
        let before = |s: usize, k: usize| match (k, first) {
            (0, Some((part, _))) => LinExpr::from(part.storage_units[s].initial_level),
            (0, None) if units[s].is_cyclic => level[(s, stages.len() - 1)].into(),
            (0, None) => units[s].initial_level.into(),
            (1, _) => handed_over[s].into(),
            _ => level[(s, k - 1)].into(),
        };
        constraint!(model, [s in each_unit(), k in each_stage()],
            level[s, k] <= kept(s, k) * before(s, k)
                + inflow(s, k) + lacking[s, k] + sum(stored(s, i) * charge[s, i] - taken(s, i) * discharge[s, i] for i in of_stage(k)));
        // Levels are seen only between stages. Within one, a unit is taken to fill and empty at most once a day.
        let turnover =
            |s: usize, k: usize| units[s].max_level[stages[k].start] * (hours * stages[k].len() as f64 / 24.0).ceil();
        constraint!(model, [s in each_unit(), k in each_stage() if turnover(s, k).is_finite()],
            sum(taken(s, i) * discharge[s, i] for i in of_stage(k)) <= turnover(s, k) + inflow(s, k));
        Self { model, level, handed_over, handover, uses }
    }

    /// Returns whether the solver found the optimum. The program is small, so it needs neither the user's settings nor a
    /// share of the time.
    pub fn solve(&mut self, solver: &mut Solver) -> Result<bool> {
        Ok(solver.solve(&mut self.model, &SolveOptions::default().threads(1))?.termination == Termination::Optimal)
    }
}

/// Sorts the steps by net load, and takes the middle one of each of a few equal parts.
fn samples_of(scenario: &Scenario, stage: usize, steps: &Range<usize>) -> Vec<Sample> {
    /// More steps than this are thinned out first, by a prime stride, which keeps every hour of the day.
    const MOST_SORTED: usize = 200;
    let stride = [1, 7, 31, 127, 509].into_iter().find(|stride| steps.len() <= stride * MOST_SORTED).unwrap_or(2039);
    let net_load =
        |t: usize| scenario.total_load(t) - scenario.profiled_units.iter().map(|unit| unit.max_power[t]).sum::<f64>();
    let mut sorted: Vec<(f64, usize)> = steps.clone().step_by(stride).map(|t| (net_load(t), t)).collect();
    sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
    let parts = sorted.len().min(SAMPLES);
    let middle = |part: usize| sorted[(2 * part + 1) * sorted.len() / (2 * parts)].1;
    (0..parts).map(|part| Sample { stage, step: middle(part), count: steps.len() as f64 / parts as f64 }).collect()
}

/// Each bus's island, by name, and the number of islands.
pub(super) fn islands(scenario: &Scenario) -> (BTreeMap<&str, usize>, usize) {
    let islands = Topology::of(&scenario.grid_data()).islands;
    let named =
        islands.iter().enumerate().flat_map(|(nth, buses)| buses.iter().map(move |&b| (&*scenario.buses[b].name, nth)));
    (named.collect(), islands.len())
}

/// A cyclic unit must end about where the first step left it.
fn later_limits(unit: &StorageUnit, step: usize, steps: usize, so_far: &Schedule) -> (f64, f64) {
    let (least, most) = unit.level_limits(step, steps);
    let first = so_far.storage_level.get(&unit.name).and_then(|levels| levels.first());
    (first.filter(|_| unit.is_cyclic && step + 1 == steps).map_or(least, |level| level.max(least)), most)
}
