//! The dynamic program, after Frangioni and Gentile (2006), "Solving nonlinear single-unit commitment problems with
//! ramping constraints", *Operations Research* 54(4).
//!
//! Each run under way carries its cost to date as a convex function of the output, one for each scenario:
//!
//! ```text
//! F(t, p) = stage(t, p) + min { F(t − 1, q) + recourse(t, q) + g(t, p − q) : −fall ≤ p − q ≤ rise }.
//! ```
//!
//! g is the cost of [changing the output](super::changes), if there is one. Scenarios share only the status, so their
//! minima add at a stop. Each downtime carries one number. A run is dropped once another is nowhere costlier, or once
//! its cost to date and a bound on its cost to go reach the cutoff.

use std::cell::RefCell;

use uc_decompose::{Oracle, Priced};

use super::rules::Transition;
use super::stages::Stages;
use super::starts::LONG_AGO;
use super::unit::ThermalProgram;
use crate::oracles::convex::{Convex, TOUCH, lesser};

struct OnState {
    /// By scenario.
    costs: Vec<Convex>,
    /// The first step at which it may be off.
    may_stop_from: usize,
    must_stop: bool,
    trail: Option<usize>,
}

#[derive(Clone, Copy)]
struct OffState {
    cost: f64,
    /// The step of its stop.
    since: i32,
    may_start_from: usize,
    trail: Option<usize>,
}

/// The steps on of every run, each with the way back to the one before.
#[derive(Default)]
pub(super) struct BackPointers {
    pub links: Vec<(usize, Option<usize>)>,
    /// By link, then scenario, the best output before the ramp to the next step is considered.
    pub outputs: Vec<f64>,
    /// Where a change of output has a cost, the pieces of that cost, in the order of the outputs.
    splits: Vec<Split>,
}

/// One piece of the cost of a change Δ. It is used up as the next output goes from `knee + start` to `width` above that.
#[derive(Clone, Copy)]
struct Split {
    /// The position in [`BackPointers::outputs`] that it refines.
    output: usize,
    /// The last output from which the cost to date is as steep as the piece.
    knee: f64,
    start: f64,
    width: f64,
}

impl BackPointers {
    /// The best output at this position for the `next` one, if the change between them has a cost.
    pub fn before_costly_change(&self, output: usize, next: f64) -> Option<f64> {
        let from = &self.splits[self.splits.partition_point(|split| split.output < output)..];
        let splits = &from[..from.partition_point(|split| split.output == output)];
        let used = splits.iter().map(|split| (next - split.knee - split.start).clamp(0.0, split.width));
        Some(next - splits.first()?.start - used.sum::<f64>())
    }

    /// Records the step before `t`, unless that is the initial state, with the outputs pushed since the last link.
    fn link(&mut self, t: usize, before: Option<usize>, scenarios: usize) -> Option<usize> {
        self.links.push((t.wrapping_sub(1), before));
        self.outputs.resize(self.links.len() * scenarios, 0.0);
        (t > 0).then_some(self.links.len() - 1)
    }
}

#[derive(Default)]
struct Workspace {
    stages: Stages,
    on_states: Vec<OnState>,
    /// From the oldest.
    off_states: Vec<OffState>,
    back: BackPointers,
    spare: Vec<Vec<Convex>>,
    scratch: Convex,
    numbers: [Vec<f64>; 2],
}

thread_local!(static WORKSPACE: RefCell<Workspace> = RefCell::default());

impl Oracle for ThermalProgram {
    fn minimise(&self, costs: &[f64], holds: &[Option<bool>], cutoff: f64) -> Priced {
        WORKSPACE.with_borrow_mut(|work| {
            self.price_stages(costs, holds, &mut work.stages);
            if work.stages.bound >= cutoff {
                return Priced::NONE;
            }
            self.begin(work);
            for (t, &hold) in holds.iter().enumerate() {
                let may_pay = |state: &OffState| state.cost + work.stages.start_bounds[t] < cutoff;
                let start = work.off_states.iter().any(may_pay).then(|| self.cheapest_start(t, costs, work)).flatten();
                self.stay_off_or_stop(t, hold, costs, work);
                if start.is_some() || !work.on_states.is_empty() {
                    self.price_outputs(t, costs, &mut work.stages);
                    self.stay_on_or_start(t, hold, start, costs, work);
                }
                self.prune(t, cutoff, work);
            }
            let Some((lower_bound, trail)) = self.finish(work) else { return Priced::NONE };
            Priced { lower_bound, point: (lower_bound < cutoff).then(|| self.retrace(trail, &work.back, costs)) }
        })
    }
}

impl ThermalProgram {
    fn begin(&self, work: &mut Workspace) {
        work.spare.extend(work.on_states.drain(..).map(|state| state.costs));
        work.off_states.clear();
        work.back.links.clear();
        work.back.outputs.clear();
        work.back.splits.clear();
        if self.status.may_have_been(true) {
            let costs = self.at_no_output(0.0, work);
            work.on_states.push(OnState { costs, may_stop_from: 0, must_stop: false, trail: None });
        }
        if self.status.may_have_been(false) {
            work.off_states.push(OffState { cost: 0.0, since: LONG_AGO, may_start_from: 0, trail: None });
        }
    }

    /// The rows of the first step hold the initial output as a constant, so it counts as zero too.
    fn at_no_output(&self, cost: f64, work: &mut Workspace) -> Vec<Convex> {
        let mut costs = work.spare.pop().unwrap_or_default();
        costs.resize_with(self.rules.scenarios, Convex::default);
        costs.iter_mut().for_each(|cost| cost.reset(0.0, 0.0));
        costs[0].add_constant(cost);
        costs
    }

    /// The off state from which a start at `t` is cheapest, with the cost of its options added.
    fn cheapest_start(&self, t: usize, costs: &[f64], work: &mut Workspace) -> Option<OffState> {
        let (states, totals) = (&work.off_states, &mut work.numbers[0]);
        totals.clear();
        totals.extend(states.iter().map(|state| if state.may_start_from <= t { state.cost } else { f64::INFINITY }));
        for options in self.starts.choices(t).filter(|_| !states.is_empty()) {
            let (mut next, mut least) = (0, f64::INFINITY);
            for (state, total) in states.iter().zip(&mut *totals) {
                while let Some(option) = options.get(next).filter(|option| option.earliest_stop <= state.since) {
                    least = lesser(costs[option.position as usize], least);
                    next += 1;
                }
                *total += least;
            }
        }
        let best = states.iter().zip(&*totals).filter(|(_, total)| total.is_finite()).min_by(|a, b| a.1.total_cmp(b.1));
        best.map(|(state, &cost)| OffState { cost, ..*state })
    }

    fn stay_off_or_stop(&self, t: usize, hold: Option<bool>, costs: &[f64], work: &mut Workspace) {
        let is_open = |transition: Transition| hold != Some(true) && self.status.allowed[t][transition];
        let Workspace { stages, on_states, off_states, back, scratch, numbers: [outputs, best_outputs], .. } = work;
        if !is_open(Transition::Idle) {
            off_states.clear();
        }
        off_states.iter_mut().for_each(|state| state.cost += stages.fixed[t][Transition::Idle]);

        let mut best: Option<(f64, Option<usize>)> = None;
        for state in on_states.iter().filter(|state| is_open(Transition::Stop) && state.may_stop_from <= t) {
            outputs.clear();
            let cost = self.cost_of_stop(t, &state.costs, costs, stages, scratch, outputs);
            if let Some(cost) = cost.filter(|&cost| best.is_none_or(|best| cost < best.0)) {
                best = Some((cost, state.trail));
                std::mem::swap(outputs, best_outputs);
            }
        }
        if let Some((cost, before)) = best {
            back.outputs.extend_from_slice(best_outputs);
            let trail = back.link(t, before, self.rules.scenarios);
            off_states.push(OffState { cost, since: t as i32, may_start_from: self.status.may_start_from[t], trail });
        }
    }

    /// Also lists the outputs from which the stop is cheapest.
    fn cost_of_stop(
        &self,
        t: usize,
        so_far: &[Convex],
        costs: &[f64],
        stages: &Stages,
        scratch: &mut Convex,
        outputs: &mut Vec<f64>,
    ) -> Option<f64> {
        let mut total = stages.fixed[t][Transition::Stop];
        for (scenario, mut cost) in so_far.iter().enumerate() {
            let (stage, rules) = (&stages.by_scenario[t * so_far.len() + scenario], self.rules.at(t, scenario));
            if stage.has_recourse(rules, Transition::Stop) || !self.changes.is_empty() {
                scratch.copy_from(cost);
                stage.add_recourse(scratch, rules, Transition::Stop);
                self.changes.add_cost_of_stop(t, scenario, costs, scratch);
                cost = scratch;
            }
            let last_cap = t.checked_sub(1).map_or(f64::INFINITY, |before| self.rules.at(before, scenario).last_cap);
            let band = &rules.output[Transition::Stop];
            let (output, least) = cost.minimum_within(-band.rise, band.fall.min(last_cap))?;
            outputs.push(output);
            total += least;
        }
        Some(total)
    }

    /// Where a coming stop changes the step's cost, each run forks into one that must stop and one that must not.
    fn stay_on_or_start(
        &self,
        t: usize,
        hold: Option<bool>,
        start: Option<OffState>,
        costs: &[f64],
        work: &mut Workspace,
    ) {
        let scenarios = self.rules.scenarios;
        let stages = work.stages.by_scenario[t * scenarios..][..scenarios].iter().enumerate();
        let forks =
            self.status.last_differs[t] || stages.into_iter().any(|(s, stage)| stage.last_differs(self.rules.at(t, s)));
        let mut states = std::mem::take(&mut work.on_states);
        work.spare
            .extend(states.extract_if(.., |state| state.must_stop || hold == Some(false)).map(|state| state.costs));
        let running = states.len();
        states.extend(start.map(|OffState { cost, trail, .. }| OnState {
            costs: self.at_no_output(cost, work),
            may_stop_from: self.status.may_stop_from[t],
            must_stop: false,
            trail,
        }));
        let unforked = states.len();
        for nth in (0..unforked).filter(|_| forks) {
            if states[nth].may_stop_from <= t + 1 {
                let mut copies = self.at_no_output(0.0, work);
                copies.iter_mut().zip(&states[nth].costs).for_each(|(copy, cost)| copy.copy_from(cost));
                let mut last = OnState { costs: copies, must_stop: true, ..states[nth] };
                states[nth].may_stop_from = t + 2;
                match self.advance(t, Transition::of(nth < running, true, true), &mut last, costs, work) {
                    true => states.push(last),
                    false => work.spare.push(last.costs),
                }
            }
        }
        for nth in (0..unforked).rev() {
            if !self.advance(t, Transition::of(nth < running, true, false), &mut states[nth], costs, work) {
                work.spare.push(states.remove(nth).costs);
            }
        }
        work.on_states = states;
    }

    /// One step of the recursion. Returns whether any output is left.
    fn advance(
        &self,
        t: usize,
        transition: Transition,
        state: &mut OnState,
        costs: &[f64],
        work: &mut Workspace,
    ) -> bool {
        let Workspace { stages, back, scratch, .. } = work;
        let scenarios = state.costs.len();
        if !self.status.allowed[t][transition] {
            return false;
        }
        for (scenario, cost) in state.costs.iter_mut().enumerate() {
            let (stage, rules) = (&stages.by_scenario[t * scenarios + scenario], self.rules.at(t, scenario));
            let band = &rules.output[transition];
            stage.add_recourse(cost, rules, transition);
            if transition.was_on() {
                back.outputs.push(cost.minimum().0);
            }
            let rise = lesser(band.rise, band.cap - cost.start());
            let fall = lesser(band.fall, cost.end() - band.floor);
            if self.changes.is_empty() {
                cost.convolve(-fall, (fall + rise).max(0.0), 0.0);
            } else {
                self.changes.cost((t, scenario), transition, costs, (-fall, rise), scratch);
                for (start, width, slope) in scratch.pieces().filter(|_| transition.was_on()) {
                    let (output, knee) = (back.outputs.len() - 1, cost.where_slope_reaches(slope));
                    back.splits.push(Split { output, knee, start, width });
                }
                cost.convolve_with(scratch);
            }
            if fall + rise < -TOUCH || !scratch.set_to_sum(cost, &stage.cost, (band.floor, band.cap)) {
                back.outputs.truncate(back.links.len() * scenarios);
                back.splits.truncate(back.splits.partition_point(|split| split.output < back.outputs.len()));
                return false;
            }
            std::mem::swap(cost, scratch);
            stage.capped.add_above(cost, rules.headroom[transition].cap);
        }
        state.costs[0].add_constant(stages.fixed[t][transition]);
        if transition.was_on() {
            state.trail = back.link(t, state.trail, scenarios);
        }
        true
    }

    fn prune(&self, t: usize, cutoff: f64, work: &mut Workspace) {
        let Workspace { on_states, off_states, spare, stages, .. } = work;
        let [after_off, after_on] = stages.cost_to_go_bounds[t];
        for nth in (0..on_states.len()).rev() {
            let state = &on_states[nth];
            let dominates = |other: &OnState| {
                let is_as_free =
                    other.may_stop_from <= state.may_stop_from.max(t + 1) && (state.must_stop || !other.must_stop);
                is_as_free && is_nowhere_dearer(&other.costs, &state.costs)
            };
            if state.costs.iter().map(|cost| cost.minimum().1).sum::<f64>() + after_on >= cutoff
                || on_states.iter().enumerate().any(|(position, other)| position != nth && dominates(other))
            {
                spare.push(on_states.remove(nth).costs);
            }
        }
        off_states.retain(|state| state.cost + after_off < cutoff);
        // Past the coldest start and the minimum downtime, two off states differ only in what they have cost.
        let is_cold =
            |state: &OffState| state.may_start_from <= t + 1 && (t as i32 - state.since) as usize >= self.starts.memory;
        if off_states.get(1).is_some_and(is_cold) && off_states[0].may_start_from <= t + 1 {
            off_states.remove(usize::from(off_states[0].cost <= off_states[1].cost));
        }
    }

    /// The least cost, and the last step on of the way there.
    fn finish(&self, work: &mut Workspace) -> Option<(f64, Option<usize>)> {
        let mut best = work.off_states.iter().map(|state| (state.cost, state.trail)).min_by(|a, b| a.0.total_cmp(&b.0));
        for state in &work.on_states {
            let cost = state.costs.iter().map(|cost| cost.minimum().1).sum();
            if best.is_none_or(|best| cost < best.0) {
                work.back.outputs.extend(state.costs.iter().map(|cost| cost.minimum().0));
                best = Some((cost, work.back.link(self.columns.steps, state.trail, self.rules.scenarios)));
            }
        }
        best
    }
}

/// Whether Σ first(p) ≤ Σ second(p) for all outputs p, one to a scenario, at which the second is defined.
fn is_nowhere_dearer(first: &[Convex], second: &[Convex]) -> bool {
    let mut excess = 0.0;
    for (nth, (first, other)) in first.iter().zip(second).enumerate() {
        excess += first.excess_over(other, if nth + 1 == second.len() { -excess } else { f64::INFINITY });
        if excess == f64::INFINITY {
            break;
        }
    }
    excess <= 0.0
}
