//! Minimises the augmented Lagrangian over one block's weights, by pairwise Frank–Wolfe steps (Lacoste-Julien and
//! Jaggi 2015, "On the global linear convergence of Frank–Wolfe optimization variants", *NeurIPS* 28).
//!
//! Each step moves weight from the column a in use with the highest reduced cost to the column b with the lowest:
//!
//! ```text
//! γ = min(λₐ, (c̄ₐ − c̄_b) / Σ slope × (s_b − sₐ)²),
//! ```
//!
//! where the sum is over the ports, s is a column's supply, and slope is how fast a port's price falls with supply.

use super::block::Block;
use super::column::dot;
use super::linking::Linking;
use crate::settings::master::MOST_PAIRS;

#[derive(Default)]
pub(crate) struct Scratch {
    prices: Vec<f64>,
    slopes: Vec<f64>,
    change: Vec<f64>,
    first_reduced_costs: Vec<f64>,
    reduced_costs: Vec<f64>,
    weights: Vec<f64>,
}

impl Block<'_> {
    /// Takes a few steps with prices linear in supply, and then as much of them as pays. Returns whether anything moved.
    pub fn reweigh(&mut self, linking: &mut Linking<'_>, scratch: &mut Scratch) -> bool {
        self.pairwise_frank_wolfe_steps(linking, scratch);
        let moves = || self.members.iter().zip(&scratch.weights).map(|(member, weight)| weight - member.weight);
        // The moves add up to zero, so the first member's value may come off each, which keeps more digits.
        let weighted = |value: &dyn Fn(usize) -> f64| -> f64 {
            moves().enumerate().map(|(nth, moved)| moved * (value(nth) - value(0))).sum()
        };
        let gain = -weighted(&|nth| scratch.first_reduced_costs[nth]);
        if gain <= 0.0 {
            return false;
        }
        let changes = self.differences.slots.iter().copied().zip(scratch.change.iter().copied());
        let share = linking.deliver_part(changes, weighted(&|nth| self.members[nth].column.cost), gain);
        for (member, &weight) in self.members.iter_mut().zip(&scratch.weights) {
            member.weight = if share == 1.0 { weight } else { member.weight + share * (weight - member.weight) };
        }
        true
    }

    fn pairwise_frank_wolfe_steps(&self, linking: &Linking<'_>, scratch: &mut Scratch) {
        let Scratch { prices, slopes, change, first_reduced_costs, reduced_costs, weights } = scratch;
        let slots = &self.differences.slots;
        let members = 0..self.members.len();
        let supply = |member: usize| &self.differences.supply[member * slots.len()..][..slots.len()];
        refill(prices, slots.iter().map(|&slot| linking.price(slot)));
        refill(weights, self.members.iter().map(|member| member.weight));
        refill(change, std::iter::repeat_n(0.0, slots.len()));
        for pair in 0..MOST_PAIRS {
            refill(reduced_costs, members.clone().map(|nth| self.members[nth].column.cost - dot(supply(nth), prices)));
            if pair == 0 {
                first_reduced_costs.clone_from(reduced_costs);
            }
            let by_cost = |a: &usize, b: &usize| reduced_costs[*a].total_cmp(&reduced_costs[*b]);
            let costliest = members.clone().filter(|&nth| weights[nth] > 0.0).max_by(by_cost);
            let Some((from, to)) = costliest.zip(members.clone().min_by(by_cost)) else { return };
            let saving = reduced_costs[from] - reduced_costs[to];
            if saving <= 1e-10 * reduced_costs[from].abs() {
                return;
            }
            if pair == 0 {
                refill(slopes, slots.iter().map(|&slot| linking.slope(slot)));
            }
            let extra = || supply(to).iter().zip(supply(from)).map(|(to, from)| to - from).zip(&*slopes);
            let curvature: f64 = extra().map(|(more, slope)| slope * more * more).sum();
            let step = if curvature > 0.0 { (saving / curvature).min(weights[from]) } else { weights[from] };
            weights[from] -= step;
            weights[to] += step;
            for (((more, slope), price), change) in extra().zip(&mut *prices).zip(&mut *change) {
                *price -= slope * step * more;
                *change += step * more;
            }
        }
    }
}

fn refill(buffer: &mut Vec<f64>, values: impl Iterator<Item = f64>) {
    buffer.clear();
    buffer.extend(values);
}
