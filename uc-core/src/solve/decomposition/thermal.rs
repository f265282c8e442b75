//! A thermal unit's best plan at given prices, by an exact dynamic program.
//!
//! Each on-spell under way carries its cost to date as a convex function of the current output. Reserve keeps it
//! convex: a unit holds all it can, `min(Pmax, p(t − 1) + RU) − p(t)`. A spell is dropped once another is nowhere
//! dearer, or once it cannot beat a known plan even with no ramps and no minimum times ahead.

use super::amendments::UnitAmendments;
use super::convex::Convex;
use super::plan::Plan;
use crate::{InitialState, Segment, ThermalUnit};

const NEVER: f64 = f64::INFINITY;

/// What a user's cost or row can count of a unit at a step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Quantity {
    IsOn,
    Starts,
    Stops,
    OutputAbove,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub quantity: Quantity,
    pub step: usize,
    pub factor: f64,
}

/// A unit's data, as the dynamic program reads it.
pub(super) struct Thermal<'a> {
    /// By step, the status that the model holds it to.
    pub status: Vec<Option<bool>>,
    unit: &'a ThermalUnit,
    initial: InitialState,
    /// By step, or one for all.
    curves: Vec<Curve>,
    /// Where the prices of reserve end, and those of the user's rows start.
    reserves_end: usize,
    own_costs: Vec<Term>,
    own_rows: Vec<Vec<Term>>,
}

struct Curve {
    min_power: f64,
    max_power: f64,
    min_power_cost: f64,
    segments: Vec<Segment>,
}

/// An on-spell that has reached the current step.
struct Spell {
    cost: Convex,
    /// The first step at which it may be off.
    free_from: usize,
    trail: Option<usize>,
}

/// An off-spell that has reached the current step.
#[derive(Clone, Copy)]
struct Rest {
    cost: f64,
    /// Its first step, which is negative if it began before the horizon.
    since: isize,
    trail: Option<usize>,
}

/// A step on, with the way back to the one before.
struct Footprint {
    step: usize,
    /// The best output, before the ramp to the next step is considered.
    output: f64,
    before: Option<usize>,
}

/// Buffers that one thread reuses from unit to unit.
#[derive(Default)]
pub(super) struct Workspace {
    /// By step, the net cost of being on, by output, with the reserve lost to each MW.
    stages: Vec<Convex>,
    reserve_prices: Vec<f64>,
    /// By step and [`Quantity`], the net cost that the user's costs and rows add.
    extras: Vec<[f64; 4]>,
    /// By step, the least that the later steps can cost after this one off, and on.
    hopes: Vec<[f64; 2]>,
    spells: Vec<Spell>,
    rests: Vec<Rest>,
    footprints: Vec<Footprint>,
    spare: Vec<Convex>,
}

impl<'a> Thermal<'a> {
    pub fn new(unit: &'a ThermalUnit, products: usize, amendments: &UnitAmendments) -> Self {
        let steps = amendments.status.len();
        let curve = |t: usize| Curve {
            min_power: unit.min_power(t),
            max_power: unit.max_power(t),
            min_power_cost: unit.min_power_cost(t),
            segments: unit.segments(t).filter(|segment| segment.width > 0.0).collect(),
        };
        Self {
            unit,
            status: amendments.status.clone(),
            reserves_end: (1 + products) * steps,
            own_costs: amendments.costs.clone(),
            own_rows: amendments.rows.values().cloned().collect(),
            initial: unit.initial.unwrap_or(InitialState::off(1)),
            curves: (0..unit.curve_steps(steps)).map(curve).collect(),
        }
    }

    /// The plan of least net cost, if that is below `cutoff`. Reserve prices must not be negative.
    pub fn best_plan(
        &self,
        prices: &[f64],
        status: &[Option<bool>],
        cutoff: f64,
        work: &mut Workspace,
    ) -> Option<Plan> {
        self.price_steps(prices, status, work);
        self.begin(work);
        for (t, &status) in status.iter().enumerate() {
            let start = self.cheapest_start(t, work);
            self.stop_spells(t, work);
            self.continue_spells(t, work);
            self.open_spell(t, start.filter(|_| status != Some(false)), work);
            self.prune(t, status, cutoff, work);
        }
        let mut best = work.rests.iter().map(|rest| (rest.cost, rest.trail)).min_by(|a, b| a.0.total_cmp(&b.0));
        for spell in &work.spells {
            let (output, cost) = spell.cost.minimum();
            if best.is_none_or(|best| cost < best.0) {
                work.footprints.push(Footprint { step: self.status.len() - 1, output, before: spell.trail });
                best = Some((cost, Some(work.footprints.len() - 1)));
            }
        }
        best.map(|(proven, trail)| Plan { proven, ..self.retrace(trail, prices, work) })
    }

    fn curve(&self, t: usize) -> &Curve {
        &self.curves[t.min(self.curves.len() - 1)]
    }

    fn price_steps(&self, prices: &[f64], status: &[Option<bool>], work: &mut Workspace) {
        let steps = self.status.len();
        work.stages.resize_with(steps, Convex::default);
        work.reserve_prices.clear();
        work.reserve_prices.resize(steps, 0.0);
        for product in prices[steps..self.reserves_end].chunks(steps) {
            work.reserve_prices.iter_mut().zip(product).for_each(|(best, price)| *best = price.max(*best));
        }
        work.extras.clear();
        work.extras.resize(steps, [0.0; 4]);
        let rows = self.own_rows.iter().zip(&prices[self.reserves_end..]).map(|(terms, price)| (terms, -price));
        for (terms, weight) in rows.chain([(&self.own_costs, 1.0)]) {
            terms.iter().for_each(|term| work.extras[term.step][term.quantity as usize] += weight * term.factor);
        }

        work.hopes.resize(steps, [0.0; 2]);
        let (mut hope, cheapest_start) = ([0.0; 2], self.unit.startup_cost(0));
        for t in (0..steps).rev() {
            let (curve, stage, price) = (self.curve(t), &mut work.stages[t], prices[t] - work.reserve_prices[t]);
            let [for_being_on, for_starting, for_stopping, per_mw] = work.extras[t];
            stage.reset(curve.min_power, curve.min_power_cost + for_being_on - price * curve.min_power);
            curve.segments.iter().for_each(|segment| stage.extend(segment.end, segment.slope + per_mw - price));

            work.hopes[t] = hope;
            let off = if status[t] == Some(true) { NEVER } else { hope[0] };
            let on = match status[t] {
                Some(false) => NEVER,
                _ => hope[1] + stage.minimum().1 - work.reserve_prices[t] * curve.max_power,
            };
            hope = [off.min(on + cheapest_start + for_starting), on.min(off + for_stopping)];
        }
    }

    fn begin(&self, work: &mut Workspace) {
        work.spare.extend(work.spells.drain(..).map(|spell| spell.cost));
        work.rests.clear();
        work.footprints.clear();
        if self.initial.is_on {
            let mut cost = work.spare.pop().unwrap_or_default();
            cost.reset(self.initial.power, 0.0);
            let free_from = self.unit.min_uptime.saturating_sub(self.initial.steps);
            work.spells.push(Spell { cost, free_from, trail: None });
        } else {
            work.rests.push(Rest { cost: 0.0, since: -(self.initial.steps as isize), trail: None });
        }
    }

    /// The rest from which a start at `t` is cheapest, with the start's cost added.
    fn cheapest_start(&self, t: usize, work: &Workspace) -> Option<Rest> {
        let rested = work.rests.iter().map(|rest| (rest, (t as isize - rest.since) as usize));
        rested
            .filter(|&(_, length)| length >= self.unit.min_downtime)
            .map(|(rest, length)| Rest {
                cost: rest.cost + self.unit.startup_cost(length) + work.extras[t][Quantity::Starts as usize],
                ..*rest
            })
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Opens the cheapest rest that has `t` as its first step.
    fn stop_spells(&self, t: usize, work: &mut Workspace) {
        let stops = work.spells.iter().filter(|spell| spell.free_from <= t).filter_map(|spell| {
            spell.cost.minimum_up_to(self.unit.shutdown_limit).map(|(output, cost)| (cost, output, spell.trail))
        });
        if let Some((cost, output, before)) = stops.min_by(|a, b| a.0.total_cmp(&b.0)) {
            let cost = cost + work.extras[t][Quantity::Stops as usize];
            work.rests.push(Rest {
                cost,
                since: t as isize,
                trail: leave_footprint(t, output, before, &mut work.footprints),
            });
        }
    }

    fn continue_spells(&self, t: usize, work: &mut Workspace) {
        let Workspace { spells, stages, footprints, spare, .. } = work;
        let (curve, reserve_price) = (self.curve(t), work.reserve_prices[t]);
        let mut sum = spare.pop().unwrap_or_default();
        spells.retain_mut(|Spell { cost, trail, .. }| {
            let up = self.unit.ramp_up.min((curve.max_power - cost.start()).max(0.0));
            let down = self.unit.ramp_down.min((cost.end() - curve.min_power).max(0.0));
            if reserve_price > 0.0 {
                cost.add_hinge(-reserve_price, curve.max_power - up, -reserve_price * up);
            }
            *trail = leave_footprint(t, cost.minimum().0, *trail, footprints);
            cost.convolve(-down, down + up, 0.0);
            let can_go_on = sum.set_to_sum(cost, &stages[t]);
            std::mem::swap(cost, &mut sum);
            can_go_on
        });
        spare.push(sum);
    }

    fn open_spell(&self, t: usize, start: Option<Rest>, work: &mut Workspace) {
        let (curve, Some(start)) = (self.curve(t), start) else { return };
        let most = self.unit.startup_limit.min(curve.max_power);
        let (mut before, mut cost) = (work.spare.pop().unwrap_or_default(), work.spare.pop().unwrap_or_default());
        before.reset(most.min(curve.min_power), start.cost - work.reserve_prices[t] * most);
        before.extend(most, 0.0);
        if cost.set_to_sum(&before, &work.stages[t]) {
            work.spells.push(Spell { cost, free_from: t + self.unit.min_uptime, trail: start.trail });
        }
        work.spare.push(before);
    }

    fn prune(&self, t: usize, status: Option<bool>, cutoff: f64, work: &mut Workspace) {
        let Workspace { spells, rests, spare, hopes, .. } = work;
        let [hope_off, hope_on] = hopes[t];
        for nth in (0..spells.len()).rev() {
            let spell = &spells[nth];
            let beats =
                |other: &Spell| other.free_from <= spell.free_from.max(t + 1) && other.cost.dominates(&spell.cost);
            if status == Some(false)
                || spell.cost.minimum().1 + hope_on >= cutoff
                || spells.iter().enumerate().any(|(position, other)| position != nth && beats(other))
            {
                spare.push(spells.remove(nth).cost);
            }
        }
        rests.retain(|rest| status != Some(true) && rest.cost + hope_off < cutoff);
        // Past the coldest start and the minimum downtime, two rests differ only in what they have cost.
        let memory = self.unit.startup.last().map_or(0, |coldest| coldest.delay).max(self.unit.min_downtime);
        if rests.get(1).is_some_and(|second| (t as isize + 1 - second.since) as usize >= memory) {
            rests.remove(usize::from(rests[0].cost <= rests[1].cost));
        }
    }

    fn retrace(&self, mut trail: Option<usize>, prices: &[f64], work: &Workspace) -> Plan {
        let (unit, steps) = (self.unit, self.status.len());
        let mut plan = Plan { cost: 0.0, is_on: vec![false; steps], supply: vec![0.0; prices.len()], proven: 0.0 };
        while let Some(&Footprint { step: t, output, before }) = trail.map(|position| &work.footprints[position]) {
            let next = (t + 1 < steps && plan.is_on[t + 1]).then(|| plan.supply[t + 1]);
            plan.supply[t] = next.map_or(output, |next| output.max(next - unit.ramp_up).min(next + unit.ramp_down));
            (plan.is_on[t], trail) = (true, before);
        }
        let (mut last_output, mut steps_off) =
            if self.initial.is_on { (self.initial.power, 0) } else { (0.0, self.initial.steps) };
        for t in 0..steps {
            if !plan.is_on[t] {
                steps_off += 1;
                continue;
            }
            let (curve, output) = (self.curve(t), plan.supply[t]);
            let above = |segment: &Segment| (output - segment.end + segment.width).clamp(0.0, segment.width);
            plan.cost += curve.min_power_cost;
            plan.cost += curve.segments.iter().map(|segment| segment.slope * above(segment)).sum::<f64>();
            plan.cost += if steps_off > 0 { unit.startup_cost(steps_off) } else { 0.0 };
            let reach = if steps_off > 0 { unit.startup_limit } else { last_output + unit.ramp_up };
            if let Some(best) =
                (t..self.reserves_end).step_by(steps).skip(1).max_by(|&a, &b| prices[a].total_cmp(&prices[b]))
            {
                plan.supply[best] = (reach.min(curve.max_power) - output).max(0.0);
            }
            (last_output, steps_off) = (output, 0);
        }
        plan.cost += self.total(&self.own_costs, &plan);
        for (nth, terms) in self.own_rows.iter().enumerate() {
            plan.supply[self.reserves_end + nth] = self.total(terms, &plan);
        }
        plan
    }

    fn total(&self, terms: &[Term], plan: &Plan) -> f64 {
        let value = |&Term { quantity, step: t, factor }: &Term| {
            let (was_on, is_on) =
                (t.checked_sub(1).map_or(self.initial.is_on, |before| plan.is_on[before]), plan.is_on[t]);
            factor
                * match quantity {
                    Quantity::IsOn => is_on.into(),
                    Quantity::Starts => (is_on && !was_on).into(),
                    Quantity::Stops => (was_on && !is_on).into(),
                    Quantity::OutputAbove => plan.supply[t] - f64::from(is_on) * self.curve(t).min_power,
                }
        };
        terms.iter().map(value).sum()
    }
}

/// Records the step before `t`, unless that is the initial state.
fn leave_footprint(t: usize, output: f64, before: Option<usize>, footprints: &mut Vec<Footprint>) -> Option<usize> {
    footprints.push(Footprint { step: t.checked_sub(1)?, output, before });
    Some(footprints.len() - 1)
}
