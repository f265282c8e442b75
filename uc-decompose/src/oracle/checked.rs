//! An exact oracle from a fast one: a relaxation's best point is the block's own whenever it is feasible.

use super::{Oracle, Priced, SolverOracle};
use crate::settings::exact::TOLERANCE;

pub(crate) struct Checked {
    pub fast: Box<dyn Oracle>,
    pub exact: SolverOracle,
}

impl Oracle for Checked {
    fn minimise(&self, costs: &[f64], holds: &[Option<bool>], cutoff: f64) -> Priced {
        let priced = self.fast.minimise(costs, holds, cutoff);
        let is_optimal = |point: &Vec<(u32, f64)>| {
            let terms = point.iter().map(|&(position, value)| costs[position as usize] * value);
            let (cost, size) = terms.fold((0.0, 1.0), |(sum, size), term| (sum + term, size + term.abs()));
            cost <= priced.lower_bound + TOLERANCE * size && self.admits(point)
        };
        if priced.lower_bound >= cutoff || priced.point.as_ref().is_some_and(is_optimal) {
            return priced;
        }
        self.exact.minimise(costs, holds, cutoff)
    }

    fn admits(&self, point: &[(u32, f64)]) -> bool {
        self.exact.admits(point)
    }
}
