//! A storage unit's best plan at given prices, with its cost to date a convex function of its level.
//!
//! Least rates, and the ban on charging and discharging at once, are left out. A bound stays valid without them, and
//! schedules come from the model, which has them.

use super::convex::Convex;
use super::plan::Plan;
use crate::StorageUnit;

pub(super) struct Storage<'a> {
    pub unit: &'a StorageUnit,
    pub step_minutes: usize,
}

/// The way back through one step, in MWh.
struct Footprint {
    /// The lowest, the cheapest and the highest level before the step.
    before: [f64; 3],
    /// The level above which more comes from charging.
    charges_from: f64,
    /// The level above which more comes from discharging less.
    holds_from: f64,
}

impl Storage<'_> {
    /// `None` if its limits cannot be met.
    pub fn best_plan(&self, prices: &[f64]) -> Option<Plan> {
        let (unit, steps) = (self.unit, prices.len());
        let hours = self.step_minutes as f64 / 60.0;
        let gain = |t: usize| hours * unit.charge.efficiency[t];
        let drain = |t: usize| hours / unit.discharge.efficiency[t];
        let most_in = |t: usize| gain(t) * unit.charge.max_rate[t];
        let most_out = |t: usize| drain(t) * unit.discharge.max_rate[t];

        let [mut cost, mut allowed, mut sum] = [(); 3].map(|()| Convex::default());
        cost.reset(unit.initial_level, 0.0);
        let mut footprints = Vec::with_capacity(steps);
        for (t, price) in prices.iter().enumerate() {
            let before = [cost.start(), cost.minimum().0, cost.end()];
            let (buying, holding) =
                ((price + unit.charge.cost[t]) / gain(t), (price - unit.discharge.cost[t]) / drain(t));
            cost.stretch(1.0 - unit.loss_factor[t]);
            let charges_from = cost.where_slope_reaches(buying);
            cost.convolve(0.0, most_in(t), buying);
            let holds_from = cost.where_slope_reaches(holding) - most_out(t);
            cost.convolve(-most_out(t), most_out(t), holding);
            footprints.push(Footprint { before, charges_from, holds_from });

            let (least, most) = unit.level_limits(t, steps);
            allowed.reset(least, 0.0);
            allowed.extend(most, 0.0);
            (least <= most && sum.set_to_sum(&cost, &allowed)).then_some(())?;
            std::mem::swap(&mut cost, &mut sum);
        }

        let mut plan = Plan { cost: 0.0, is_on: Vec::new(), supply: vec![0.0; steps] };
        let mut level = cost.minimum().0;
        for (t, Footprint { before: [lowest, cheapest, highest], charges_from, holds_from }) in
            footprints.into_iter().enumerate().rev()
        {
            let taken = most_out(t) - (level - holds_from).clamp(0.0, most_out(t));
            let stored = (level + taken - charges_from).clamp(0.0, most_in(t));
            plan.supply[t] = taken / drain(t) - stored / gain(t);
            plan.cost += unit.discharge.cost[t] * taken / drain(t) + unit.charge.cost[t] * stored / gain(t);
            let kept = 1.0 - unit.loss_factor[t];
            level = if kept > 0.0 { ((level + taken - stored) / kept).clamp(lowest, highest) } else { cheapest };
        }
        Some(plan)
    }
}
