//! A storage unit's reserves at one step, where only its rates limit them. With charge c and discharge d, the row is
//!
//! ```text
//! a c + b d + Σ y ≤ R,   y ≥ 0.
//! ```
//!
//! All the room goes to the y that earns most, ρ ≥ 0 for each MW. That is worth ρ(R − a c − b d), which is linear in the rates,
//! so the unit's program can take it in as a change of their costs.

use uc_decompose::{BlockView, Point};

pub(super) struct SpareRoom {
    /// The positions of the two rates, each with its factor.
    rates: [(usize, f64); 2],
    /// R.
    limit: f64,
    /// The positions of the y.
    pub reserves: Vec<usize>,
}

impl SpareRoom {
    /// `rates` are the positions of a step's two, each with its range. `is_free` says whether a position is in no other row
    /// of the block that matters, and unknown to its program.
    pub fn read(
        block: &BlockView<'_>,
        row: usize,
        rates: [(usize, (f64, f64)); 2],
        is_free: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let (lower, limit) = block.problem().row_bounds(row);
        let factor = |position: usize| block.terms(row).find(|term| term.0 == position).map_or(0.0, |term| term.1);
        let ends = rates.map(|(position, (least, most))| (factor(position) * least, factor(position) * most));
        let (least, most) = ends.iter().fold((0.0, 0.0), |(least, most), &(a, b)| (least + a.min(b), most + a.max(b)));
        let others = || block.terms(row).filter(|term| rates.iter().all(|rate| rate.0 != term.0));
        let can_take_all =
            |position: usize| block.bounds(position).0 == 0.0 && block.bounds(position).1 >= limit - least;
        let fits = others().all(|(position, factor)| factor == 1.0 && is_free(position) && can_take_all(position));
        (fits && lower == f64::NEG_INFINITY && limit.is_finite() && most <= limit && others().next().is_some()).then(
            || Self {
                rates: rates.map(|(position, _)| (position, factor(position))),
                limit,
                reserves: others().map(|term| term.0).collect(),
            },
        )
    }

    /// The position of the reserve that gets the room. One that earns nothing still does, which keeps its price at zero.
    fn taker(&self, costs: &[f64]) -> Option<usize> {
        self.reserves
            .iter()
            .copied()
            .filter(|&position| costs[position] <= 0.0)
            .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
    }

    /// Adds to the rates' costs what they take from the reserve, and returns the cost at rates of zero.
    pub fn charge_rates(&self, costs: &mut [f64]) -> f64 {
        let cost = self.taker(costs).map_or(0.0, |position| costs[position]);
        self.rates.iter().for_each(|&(position, factor)| costs[position] -= cost * factor);
        cost * self.limit
    }

    /// Adds the reserve that goes with these values of the two rates.
    pub fn fill(&self, costs: &[f64], rates: [f64; 2], point: &mut Point) {
        let room = self.limit - self.rates[0].1 * rates[0] - self.rates[1].1 * rates[1];
        point.extend(self.taker(costs).filter(|_| room > 0.0).map(|position| (position as u32, room)));
    }
}
