//! A column of the master problem: one point of a block.

use std::sync::Arc;

use crate::settings::master::REPLAY_MARGIN;
use crate::structure::Subproblem;
use crate::{Point, Priced};

pub(crate) struct Column {
    pub cost: f64,
    /// By the block's slots.
    pub supply: Box<[f64]>,
    pub decisions: Box<[bool]>,
    /// The prices and the holds at which it was best. They give its point again, and take far less memory.
    origin: (Box<[f64]>, Arc<[Option<bool>]>),
}

impl Column {
    pub fn is_same_as(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || (self.cost, &self.decisions, &self.supply) == (other.cost, &other.decisions, &other.supply)
    }

    /// `prices` are by the block's slots, and then perhaps by its decisions.
    pub fn reduced_cost(&self, prices: &[f64]) -> f64 {
        let (of_slots, of_decisions) = prices.split_at(self.supply.len());
        let decided = of_decisions.iter().zip(&self.decisions).map(|(price, &value)| price * f64::from(value));
        self.cost - dot(&self.supply, of_slots) - decided.sum::<f64>()
    }
}

/// Buffers that one thread reuses from block to block.
#[derive(Default)]
pub(crate) struct Workspace {
    costs: Vec<f64>,
    /// All zero between calls.
    values: Vec<f64>,
}

impl Subproblem {
    /// Solves the pricing problem, with c̄ = c − Aᵀy.
    pub fn minimise(&self, prices: &[f64], holds: &[Option<bool>], cutoff: f64, work: &mut Workspace) -> Priced {
        work.costs.clone_from(&self.costs);
        for entry in &self.entries {
            work.costs[entry.position as usize] -= entry.factor * prices[entry.slot as usize];
        }
        for (&position, price) in self.decisions.iter().zip(&prices[self.slots.len()..]) {
            work.costs[position] -= price;
        }
        self.oracle.minimise(&work.costs, holds, cutoff)
    }

    /// The oracle's lower bound on the least reduced cost, and its best column if there is one below the cutoff.
    pub fn best_column(
        &self,
        prices: &[f64],
        holds: &Arc<[Option<bool>]>,
        cutoff: f64,
        work: &mut Workspace,
    ) -> (f64, Option<Column>) {
        let Priced { lower_bound, point } = self.minimise(prices, holds, cutoff, work);
        (lower_bound, point.map(|point| self.column(&point, (prices.into(), holds.clone()), work)))
    }

    /// One of its columns' point, or another that was as good.
    pub fn point_of(&self, column: &Column, work: &mut Workspace) -> Option<Point> {
        let (prices, holds) = &column.origin;
        let reduced_cost = column.reduced_cost(prices);
        let cutoff = reduced_cost + REPLAY_MARGIN * (column.cost.abs() + reduced_cost.abs() + 1.0);
        self.minimise(prices, holds, cutoff, work).point
    }

    /// The column of a point that came from elsewhere.
    pub fn adopt(&self, point: &Point, work: &mut Workspace) -> Column {
        self.column(point, (vec![0.0; self.slots.len()].into(), self.fixed.clone()), work)
    }

    fn column(&self, point: &Point, origin: (Box<[f64]>, Arc<[Option<bool>]>), work: &mut Workspace) -> Column {
        let values = &mut work.values;
        values.resize(values.len().max(self.costs.len()), 0.0);
        let (mut cost, mut supply) = (0.0, vec![0.0; self.slots.len()].into_boxed_slice());
        for &(position, value) in point {
            values[position as usize] = value;
            cost += self.costs[position as usize] * value;
        }
        for entry in &self.entries {
            supply[entry.slot as usize] += entry.factor * values[entry.position as usize];
        }
        let decisions = self.decisions.iter().map(|&position| values[position] > 0.5).collect();
        point.iter().for_each(|&(position, _)| values[position as usize] = 0.0);
        Column { cost, supply, decisions, origin }
    }
}

/// Several running sums let the compiler use vector instructions.
pub(crate) fn dot(first: &[f64], second: &[f64]) -> f64 {
    let (first, first_rest) = first.as_chunks::<4>();
    let (second, second_rest) = second.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in first.iter().zip(second) {
        (0..4).for_each(|lane| sums[lane] += a[lane] * b[lane]);
    }
    sums.iter().sum::<f64>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}
