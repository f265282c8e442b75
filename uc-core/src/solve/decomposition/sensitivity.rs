//! What the prices say of the model's variables: which statuses no good schedule changes, and about where outputs lie.

use super::master::Master;

impl Master<'_> {
    /// By thermal unit and step the status that every schedule has unless it costs `ceiling` or more.
    ///
    /// The Lagrangian bound is a sum over units. A schedule with another status than a unit's best plan therefore
    /// costs at least the bound, plus what that status adds to the unit's least net cost.
    pub fn settled_statuses(&mut self, ceiling: f64) -> Vec<Vec<Option<bool>>> {
        let (room, deadline) = (ceiling - self.pass(), self.deadline.clone());
        let mut settled = self.each_block(|block, coupling, work| {
            let (prices, mut status) = (block.prices(coupling), block.status.to_vec());
            let Some(unit) = block.thermal().filter(|_| !deadline.has_passed()) else { return status };
            let Some(best) = unit.best_plan(&prices, &status, f64::INFINITY, work) else { return status };
            let (cutoff, mut is_open) = (best.proven + room, vec![false; status.len()]);
            for t in 0..status.len() {
                if status[t].is_some() || is_open[t] {
                    continue;
                }
                status[t] = Some(!best.is_on[t]);
                let other = unit.best_plan(&prices, &status, cutoff, work);
                status[t] = other.is_none().then_some(best.is_on[t]);
                let differences = other.iter().flat_map(|other| other.is_on.iter().zip(&best.is_on));
                differences.zip(&mut is_open).for_each(|((other, best), is_open)| *is_open |= other != best);
            }
            status
        });
        settled.truncate(self.scenario.thermal_units.len());
        settled
    }

    /// By thermal unit and step, the range of its output: in the mix, and at prices up to this share away, under the
    /// mix's [commitment](Self::commitment).
    pub fn output_ranges(&self, margin: f64) -> Vec<Vec<(f64, f64)>> {
        let (mut held, steps) = (self.clone(), self.scenario.steps);
        for (unit, is_on) in self.commitment().into_iter().enumerate() {
            held.hold(unit, &is_on.into_iter().map(Some).collect::<Vec<_>>());
        }
        let mut ranges = held.each_block(|block, coupling, work| {
            let (prices, typical) = (block.prices(coupling), coupling.typical_price);
            let moved = [-margin, margin].map(|share| {
                let energy = prices[..steps].iter().map(|price| price + share * price.abs().max(typical));
                let moved: Vec<f64> = energy.chain(prices[steps..].iter().copied()).collect();
                block.thermal()?.best_plan(&moved, &block.status, f64::INFINITY, work)
            });
            let in_use = block.members.iter().filter(|member| member.weight > 0.0).map(|member| &*member.plan);
            let plans = in_use.chain(moved.iter().flatten());
            let range = |t: usize| {
                let outputs = plans.clone().map(|plan| plan.supply[t]);
                outputs
                    .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), output| (low.min(output), high.max(output)))
            };
            (0..steps).map(range).collect()
        });
        ranges.truncate(self.scenario.thermal_units.len());
        ranges
    }

    /// Whether a price has reached the penalty for curtailment there.
    pub fn is_strained(&self, bus: usize, step: usize) -> bool {
        self.offers.strained.contains(&(bus, step))
    }
}
