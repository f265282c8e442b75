//! From the dynamic program's back pointers to a value for each column.

use uc_decompose::Point;

use super::program::BackPointers;
use super::rules::Transition;
use super::starts::LONG_AGO;
use super::tiers::Tiers;
use super::unit::ThermalProgram;

impl ThermalProgram {
    pub(super) fn retrace(&self, mut trail: Option<usize>, back: &BackPointers, costs: &[f64]) -> Point {
        let (steps, scenarios) = (self.columns.steps, self.rules.scenarios);
        let mut is_on = vec![false; steps];
        let mut outputs = vec![0.0; steps * scenarios];
        let transition = |is_on: &[bool], t: usize| {
            let was_on = t.checked_sub(1).map_or(self.status.was_on.unwrap_or(is_on[0]), |before| is_on[before]);
            Transition::of(was_on, is_on[t], is_on.get(t + 1) == Some(&false))
        };
        let mut steps_on = 0;
        while let Some(link) = trail {
            let (t, before) = back.links[link];
            is_on[t] = true;
            for scenario in 0..scenarios {
                let mut output = back.outputs[link * scenarios + scenario];
                if is_on.get(t + 1) == Some(&true) {
                    let band = &self.rules.at(t + 1, scenario).output[transition(&is_on, t + 1)];
                    let next = outputs[(t + 1) * scenarios + scenario];
                    output = back.before_costly_change(link * scenarios + scenario, next).unwrap_or(output);
                    output = output.max(next - band.rise).min(next + band.fall);
                }
                outputs[t * scenarios + scenario] = output;
            }
            steps_on += 1;
            trail = before;
        }

        let per_step: usize = self.segment_counts.iter().map(|count| count + 2).sum();
        let mut point = Vec::with_capacity(steps_on * (1 + per_step));
        let (mut last_stop, mut order) = (LONG_AGO, Vec::new());
        for t in 0..steps {
            let transition = transition(&is_on, t);
            last_stop = if transition == Transition::Stop { t as i32 } else { last_stop };
            self.set_statuses(t, transition, last_stop, costs, &mut point);
            for scenario in 0..scenarios {
                let before = t.checked_sub(1).map_or(0.0, |before| outputs[before * scenarios + scenario]);
                let output = outputs[t * scenarios + scenario];
                if output != 0.0 {
                    self.set_output(t, scenario, output, costs, &mut order, &mut point);
                }
                self.set_reserves(t, scenario, transition, [before, output], costs, &mut point);
                self.changes.fill(t, scenario, transition, output - before, &mut point);
            }
        }
        point
    }

    fn set_statuses(&self, t: usize, transition: Transition, last_stop: i32, costs: &[f64], point: &mut Point) {
        let (was_on, is_on) = (transition.was_on(), transition.is_on());
        let repeats = was_on == is_on && self.repeat_cost(t, is_on, costs) < 0.0;
        set(point, self.columns.is_on + t, is_on.into());
        set(point, self.columns.switch_off + t, (was_on && !is_on || repeats).into());
        if is_on && !was_on || repeats {
            set(point, self.columns.switch_on + t, 1.0);
            let options = self.starts.cheapest(t, if repeats { i32::MAX } else { last_stop }, costs);
            options.flatten().for_each(|position| set(point, position, 1.0));
        }
    }

    fn set_output(
        &self,
        t: usize,
        scenario: usize,
        output: f64,
        costs: &[f64],
        order: &mut Vec<(f64, usize, f64)>,
        point: &mut Point,
    ) {
        let segments = &self.rules.at(t, scenario).segments;
        let first = self.fill_order(t, scenario, costs, order);
        let floor: f64 = segments.iter().map(|segment| segment.1).sum();
        let mut left = output - floor;
        set(point, self.columns.outputs[scenario].prod_above + t, output);
        for &(_, k, width) in &*order {
            let least = if floor > 0.0 {
                segments.iter().find(|segment| segment.0 == k).map_or(0.0, |filled| filled.1)
            } else {
                0.0
            };
            set(point, first + k, least + left.min(width).max(0.0));
            left -= width;
        }
        self.tangents.fill_order(t, scenario, costs, order);
        let mut left = output;
        for &(_, position, width) in &*order {
            set(point, position, left.min(width).max(0.0));
            left -= width;
        }
    }

    /// A reserve that earns nothing is still held, so that a mix meets its requirement at a price of zero. Products
    /// that earn the same share it evenly.
    fn set_reserves(
        &self,
        t: usize,
        scenario: usize,
        transition: Transition,
        [q, p]: [f64; 2],
        costs: &[f64],
        point: &mut Point,
    ) {
        let rules = self.rules.at(t, scenario);
        let mut tiers = Tiers::default();
        for (products, room) in [(&rules.capped, rules.headroom[transition].cap - p), (&rules.downward, p)] {
            if room > 0.0 {
                tiers.price(products, t, costs);
                tiers.share(room).for_each(|(position, held)| set(point, position, held));
            }
        }
        if let Some(best) = self.best_product(t, scenario, costs) {
            let positions = rules.products.iter().map(|&product| self.columns.outputs[scenario].reserves[product] + t);
            let tied = positions.filter(|&position| costs[position] == costs[best]);
            let each = (rules.headroom[transition].highest(q) - p).max(0.0) / tied.clone().count() as f64;
            tied.for_each(|position| set(point, position, each));
        }
        if let Some((bands, [attainable, up, down])) =
            rules.flexiramp.as_ref().zip(self.columns.outputs[scenario].flexiramp)
        {
            let level_costs = self.flexiramp_costs(t, scenario, costs);
            let level = |nth: usize, is_high: bool| {
                if is_high { bands[nth][transition].highest(q) } else { bands[nth][transition].lowest(q) }
            };
            set(point, attainable + t, level(0, level_costs[0] <= 0.0));
            if let Some(from) = t.checked_sub(1) {
                set(point, up + from, level(1, level_costs[1] <= 0.0) - q);
                set(point, down + from, q - level(2, level_costs[2] < 0.0));
            }
        }
    }
}

#[inline]
fn set(point: &mut Point, position: usize, value: f64) {
    if value != 0.0 {
        point.push((position as u32, value));
    }
}
