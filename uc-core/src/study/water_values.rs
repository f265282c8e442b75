//! What stored energy is worth at the end of a window: its water value (Stage and Larsson 1961, "Incremental cost of water
//! power", *AIEE Transactions on Power Apparatus and Systems* 80(3)).
//!
//! A coarse linear program plans the rest of the horizon, in stages that grow with their distance. A few steps stand for
//! each stage, from its lowest net load to its highest. Units are offers with no commitment, each island is a copper plate,
//! and reserves and constraints are left out. With levels L, charge c and discharge d, and h hours for each of those steps:
//!
//! ```text
//! L(k) ≤ kept × L(k − 1) + inflow(k) + Σ h × (η c − d / η′).
//! ```
//!
//! The window's value is concave in its last level. Its slopes are the program's duals, with every level moved off the plan
//! together. One slope alone would let a window spend all of a reservoir whenever its own prices were a little higher.

use std::collections::BTreeMap;
use std::ops::Range;

use uc_grid::Topology;
use uc_model::{SolveOptions, Solver, Termination};

use crate::instance::WaterValue;
use crate::{Family, Instance, LinExpr, Link, Model, Result, Row, Scenario, Schedule, StorageUnit, Var};
use crate::{constraint, variable};

/// Each stage is this many times as long as the one before.
const STAGE_GROWTH: f64 = 1.3;
/// The most steps that stand for one stage.
const SAMPLES: usize = 8;
/// Offers whose prices are within about this share of each other are merged.
const PRICE_BAND: f64 = 0.02;
/// Load that no unit serves has the costliest offer's price times this, so that no window sheds load to keep water.
const SCARCITY: f64 = 1.05;
/// The levels at which slopes are taken, in units of what a window can move. Each holds for a third to either side.
const PROBES: [f64; 4] = [-1.0, -1.0 / 3.0, 1.0 / 3.0, 1.0];
/// Slopes are steeper below the plan by this share, and flatter above, so that a tie goes to the plan.
const PREFERENCE: f64 = 0.01;

/// The window's instance, with a value on what each storage unit leaves. `so_far` has the settled steps' schedules.
pub(super) fn with_water_values(
    window: &Instance,
    whole: &Instance,
    steps: &Range<usize>,
    so_far: &[Schedule],
    solver: &Solver,
) -> Result<Instance> {
    if steps.end == whole.steps() || whole.scenarios().iter().all(|scenario| scenario.storage_units.is_empty()) {
        return Ok(window.clone());
    }
    let mut values = Vec::new();
    for ((part, whole), so_far) in window.scenarios().iter().zip(whole.scenarios()).zip(so_far) {
        values.push(Plan::new(whole, part, steps, so_far)?.water_values(solver.clone())?);
    }
    let mut values = values.into_iter();
    window.edit(|scenario| {
        scenario.water_values = values.next().unwrap_or_default();
        // A window that chooses its own first level, or whether to build, would do so for the value alone.
        let units = &mut scenario.storage_units;
        scenario
            .water_values
            .retain(|value| !units[value.unit].is_cyclic && !units[value.unit].investment.is_candidate());
        scenario.water_values.iter().for_each(|value| units[value.unit].end_value = 0.0);
    })
}

/// A step that stands for `count` steps of a stage.
struct Sample {
    stage: usize,
    step: usize,
    count: f64,
}

struct Plan {
    model: Model,
    /// By unit, its level at the window's end, as the later stages find it.
    handed_over: Family<Var, 1>,
    /// By unit, the row that ties that to the window.
    handover: Family<Row, 1>,
    /// By unit, the levels that it may hand over, and how far a window can move its level.
    rooms: Vec<((f64, f64), f64)>,
}

impl Plan {
    fn new(whole: &Scenario, part: &Scenario, window: &Range<usize>, so_far: &Schedule) -> Result<Self> {
        let (units, hours, stages) = (&whole.storage_units, whole.step_hours(), stages(window, whole.steps));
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
            samples.iter().map(|sample| Market::at(whole, sample.step, &island_of, islands)).collect();
        let costliest = markets.iter().flat_map(|market| &market.offers).fold(0.0, |most, offer| offer.price.max(most));
        for (i, (market, &Sample { step: t, count, .. })) in markets.iter().zip(&samples).enumerate() {
            let (offers, links) = (&market.offers, whole.list::<Link>());
            let sold = variable!(model, 0 <= [j in 0..offers.len()] <= offers[j].power, cost = count * offers[j].price);
            let flow = variable!(model, links[l].least_flow(t) <= [l in 0..links.len()] <= links[l].max_flow[t],
                cost = count * links[l].cost[t]);
            let unserved = variable!(model, [island in 0..islands] >= 0, cost = count * (SCARCITY * costliest).min(whole.surplus_penalty(t) / 2.0));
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
            constraint!(model, [island in 0..islands], &supply[island] + unserved[island] >= market.loads[island]);
        }

        let limits = |s: usize, k: usize| match k {
            0 => part.storage_units[s].level_limits(part.steps - 1, part.steps),
            _ => later_limits(&units[s], stages[k].end - 1, whole.steps, so_far),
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
        constraint!(model, [s in each_unit(), k in each_stage()],
            level[s, k] <= kept(s, k) * if k == 0 { part.storage_units[s].initial_level } else if k == 1 { handed_over[s] } else { level[s, k - 1] }
                + inflow(s, k) + lacking[s, k] + sum(stored(s, i) * charge[s, i] - taken(s, i) * discharge[s, i] for i in of_stage(k)));
        // Levels are seen only between stages. Within one, a unit is taken to fill and empty at most once a day.
        let turnover =
            |s: usize, k: usize| units[s].max_level[stages[k].start] * (hours * stages[k].len() as f64 / 24.0).ceil();
        constraint!(model, [s in each_unit(), k in each_stage() if turnover(s, k).is_finite()],
            sum(taken(s, i) * discharge[s, i] for i in of_stage(k)) <= turnover(s, k) + inflow(s, k));

        let movement = |s: usize| {
            let rate =
                |t: usize| units[s].charge.max_rate[t].max(units[s].discharge.max_rate[t]).max(units[s].inflow[t]);
            (hours * window.clone().map(rate).sum::<f64>()).min(limits(s, 0).1 - limits(s, 0).0).max(0.0) / 2.0
        };
        Ok(Self { model, handed_over, handover, rooms: each_unit().map(|s| (limits(s, 0), movement(s))).collect() })
    }

    /// None, if the solver fails. The window then keeps only what it must.
    fn water_values(self, mut solver: Solver) -> Result<Vec<WaterValue>> {
        let Self { mut model, handed_over, handover, rooms } = self;
        // This program is small, so it needs neither the user's settings nor a share of the time.
        let mut is_solved = |model: &mut Model| -> Result<bool> {
            Ok(solver.solve(model, &SolveOptions::default().threads(1))?.termination == Termination::Optimal)
        };
        if !is_solved(&mut model)? {
            return Ok(Vec::new());
        }
        let (planned, mut slopes) = (model.values(&handed_over)?, Vec::new());
        handover.into_iter().for_each(|&row| model.set_row_bounds(row, f64::NEG_INFINITY, f64::INFINITY));
        for probe in PROBES {
            for (s, &((least, most), movement)) in rooms.iter().enumerate() {
                // At a limit itself, a dual may have the slope beyond it.
                let level = (planned[s] + probe * movement).min(most - movement / 100.0).max(least + movement / 100.0);
                model.set_bounds(handed_over[s], level, level);
            }
            if !is_solved(&mut model)? {
                return Ok(Vec::new());
            }
            slopes.push(model.reduced_costs(&handed_over)?);
        }
        let value = |unit: usize| {
            let mut steepest = f64::INFINITY;
            let slopes = std::array::from_fn(|nth| {
                steepest = steepest.min(-slopes[nth][unit]);
                steepest * (1.0 - PREFERENCE * PROBES[nth].signum())
            });
            WaterValue { unit, planned: planned[unit], band: 2.0 / 3.0 * rooms[unit].1, slopes }
        };
        Ok((0..rooms.len()).map(value).collect())
    }
}

/// The window, and then the rest of the horizon.
fn stages(window: &Range<usize>, steps: usize) -> Vec<Range<usize>> {
    let next = |last: &Range<usize>| {
        (last.end < steps).then(|| last.end..steps.min(last.end + (STAGE_GROWTH * last.len() as f64).ceil() as usize))
    };
    std::iter::successors(Some(window.clone()), next).collect()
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
fn islands(scenario: &Scenario) -> (BTreeMap<&str, usize>, usize) {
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

struct Offer {
    island: usize,
    /// Per MW and step.
    price: f64,
    power: f64,
}

/// The supply and the demand of one step.
struct Market {
    offers: Vec<Offer>,
    /// By island, less the output that cannot be turned down.
    loads: Vec<f64>,
}

impl Market {
    fn at(scenario: &Scenario, t: usize, island_of: &BTreeMap<&str, usize>, islands: usize) -> Self {
        let (mut loads, mut bands) = (vec![0.0; islands], BTreeMap::<(usize, i64), (f64, f64)>::new());
        let mut offer = |bus: &str, power: f64, cost: f64| {
            if power > 0.0 && cost.is_finite() {
                let band = ((cost / power).asinh() / PRICE_BAND).round() as i64;
                let merged = bands.entry((island_of[bus], band)).or_default();
                *merged = (merged.0 + power, merged.1 + cost);
            }
        };
        scenario.buses.iter().for_each(|bus| loads[island_of[&*bus.name]] += bus.load[t]);
        let whole_load: f64 = loads.iter().map(|load| load.abs()).sum();
        for unit in &scenario.profiled_units {
            let (least, most) = (unit.min_power[t].max(-whole_load), unit.max_power[t].min(10.0 * whole_load));
            loads[island_of[&*unit.bus]] -= least;
            offer(&unit.bus, most - least, (most - least) * unit.cost[t]);
        }
        for load in &scenario.price_sensitive_loads {
            loads[island_of[&*load.bus]] += load.demand[t];
            offer(&load.bus, load.demand[t], load.demand[t] * load.revenue[t]);
        }
        for unit in scenario.thermal_units.iter().filter(|unit| unit.is_available(t)) {
            let fuel_price = scenario.fuel_of(unit).map_or(0.0, |fuel| scenario.fuel_price(fuel, t));
            let point = |k: usize| {
                let power = unit.cost_curve[k].power[t];
                (power, unit.production_cost(t, power) + fuel_price * unit.fuel_at_point(k, t))
            };
            // Running for part of the time, it gives any output up to its most efficient one at that one's average cost.
            let (points, average) = (0..unit.cost_curve.len(), |k: usize| point(k).1 / point(k).0);
            let running = points.clone().filter(|&k| point(k).0 > 0.0);
            let Some(best) = running.min_by(|&a, &b| average(a).total_cmp(&average(b))) else { continue };
            offer(&unit.bus, point(best).0, point(best).1);
            (best + 1..points.end)
                .for_each(|k| offer(&unit.bus, point(k).0 - point(k - 1).0, point(k).1 - point(k - 1).1));
        }
        let offers = bands.into_iter().map(|((island, _), (power, cost))| Offer { island, price: cost / power, power });
        Self { offers: offers.collect(), loads }
    }
}
