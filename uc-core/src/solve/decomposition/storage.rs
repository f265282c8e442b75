//! A storage unit's best plan at given prices, with its cost to go a convex function of its level.
//!
//! The recursion runs backwards and the plan is then played forwards, so losses shrink rounding errors rather than
//! magnify them. Least rates, and the ban on charging and discharging at once, are left out. A bound stays valid without
//! them, and schedules come from the model, which has them.

use super::convex::Convex;
use super::plan::Plan;
use crate::StorageUnit;

/// A step that keeps less of the level than this keeps none.
const NOTHING_KEPT: f64 = 1e-14;

pub(super) struct Storage<'a> {
    pub unit: &'a StorageUnit,
    pub step_minutes: usize,
}

impl Storage<'_> {
    /// `None` if its limits cannot be met.
    pub fn best_plan(&self, prices: &[f64]) -> Option<Plan> {
        let (unit, steps) = (self.unit, prices.len());
        let hours = self.step_minutes as f64 / 60.0;
        let kept = |t: usize| 1.0 - unit.loss_factor[t];
        let gain = |t: usize| hours * unit.charge.efficiency[t];
        let drain = |t: usize| hours / unit.discharge.efficiency[t];
        let most_in = |t: usize| gain(t) * unit.charge.max_rate[t];
        let most_out = |t: usize| drain(t) * unit.discharge.max_rate[t];
        let buying = |t: usize| (prices[t] + unit.charge.cost[t]) / gain(t);
        let holding = |t: usize| (prices[t] - unit.discharge.cost[t]) / drain(t);

        // The levels that can be reached before each step, and after the last.
        let mut reach = vec![(unit.initial_level, unit.initial_level)];
        for t in 0..steps {
            let ((least, most), (floor, ceiling)) = (reach[t], unit.level_limits(t, steps));
            let next = (floor.max(kept(t) * least - most_out(t)), ceiling.min(kept(t) * most + most_in(t)));
            (next.0 <= next.1 + 1e-9).then_some(())?;
            reach.push(next);
        }

        let [mut cost, mut allowed, mut sum] = [(); 3].map(|()| Convex::default());
        cost.reset(reach[steps].0, 0.0);
        cost.extend(reach[steps].1, 0.0);
        // By step, the levels up to which it pays to charge, and to hold back from discharging.
        let mut targets = vec![(0.0, 0.0); steps];
        for t in (0..steps).rev() {
            targets[t] = (cost.where_slope_reaches(-buying(t)), cost.where_slope_reaches(-holding(t)));
            cost.convolve(0.0, most_out(t), -holding(t));
            cost.convolve(-most_in(t), most_in(t), -buying(t));
            cost.add_constant(buying(t) * most_in(t));
            allowed.reset(kept(t) * reach[t].0, 0.0);
            allowed.extend(kept(t) * reach[t].1, 0.0);
            sum.set_to_sum(&cost, &allowed).then_some(())?;
            std::mem::swap(&mut cost, &mut sum);
            if kept(t) > NOTHING_KEPT {
                cost.stretch(1.0 / kept(t));
            } else {
                cost.reset(reach[t].0, cost.minimum().1);
                cost.extend(reach[t].1, 0.0);
            }
        }

        let mut plan = Plan { cost: 0.0, is_on: Vec::new(), supply: vec![0.0; steps], proven: cost.minimum().1 };
        let mut level = unit.initial_level;
        for (t, (charges_to, holds_to)) in targets.into_iter().enumerate() {
            level = kept(t) * level - most_out(t);
            let mut raise = |target: f64, most: f64| {
                let rise = (target - level).clamp(0.0, most);
                level += rise;
                rise
            };
            let (stored, held) = match buying(t) < holding(t) {
                true => (raise(charges_to, most_in(t)), raise(holds_to, most_out(t))),
                false => {
                    let held = raise(holds_to, most_out(t));
                    (raise(charges_to, most_in(t)), held)
                }
            };
            let (charge, discharge) = (stored / gain(t), (most_out(t) - held) / drain(t));
            plan.supply[t] = discharge - charge;
            plan.cost += unit.discharge.cost[t] * discharge + unit.charge.cost[t] * charge;
        }
        Some(plan)
    }
}
