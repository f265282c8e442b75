//! A storage unit's pricing problem. With level L, charge c and discharge d, the cost to go is convex in the level:
//!
//! ```text
//! V(t − 1, L) = min over c, d of  cost(c, d) + (cost × L′ + V(t, L′)),   where L′ = kept × L + inflow + gain × c − drain × d.
//! ```
//!
//! The recursion runs backwards and the point is then played forwards, so losses shrink rounding errors rather than
//! magnify them. Least rates, and the ban on charging and discharging at once, are relaxed: schedules come from the
//! model, which has them. Their rows are priced only if the switches have a cost or a row of the user's.

use std::borrow::Cow;

use uc_decompose::{BlockLayout, BlockView, Oracle, Priced, Recognised, Recogniser};

use super::convex::{Convex, TOUCH};
use super::spare_room::SpareRoom;
use crate::UcModel;
use uc_data::text::quoted;

/// A step that keeps less of the level than this keeps none.
const NOTHING_KEPT: f64 = 1e-14;

const LEVEL: usize = 0;
/// Charge, then discharge.
const RATES: [usize; 2] = [1, 2];
const SWITCHES: [usize; 2] = [3, 4];

/// The first column of the level, the two rates and their two switches. Each has one column for each step.
struct StorageColumns {
    firsts: [usize; 5],
    steps: usize,
}

/// Each unit is a block in each scenario.
pub(super) fn blocks(uc: &UcModel) -> Vec<BlockLayout> {
    let (steps, mut blocks) = (uc.instance().steps(), Vec::new());
    for (scenario, dispatch) in uc.instance().scenarios().iter().zip(uc.dispatches()) {
        for (nth, unit) in scenario.storage_units.iter().enumerate() {
            let families = [
                &dispatch.storage_level,
                &dispatch.charge_rate,
                &dispatch.discharge_rate,
                &dispatch.is_charging,
                &dispatch.is_discharging,
            ];
            let firsts = families.map(|family| family[(nth, 0)].index());
            blocks.push(BlockLayout {
                kind: "storage unit",
                name: quoted(&unit.name),
                columns: firsts.map(|first| first..first + steps).into(),
                decisions: 0..0,
                recogniser: Some(Box::new(StorageColumns { firsts, steps })),
            });
        }
    }
    blocks
}

#[derive(Clone, Copy, Default)]
struct Step {
    kept: f64,
    inflow: f64,
    /// What may flow in beyond that, and is otherwise spilled.
    spare: f64,
    /// The level that one unit of charge adds, and that one of discharge takes.
    factors: [f64; 2],
    rates: [(f64, f64); 2],
    switches: [(f64, f64); 2],
    /// The levels that can be reached after the step.
    reach: (f64, f64),
}

impl Step {
    /// The change in level at the least rates.
    fn drift(&self) -> f64 {
        self.inflow + self.factors[0] * self.rates[0].0 - self.factors[1] * self.rates[1].0
    }

    /// How much more can be stored, and taken.
    fn room(&self) -> [f64; 2] {
        [0, 1].map(|way| self.factors[way] * (self.rates[way].1 - self.rates[way].0))
    }
}

struct StorageProgram {
    firsts: [usize; 5],
    steps: Vec<Step>,
    /// By step.
    rooms: Vec<Vec<SpareRoom>>,
}

impl Recogniser for StorageColumns {
    fn recognise(&self, block: &BlockView<'_>) -> Result<Recognised, String> {
        let firsts = self.firsts.map(|first| block.position(first));
        let locate = |position: usize| {
            (0..5).find_map(|family| Some((family, position.checked_sub(firsts[family]).filter(|&t| t < self.steps)?)))
        };
        let bounded = |t: usize| Step {
            rates: RATES.map(|family| block.bounds(firsts[family] + t)),
            switches: SWITCHES.map(|family| block.bounds(firsts[family] + t)),
            ..Step::default()
        };
        let mut steps: Vec<Step> = (0..self.steps).map(bounded).collect();
        let (mut switch_rows, mut priced_rows) = (Vec::new(), Vec::new());
        for row in block.rows.iter().map(|&row| row as usize) {
            let terms: Option<Vec<_>> =
                block.terms(row).map(|(position, factor)| Some((locate(position)?, factor))).collect();
            match terms.map(|terms| read_row(&terms, block.problem().row_bounds(row), &mut steps)) {
                Some(Reading::Transition) => {}
                Some(Reading::Switch) => switch_rows.push(row),
                _ => priced_rows.push(row),
            }
        }
        let is_switch = |position: usize| locate(position).is_some_and(|(family, _)| SWITCHES.contains(&family));
        let mut switches = (0..block.columns.len()).filter(|&position| is_switch(position));
        if switches.any(|position| block.is_linked(position) || block.cost(position) != 0.0)
            || priced_rows.iter().any(|&row| block.terms(row).any(|term| is_switch(term.0)))
        {
            priced_rows.append(&mut switch_rows);
        }

        let mut before = (0.0, 0.0);
        for (t, step) in steps.iter_mut().enumerate() {
            let is_bounded =
                step.rates.iter().chain(&step.switches).all(|range| range.0.is_finite() && range.1.is_finite());
            let (floor, ceiling) = block.bounds(firsts[LEVEL] + t);
            if t == 0 && step.factors == [0.0; 2] && is_bounded && (ceiling - floor).is_finite() {
                // A cycle's first row is priced, and so any level goes with any rates.
                let [(least_in, most_in), (least_out, most_out)] = step.rates;
                (step.factors, step.inflow) = ([1.0; 2], floor - most_in + least_out);
                step.spare = ceiling - floor + most_in - least_in + most_out - least_out;
            }
            if step.factors == [0.0; 2] || !is_bounded {
                return Err(format!("no row gives {} from bounded rates", block.column_name(firsts[LEVEL] + t)));
            }
            let [most_in, most_out] = step.room();
            let least = step.kept * before.0 + step.drift() - most_out;
            step.reach = (floor.max(least), ceiling.min(step.kept * before.1 + step.drift() + most_in + step.spare));
            before = step.reach;
        }
        // A large reservoir cannot come near its limits for many steps, so it has the energy for any reserve.
        let range = |position: usize| match locate(position) {
            Some((LEVEL, t)) => steps[t].reach,
            _ => block.bounds(position),
        };
        priced_rows.retain(|&row| !is_implied(block, row, range));

        let mut row_counts = vec![0; block.columns.len()];
        priced_rows.iter().flat_map(|&row| block.terms(row)).for_each(|(position, _)| row_counts[position] += 1);
        let is_free = |position: usize| locate(position).is_none() && row_counts[position] == 1;
        let mut rooms: Vec<Vec<SpareRoom>> = steps.iter().map(|_| Vec::new()).collect();
        let mut is_released: Vec<bool> = (0..block.columns.len()).map(|position| locate(position).is_none()).collect();
        priced_rows.retain(|&row| {
            let Some((_, t)) = block.terms(row).find_map(|term| locate(term.0)) else { return true };
            let rates = [0, 1].map(|way| (firsts[RATES[way]] + t, steps[t].rates[way]));
            let Some(room) = SpareRoom::read(block, row, rates, is_free) else { return true };
            room.reserves.iter().for_each(|&position| is_released[position] = false);
            rooms[t].push(room);
            false
        });
        let released = (0..block.columns.len()).filter(|&position| is_released[position]).collect();
        Ok(Recognised {
            untied: Vec::new(),
            oracle: Box::new(StorageProgram { firsts, steps, rooms }),
            priced_rows,
            priced_bounds: Vec::new(),
            released,
        })
    }
}

/// Whether the row holds wherever its columns are within their ranges.
fn is_implied(block: &BlockView<'_>, row: usize, range: impl Fn(usize) -> (f64, f64)) -> bool {
    let ends = block.terms(row).map(|(position, factor)| (factor * range(position).0, factor * range(position).1));
    let (least, most) = ends.fold((0.0, 0.0), |(least, most), (a, b)| (least + a.min(b), most + a.max(b)));
    let (lower, upper) = block.problem().row_bounds(row);
    lower <= least && most <= upper
}

enum Reading {
    Transition,
    /// It ties one step's switches to each other or to a rate.
    Switch,
    Other,
}

/// The terms are by family and step.
fn read_row(terms: &[((usize, usize), f64)], (lower, upper): (f64, f64), steps: &mut [Step]) -> Reading {
    let Some(t) = terms.iter().map(|term| term.0.1).max() else { return Reading::Other };
    let factor = |family: usize, t: usize| terms.iter().find(|term| term.0 == (family, t)).map_or(0.0, |term| term.1);
    let has_only = |factors: &[f64]| factors.iter().filter(|factor| **factor != 0.0).count() == terms.len();
    let (step, [level, charge, discharge]) =
        (&mut steps[t], [LEVEL, RATES[0], RATES[1]].map(|family| factor(family, t)));
    let before = t.checked_sub(1).map_or(0.0, |previous| factor(LEVEL, previous));
    if (upper - lower).is_finite()
        && level != 0.0
        && has_only(&[level, charge, discharge, before])
        && step.factors == [0.0; 2]
    {
        let (kept, factors) = (-before / level, [-charge / level, discharge / level]);
        if kept >= 0.0 && factors.iter().all(|factor| *factor > 0.0) {
            *step = Step {
                kept,
                inflow: (lower / level).min(upper / level),
                spare: (upper - lower) / level.abs(),
                factors,
                ..*step
            };
            return Reading::Transition;
        }
    }
    for way in 0..2 {
        let (rate, switch) = (factor(RATES[way], t), factor(SWITCHES[way], t));
        if rate != 0.0 && has_only(&[rate, switch]) {
            let ends = [step.switches[way].0, step.switches[way].1]
                .map(|value| if switch == 0.0 { 0.0 } else { switch * value });
            let (first, second) = ((lower - ends[0].max(ends[1])) / rate, (upper - ends[0].min(ends[1])) / rate);
            step.rates[way] = (step.rates[way].0.max(first.min(second)), step.rates[way].1.min(first.max(second)));
            return Reading::Switch;
        }
    }
    if has_only(&SWITCHES.map(|family| factor(family, t))) { Reading::Switch } else { Reading::Other }
}

impl StorageProgram {
    /// What it costs to store one more unit of level by charging, and by discharging less.
    fn slopes(&self, t: usize, costs: &[f64]) -> [f64; 2] {
        let [charge, discharge] = RATES.map(|family| costs[self.firsts[family] + t]);
        [charge / self.steps[t].factors[0], -discharge / self.steps[t].factors[1]]
    }

    /// The least cost above that of the least rates, and for each step the levels up to which each slope pays.
    fn cost_to_go(&self, costs: &[f64]) -> Option<(f64, Vec<[f64; 3]>)> {
        let [mut cost, mut flat, mut sum] = [(); 3].map(|()| Convex::default());
        let level_costs = &costs[self.firsts[LEVEL]..];
        let mut targets = vec![[0.0; 3]; self.steps.len()];
        let last = self.steps.last()?.reach;
        cost.reset(last.0, 0.0);
        cost.extend(last.1, 0.0);
        for (t, step) in self.steps.iter().enumerate().rev() {
            let ([buying, holding], [most_in, most_out]) = (self.slopes(t, costs), step.room());
            if step.reach.0 > step.reach.1 + TOUCH || most_in.min(most_out) < -TOUCH {
                return None;
            }
            cost.add_slope(level_costs[t]);
            targets[t] = [-buying, -holding, 0.0].map(|slope| cost.where_slope_reaches(slope));
            if step.spare > 0.0 {
                cost.convolve(-step.spare, step.spare, 0.0);
            }
            cost.convolve(-step.drift(), most_out, -holding);
            cost.convolve(-most_in, most_in, -buying);
            cost.add_constant(buying * most_in);

            let before = t.checked_sub(1).map_or((0.0, 0.0), |previous| self.steps[previous].reach);
            flat.reset(step.kept * before.0, 0.0);
            flat.extend(step.kept * before.1, 0.0);
            if !sum.set_to_sum(&cost, &flat, (f64::NEG_INFINITY, f64::INFINITY)) {
                return None;
            }
            std::mem::swap(&mut cost, &mut sum);
            if step.kept > NOTHING_KEPT {
                cost.stretch(1.0 / step.kept);
            } else {
                cost.reset(before.0, cost.minimum().1);
                cost.extend(before.1, 0.0);
            }
        }
        Some((cost.minimum().1, targets))
    }
}

impl Oracle for StorageProgram {
    fn minimise(&self, costs: &[f64], _: &[Option<bool>], _: f64) -> Priced {
        let mut costs = Cow::from(costs);
        let of_reserves: f64 = self.rooms.iter().flatten().map(|room| room.charge_rates(costs.to_mut())).sum();
        let costs = &*costs;
        let Some((least, targets)) = self.cost_to_go(costs) else { return Priced::NONE };
        let mut lower_bound = least + of_reserves;
        let (mut point, mut level) = (Vec::with_capacity(3 * self.steps.len()), 0.0);
        for (t, (step, targets)) in self.steps.iter().zip(targets).enumerate() {
            let ([buying, holding], [most_in, most_out]) = (self.slopes(t, costs), step.room());
            let (slopes, room) = ([buying, holding, 0.0], [most_in, most_out, step.spare]);
            level = step.kept * level + step.drift() - room[1];
            let (mut rises, mut ways) = ([0.0; 3], [2, 1, 0]);
            ways.sort_by(|&a, &b| (slopes[a] + 0.0).total_cmp(&(slopes[b] + 0.0)));
            for way in ways {
                rises[way] = (targets[way] - level).min(room[way]).max(0.0);
                level += rises[way];
            }
            let mut set = |family: usize, value: f64| {
                point.extend((value != 0.0).then_some(((self.firsts[family] + t) as u32, value)))
            };
            set(LEVEL, level);
            let mut rates = [0.0; 2];
            for (way, more) in [rises[0], room[1] - rises[1]].into_iter().enumerate() {
                let [rate_cost, switch_cost] = [RATES[way], SWITCHES[way]].map(|family| costs[self.firsts[family] + t]);
                let (rate, (off, on)) = (step.rates[way].0 + more / step.factors[way], step.switches[way]);
                let switch = if switch_cost < 0.0 || switch_cost == 0.0 && rate > TOUCH { on } else { off };
                lower_bound += rate_cost * step.rates[way].0 + switch_cost * switch;
                set(RATES[way], rate);
                set(SWITCHES[way], switch);
                rates[way] = rate;
            }
            self.rooms[t].iter().for_each(|room| room.fill(costs, rates, &mut point));
        }
        Priced { lower_bound, point: Some(point) }
    }
}
