//! What each step costs at the given reduced costs.
//!
//! Reserves are recourse: a level that earns goes as high as its band allows, min(cap, q + rise), and one that costs as
//! low. Either way its cost is convex in the last output q.

use super::rules::{Band, ByTransition, Rules, Transition};
use super::tiers::Tiers;
use super::unit::ThermalProgram;
use crate::oracles::convex::{Convex, lesser};

/// One scenario's, at one step.
#[derive(Default)]
pub(super) struct Stage {
    /// The cost by output, with the reserve that each MW takes away. It is worked out only once a run needs it.
    pub cost: Convex,
    /// The least of that cost.
    least: f64,
    /// The cost of the best spinning product, or zero if none earns.
    reserve: f64,
    /// That of each level of flexiramp.
    flexiramp: [f64; 3],
    /// The spinning products, if they have caps.
    pub capped: Tiers,
    downward: Tiers,
}

impl Stage {
    #[inline]
    fn has_flexiramp(&self) -> bool {
        self.flexiramp != [0.0; 3]
    }

    pub fn has_recourse(&self, rules: &Rules, transition: Transition) -> bool {
        self.reserve < 0.0 && rules.headroom[transition].cap > 0.0 || self.has_flexiramp()
    }

    /// Whether the cost of a step depends on whether the next is a stop, beyond the output's cap.
    pub fn last_differs(&self, rules: &Rules) -> bool {
        let [output, headroom, flexiramp] = rules.last_differs;
        output || headroom && (self.reserve < 0.0 || self.capped.earns()) || flexiramp && self.has_flexiramp()
    }

    /// Adds the reserves' cost to a function of the last output.
    #[inline]
    pub fn add_recourse(&self, function: &mut Convex, rules: &Rules, transition: Transition) {
        if self.reserve < 0.0 && rules.headroom[transition].cap > 0.0 {
            add_level(function, &rules.headroom[transition], self.reserve, 0.0);
        }
        for (nth, bands) in rules.flexiramp.iter().flat_map(|all| all.iter().enumerate()) {
            if self.flexiramp[nth] != 0.0 {
                add_level(function, &bands[transition], self.flexiramp[nth], f64::from(nth > 0));
            }
        }
    }

    /// No more than the reserves' cost, for any last output up to `most`.
    #[inline]
    fn least_recourse(&self, rules: &Rules, transition: Transition, most: f64, scratch: &mut Convex) -> f64 {
        if !self.has_flexiramp() {
            return if self.reserve < 0.0 { self.reserve * rules.headroom[transition].cap.max(0.0) } else { 0.0 };
        }
        scratch.reset(0.0, 0.0);
        scratch.extend(if transition.was_on() { most } else { 0.0 }, 0.0);
        self.add_recourse(scratch, rules, transition);
        scratch.minimum().1
    }
}

/// Adds `cost × (level − share × q)`, with the level at the better end of its band.
fn add_level(function: &mut Convex, band: &Band, cost: f64, share: f64) {
    let (following, flat) = (cost * (1.0 - share), -cost * share);
    if cost < 0.0 {
        let cap = band.highest(function.end());
        let knee = (cap - band.rise).max(function.start());
        function.add_kink(knee, cost * (cap - share * knee), [following, flat]);
    } else {
        let floor = band.lowest(function.start());
        let knee = (floor + band.fall).min(function.end());
        function.add_kink(knee, cost * (floor - share * knee), [flat, following]);
    }
}

/// One unit's, and the buffers that a thread reuses from unit to unit.
#[derive(Default)]
pub(super) struct Stages {
    /// By step, then scenario.
    pub by_scenario: Vec<Stage>,
    /// By step, the cost of the statuses; and with no output, that of the reserves too.
    pub fixed: Vec<ByTransition<f64>>,
    /// By step, a lower bound on the cost of the later ones, after this one off, and on.
    pub cost_to_go_bounds: Vec<[f64; 2]>,
    /// By step, a lower bound on the cost of a start, and of the steps after it.
    pub start_bounds: Vec<f64>,
    /// The same bound for the whole horizon.
    pub bound: f64,
    /// Each segment's cost, number and width.
    order: Vec<(f64, usize, f64)>,
    quadratic: Convex,
    scratch: Convex,
}

impl ThermalProgram {
    pub(super) fn price_stages(&self, costs: &[f64], holds: &[Option<bool>], stages: &mut Stages) {
        let (steps, scenarios) = (self.columns.steps, self.rules.scenarios);
        stages.by_scenario.resize_with(stages.by_scenario.len().max(steps * scenarios), Stage::default);
        stages.fixed.clear();
        for t in 0..steps {
            for scenario in 0..scenarios {
                self.price_stage(t, scenario, costs, &mut stages.by_scenario[t * scenarios + scenario]);
            }
            let [on, start, stop] =
                [self.columns.is_on, self.columns.switch_on, self.columns.switch_off].map(|first| costs[first + t]);
            let [idle, run] = [false, true].map(|is_on| self.repeat_cost(t, is_on, costs));
            stages.fixed.push(ByTransition([idle, stop, on + start, on + run, on + start, on + run]));
        }
        self.bound_costs_to_go(costs, holds, stages);
    }

    /// What it gains by a start and a stop at once, if it may.
    pub(super) fn repeat_cost(&self, t: usize, is_on: bool, costs: &[f64]) -> f64 {
        if !self.status.may_repeat[t][usize::from(is_on)] {
            return 0.0;
        }
        (costs[self.columns.switch_on + t] + costs[self.columns.switch_off + t] + self.starts.least_cost(t, costs))
            .min(0.0)
    }

    #[inline]
    fn price_stage(&self, t: usize, scenario: usize, costs: &[f64], stage: &mut Stage) {
        stage.reserve = self.best_product(t, scenario, costs).map_or(0.0, |position| costs[position]);
        stage.flexiramp = self.flexiramp_costs(t, scenario, costs);
        let per_mw = costs[self.columns.outputs[scenario].prod_above + t] - stage.reserve;
        let segments = &costs[self.first_segment(t, scenario)..];
        let rules = self.rules.at(t, scenario);
        stage.capped.price(&rules.capped, t, costs);
        stage.downward.price(&rules.downward, t, costs);
        stage.least = stage.capped.least() + stage.downward.least();
        for &(k, least, width) in &rules.segments {
            let slope = segments[k] + per_mw;
            stage.least += slope * if slope < 0.0 { least + width } else { least };
        }
        for &(position, width) in self.tangents.at(t, scenario) {
            stage.least += lesser(costs[position], 0.0) * width;
        }
    }

    /// Works out each scenario's cost by output.
    #[inline]
    pub(super) fn price_outputs(&self, t: usize, costs: &[f64], stages: &mut Stages) {
        let scenarios = self.rules.scenarios;
        for (scenario, stage) in stages.by_scenario[t * scenarios..][..scenarios].iter_mut().enumerate() {
            let per_mw = costs[self.columns.outputs[scenario].prod_above + t] - stage.reserve;
            let first = self.fill_order(t, scenario, costs, &mut stages.order);
            let (mut end, mut cost) = (0.0, 0.0);
            for &(k, least, _) in self.rules.at(t, scenario).segments.iter().filter(|segment| segment.1 > 0.0) {
                end += least;
                cost += (costs[first + k] + per_mw) * least;
            }
            stage.cost.reset(end, cost);
            for &(slope, _, width) in &stages.order {
                end += width;
                stage.cost.extend(end, slope + per_mw);
            }
            if !self.tangents.at(t, scenario).is_empty() {
                self.tangents.fill_order(t, scenario, costs, &mut stages.order);
                add_pieces(&mut stage.cost, &stages.order, [&mut stages.quadratic, &mut stages.scratch]);
            }
            stage.downward.add_below(&mut stage.cost);
        }
    }

    #[inline]
    pub(super) fn first_segment(&self, t: usize, scenario: usize) -> usize {
        self.columns.outputs[scenario].segments.start + t * self.segment_counts[scenario]
    }

    /// Lists the segments from the cheapest up, and returns the position of the step's first.
    #[inline]
    pub(super) fn fill_order(
        &self,
        t: usize,
        scenario: usize,
        costs: &[f64],
        order: &mut Vec<(f64, usize, f64)>,
    ) -> usize {
        let first = self.first_segment(t, scenario);
        order.clear();
        order.extend(self.rules.at(t, scenario).segments.iter().map(|&(k, _, width)| (costs[first + k], k, width)));
        if !order.is_sorted_by(|a, b| a.0 <= b.0) {
            order.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        first
    }

    /// The position of the spinning product that earns most, unless all cost something.
    #[inline]
    pub(super) fn best_product(&self, t: usize, scenario: usize, costs: &[f64]) -> Option<usize> {
        let firsts = &self.columns.outputs[scenario].reserves;
        let products = self.rules.at(t, scenario).products.iter().map(|&product| firsts[product] + t);
        products
            .reduce(|best, next| if costs[next] <= costs[best] { next } else { best })
            .filter(|&best| costs[best] <= 0.0)
    }

    /// The cost of raising each level of flexiramp.
    #[inline]
    pub(super) fn flexiramp_costs(&self, t: usize, scenario: usize, costs: &[f64]) -> [f64; 3] {
        match (self.columns.outputs[scenario].flexiramp, t.checked_sub(1)) {
            (None, _) => [0.0; 3],
            (Some([attainable, ..]), None) => [costs[attainable], 0.0, 0.0],
            (Some([attainable, up, down]), Some(from)) => {
                [costs[attainable + t], costs[up + from], -costs[down + from]]
            }
        }
    }

    /// The same recursion with no ramps and no minimum times. It also adds the cost of reserves while idle.
    fn bound_costs_to_go(&self, costs: &[f64], holds: &[Option<bool>], stages: &mut Stages) {
        let mut after = [0.0; 2];
        stages.cost_to_go_bounds.resize(self.columns.steps, after);
        stages.start_bounds.resize(self.columns.steps, 0.0);
        for t in (0..self.columns.steps).rev() {
            let mut least = self.least_stage_costs(t, stages);
            stages.fixed[t][Transition::Idle] = least[Transition::Idle];
            for transition in Transition::ALL {
                if !self.status.allowed[t][transition] || holds[t] == Some(!transition.is_on()) {
                    least[transition] = f64::INFINITY;
                }
            }
            let mut start = lesser(least[Transition::Start], least[Transition::StartLast]) + after[1];
            if start < f64::INFINITY {
                start += self.starts.least_cost(t, costs);
            }
            let run = lesser(least[Transition::Run], least[Transition::RunLast]) + after[1];
            (stages.cost_to_go_bounds[t], stages.start_bounds[t]) = (after, start);
            after =
                [lesser(least[Transition::Idle] + after[0], start), lesser(least[Transition::Stop] + after[0], run)];
        }
        stages.bound = self.status.was_on.map_or(lesser(after[0], after[1]), |was_on| after[usize::from(was_on)]);
    }

    #[inline]
    fn least_stage_costs(&self, t: usize, stages: &mut Stages) -> ByTransition<f64> {
        let (scenarios, mut least) = (self.rules.scenarios, stages.fixed[t]);
        for (scenario, stage) in stages.by_scenario[t * scenarios..][..scenarios].iter().enumerate() {
            let rules = self.rules.at(t, scenario);
            least.0[Transition::Start as usize..].iter_mut().for_each(|least| *least += stage.least);
            if stage.reserve < 0.0 || stage.has_flexiramp() {
                let most = t.checked_sub(1).map_or(0.0, |before| self.rules.at(before, scenario).capacity);
                for transition in Transition::ALL.into_iter().filter(|&transition| self.status.allowed[t][transition]) {
                    least[transition] += stage.least_recourse(rules, transition, most, &mut stages.scratch);
                }
            }
        }
        least
    }
}

/// Adds the pieces of a quadratic cost, each a slope, a position and a width, from the cheapest up.
#[cold]
fn add_pieces(cost: &mut Convex, pieces: &[(f64, usize, f64)], [quadratic, sum]: [&mut Convex; 2]) {
    quadratic.reset(0.0, 0.0);
    pieces.iter().for_each(|&(slope, _, width)| quadratic.extend(quadratic.end() + width, slope));
    sum.set_to_sum(cost, quadratic, (0.0, f64::INFINITY));
    std::mem::swap(cost, sum);
}
