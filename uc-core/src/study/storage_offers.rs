//! What storage asks for its energy in real time. A market of an hour sees no use for what is left at its end, so that is
//! valued at its opportunity cost, by the day-ahead's prices.
//!
//! A MWh that is missing from the planned level must be made up later, by discharging less or charging more, and one too many
//! can be used. Going back from the day-ahead's end, each step adds its ways to do so, and the level's limits cut the lists short:
//!
//! ```text
//! V(k, δ) = max over u of gain(k, u) + V(k + 1, kept × δ + u),   with δ + level(k) within its limits.
//! ```
//!
//! V is concave and piecewise linear, so the maximum is a merge of sorted slopes (Rockafellar 1970, *Convex Analysis*,
//! section 5, on infimal convolution). A step offers its price only for as many MW as committed units can take over.

use std::collections::BTreeMap;

use super::coarse_plan::{SCARCITY, islands};
use super::water_values::PREFERENCE;
use crate::instance::WaterValue;
use crate::kinds::investment::validate::exists;
use crate::kinds::storage::tables::{IS_BUILT, SPILL};
use crate::solution::cell;
use crate::{Instance, Outcome, Result, Scenario, Schedule, Solution, StorageUnit, Table};

/// In $/MWh, what energy is worth that nothing needs. That keeps it from being spilled for nothing.
const KEEPING: f64 = 1e-3;
/// The MWh or MW that are a solver's rounding.
const ROUNDING: f64 = 1e-6;
/// Stored energy that cannot be made up is worth at least this share of the power balance penalty.
const LEAST_SCARCITY: f64 = 1e-3;

/// So many MWh of the level, at this price for each.
#[derive(Clone, Copy)]
struct Lot {
    energy: f64,
    price: f64,
}

/// The ways to depart from a unit's plan at one day-ahead step.
#[derive(Default)]
struct Leeway {
    /// To make up missing energy, at a cost.
    raise: Vec<Lot>,
    /// To use spare energy, for a gain.
    lower: Vec<Lot>,
    /// How far below and above the plan the step may end.
    room: [f64; 2],
    /// The share of the level that the step keeps.
    kept: f64,
}

/// One unit's plan.
struct Plan {
    /// Its expected level before the first step, and after each.
    levels: Vec<f64>,
    /// By step, and then for what lies beyond the last.
    leeways: Vec<Leeway>,
}

pub(super) struct StorageOffers<'a> {
    plans: BTreeMap<&'a str, Plan>,
    step_minutes: usize,
    /// In $/MWh of output: above what any unit costs, and below shedding load.
    scarcity: f64,
}

impl<'a> StorageOffers<'a> {
    /// The prices are those of the day-ahead's likeliest scenario.
    pub fn new(day_ahead: &'a Instance, solution: &Solution) -> Self {
        let cases = || day_ahead.scenarios().iter().zip(solution.schedules());
        let (scenario, schedule) =
            cases().max_by(|a, b| a.0.weight.total_cmp(&b.0.weight)).expect("an instance has a scenario");
        let is_built = |unit: &StorageUnit| exists(schedule.get(&IS_BUILT), &unit.name, unit.investment);
        let units = || scenario.storage_units.iter().enumerate().filter(|(_, unit)| is_built(unit));
        let backing = units().next().map(|_| Backing::new(scenario, schedule));
        let plan = |(s, unit): (usize, &'a StorageUnit)| {
            let (mut levels, mut total) = (vec![0.0; scenario.steps + 1], 0.0);
            for (case, schedule) in cases() {
                let Some(version) = case.named::<StorageUnit>(&unit.name) else { continue };
                let ends = &schedule.storage_level[&unit.name];
                let first = if version.is_cyclic { ends[ends.len() - 1] } else { version.initial_level };
                levels.iter_mut().zip([first].iter().chain(ends)).for_each(|(sum, level)| *sum += case.weight * level);
                total += case.weight;
            }
            let steps = backing.iter().flat_map(|backing| (0..scenario.steps).map(|t| backing.leeway(unit, t)));
            let leeways = steps.chain([leeway_beyond(scenario, schedule, s)]).collect();
            (&*unit.name, Plan { levels: levels.into_iter().map(|level| level / total).collect(), leeways })
        };
        Self { plans: units().map(plan).collect(), step_minutes: scenario.step_minutes, scarcity: scarcity(scenario) }
    }

    /// The market, with a value on the last level of each unit that the day-ahead has too.
    pub fn add_to(&self, market: &Instance) -> Result<Instance> {
        if self.plans.is_empty() {
            return Ok(market.clone());
        }
        let end =
            ((market.first_step() + market.steps()) * market.scenario().step_minutes) as f64 / self.step_minutes as f64;
        market.edit(|scenario| {
            let scarcity = self.scarcity.max(scarcity(scenario));
            for (s, unit) in scenario.storage_units.iter_mut().enumerate() {
                let Some(plan) = self.plans.get(&*unit.name) else { continue };
                scenario.water_values.push(plan.value(s, end, scarcity * unit.discharge.efficiency[0]));
                unit.end_value = 0.0;
            }
        })
    }
}

/// Takes the values out of a solved market. Its instance gets the last levels as limits in their place, so that its cost
/// and its bound are true ones, also in a file.
pub(super) fn without_offers(market: Instance, outcome: &mut Outcome) -> Result<Instance> {
    let Some(solution) = outcome.solution.as_mut().filter(|_| !market.scenario().water_values.is_empty()) else {
        return Ok(market);
    };
    let (mut cases, mut gain) = (solution.schedules().iter().zip(market.probabilities()), 0.0);
    let held = market.edit(|scenario| {
        let Some((schedule, probability)) = cases.next() else { return };
        for value in std::mem::take(&mut scenario.water_values) {
            let unit = &mut scenario.storage_units[value.unit];
            let (least, most) = unit.level_limits(scenario.steps - 1, scenario.steps);
            let level = schedule.storage_level[&unit.name][scenario.steps - 1];
            gain += probability * value.at(level);
            [unit.final_min_level, unit.final_max_level] =
                [level - ROUNDING, level + ROUNDING].map(|limit| Some(limit.max(least).min(most)));
        }
    })?;
    let summary = &mut outcome.summary;
    [&mut summary.objective, &mut summary.bound].into_iter().flatten().for_each(|cost| *cost += gain);
    summary.convergence.clear();
    solution.summary = Some(summary.clone());
    Ok(held)
}

impl Plan {
    /// The value of the level after `end` day-ahead steps, which need not be whole.
    fn value(&self, unit: usize, end: f64, scarcity: f64) -> WaterValue {
        let steps = self.levels.len() - 1;
        let (first, done) = if end < steps as f64 { (end as usize, end.fract()) } else { (steps, 0.0) };
        let (mut below, mut above) = (Vec::new(), Vec::new());
        for (k, leeway) in self.leeways.iter().enumerate().skip(first).rev() {
            let share = if k == first { 1.0 - done } else { 1.0 };
            let (kept, part) =
                (leeway.kept.powf(share).max(ROUNDING), |lot: &Lot| Lot { energy: share * lot.energy, ..*lot });
            let earlier = |lot: Lot| Lot { energy: lot.energy / kept, price: lot.price * kept };
            below =
                first_of(below, leeway.room[0]).into_iter().chain(leeway.raise.iter().map(part)).map(earlier).collect();
            above =
                first_of(above, leeway.room[1]).into_iter().chain(leeway.lower.iter().map(part)).map(earlier).collect();
            below.sort_by(|a, b| a.price.total_cmp(&b.price));
            above.sort_by(|a, b| b.price.total_cmp(&a.price));
        }
        let planned = (1.0 - done) * self.levels[first] + done * self.levels[(first + 1).min(steps)];
        let (below, above) = (first_of(below, f64::INFINITY), first_of(above, f64::INFINITY));

        // From the lowest level up, where each slope begins.
        let (mut level, mut slopes) = (planned - below.iter().map(|lot| lot.energy).sum::<f64>(), Vec::new());
        let lots = below.iter().rev().map(|lot| (lot, 1.0)).chain(above.iter().map(|lot| (lot, -1.0)));
        for (lot, side) in lots {
            slopes.push((level, lot.price + side * PREFERENCE * lot.price.abs() + (1.5 + side / 2.0) * KEEPING));
            level += lot.energy;
        }
        slopes.push((level, KEEPING));
        let steepest = slopes[0].1.max(scarcity);
        let mut bends: Vec<(f64, f64)> = Vec::new();
        for (level, slope) in slopes {
            let before = bends.last().map_or(steepest, |bend| bend.1);
            bends.extend((slope < before - PREFERENCE * before.abs()).then_some((level, slope)));
        }
        WaterValue { unit, planned, steepest, bends }
    }
}

/// The first lots that are not empty, up to so many MWh in all.
fn first_of(lots: Vec<Lot>, mut room: f64) -> Vec<Lot> {
    let within = |lot: Lot| {
        let energy = lot.energy.min(room);
        room -= energy.max(0.0);
        (energy > ROUNDING).then_some(Lot { energy, ..lot })
    };
    lots.into_iter().filter_map(within).collect()
}

/// What the day-ahead itself took the last level to be worth.
fn leeway_beyond(scenario: &Scenario, schedule: &Schedule, s: usize) -> Leeway {
    let (unit, steps) = (&scenario.storage_units[s], scenario.steps);
    let level = schedule.storage_level[&unit.name][steps - 1];
    let (least, most) = if unit.is_cyclic { (level, level) } else { unit.level_limits(steps - 1, steps) };
    let value = scenario.water_values.iter().find(|value| value.unit == s);
    let lot = |change: f64| {
        let probe = change.clamp(-1.0, 1.0);
        let price = value.map_or(unit.end_value, |value| (value.at(level + probe) - value.at(level)) / probe);
        Vec::from_iter((change.abs() > ROUNDING && change.is_finite()).then_some(Lot { energy: change.abs(), price }))
    };
    // A unit with no greatest level has room for all that it can take in.
    let intake = scenario.step_hours() * (0..steps).map(|t| unit.charge.max_rate[t] + unit.inflow[t]).sum::<f64>();
    Leeway { raise: lot(least - level), lower: lot((most - level).min(intake)), kept: 1.0, ..Leeway::default() }
}

fn scarcity(scenario: &Scenario) -> f64 {
    let at_step = |t: usize| {
        let thermal = scenario.thermal_units.iter().filter(move |unit| unit.max_power(t) > 0.0).map(move |unit| {
            let (most, cost) = (unit.max_power(t), |output: f64| scenario.running_cost(unit, t, output));
            (cost(most) / most).max((cost(most) - cost(0.999 * most)) / (0.001 * most))
        });
        thermal.chain(scenario.profiled_units.iter().map(move |unit| unit.cost[t]))
    };
    let costliest = (0..scenario.steps).flat_map(at_step).fold(0.0, f64::max);
    let shedding = (0..scenario.steps).map(|t| scenario.surplus_penalty(t)).fold(f64::INFINITY, f64::min).max(1.0);
    (SCARCITY * costliest).clamp(LEAST_SCARCITY * shedding, shedding / 2.0) / scenario.step_hours()
}

/// What the day-ahead's generators could take over from storage.
struct Backing<'a> {
    scenario: &'a Scenario,
    schedule: &'a Schedule,
    island_of: BTreeMap<&'a str, usize>,
    /// By step, each generator's island, its price, and the MW that it could give more and less.
    rooms: Vec<Vec<(usize, f64, [f64; 2])>>,
}

impl<'a> Backing<'a> {
    fn new(scenario: &'a Scenario, schedule: &'a Schedule) -> Self {
        let island_of = islands(scenario).0;
        let at_step = |t: usize| {
            let room = |name: &str, bus: &str, outputs: &Table, (least, most): (f64, f64)| {
                let (output, held) = (cell(outputs, name, t), reserve_held(schedule, name, t));
                (
                    island_of[bus],
                    cell(&schedule.price, bus, t),
                    [most - output - held, output - least].map(|mw| mw.max(0.0)),
                )
            };
            let on = scenario.thermal_units.iter().filter(|unit| cell(&schedule.is_on, &unit.name, t) > 0.5);
            let thermal = on
                .map(|unit| room(&unit.name, &unit.bus, &schedule.production, (unit.min_power(t), unit.max_power(t))));
            let profiled = scenario.profiled_units.iter().map(|unit| {
                // Turning down a unit that costs nothing saves nothing.
                let least = if unit.cost[t] > 0.0 { unit.min_power[t] } else { unit.max_power[t] };
                room(&unit.name, &unit.bus, &schedule.profiled_production, (least, unit.max_power[t]))
            });
            thermal.chain(profiled).filter(|room| room.2 != [0.0; 2] && !schedule.price.is_empty()).collect()
        };
        Self { rooms: (0..scenario.steps).map(at_step).collect(), scenario, schedule, island_of }
    }

    /// The unit's share of the MW that generators could give more, and less. Those at other prices lie behind a flow limit.
    fn room_for(&self, unit: &StorageUnit, t: usize) -> [f64; 2] {
        let (island, price) = (self.island_of[&*unit.bus], cell(&self.schedule.price, &unit.bus, t));
        let size = |unit: &StorageUnit| unit.charge.max_rate[t] + unit.discharge.max_rate[t];
        let neighbours = self.scenario.storage_units.iter().filter(|other| self.island_of[&*other.bus] == island);
        let share = size(unit) / neighbours.map(size).sum::<f64>().max(ROUNDING);
        [(0, 1.0), (1, -1.0)].map(|(way, sign)| {
            let reaches = |room: &&(usize, f64, [f64; 2])| {
                room.0 == island && sign * (room.1 - price) >= -PREFERENCE * price.abs()
            };
            share * self.rooms[t].iter().filter(reaches).map(|room| room.2[way]).sum::<f64>()
        })
    }

    fn leeway(&self, unit: &StorageUnit, t: usize) -> Leeway {
        let Self { scenario, schedule, .. } = self;
        let [level, charge, discharge, spill] =
            [&schedule.storage_level, &schedule.charge_rate, &schedule.discharge_rate, schedule.get(&SPILL)]
                .map(|table| cell(table, &unit.name, t));
        let (hours, price, held) =
            (scenario.step_hours(), cell(&schedule.price, &unit.bus, t), reserve_held(schedule, &unit.name, t));
        let lot = |level_per_mw: f64, price_per_mw: f64, power: f64| Lot {
            energy: level_per_mw * power,
            price: price_per_mw / level_per_mw,
        };
        let charging = |power: f64| lot(hours * unit.charge.efficiency[t], price + unit.charge.cost[t], power);
        let discharging = |power: f64| lot(hours / unit.discharge.efficiency[t], price - unit.discharge.cost[t], power);
        let [more, less] = self.room_for(unit, t);
        let raise = vec![
            discharging(discharge.min(more)),
            charging((unit.charge.max_rate[t] - charge - held).min(more - discharge)),
            lot(hours, 0.0, spill),
        ];
        let lower = vec![
            charging(charge.min(less)),
            discharging((unit.discharge.max_rate[t] - discharge - held).min(less - charge)),
            lot(hours, 0.0, unit.inflow[t] - spill),
        ];
        // Reserve needs the energy that the plan keeps for it.
        let (least, most) = unit.level_limits(t, scenario.steps);
        let room = [if held > ROUNDING { 0.0 } else { level - least }, most - level];
        Leeway { raise, lower, room, kept: 1.0 - unit.loss_factor[t] }
    }
}

fn reserve_held(schedule: &Schedule, unit: &str, t: usize) -> f64 {
    schedule.spinning_reserve.values().map(|held| cell(held, unit, t)).sum()
}
