//! Sums over draws. They are whole numbers, so they do not depend on the order in which draws are added.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

/// Energy is counted in this many parts of a MWh.
pub(super) const PARTS_OF_MWH: f64 = 1e4;

/// The sum of a count over the draws, and the sum of its squares.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Moments {
    pub sum: u64,
    /// Its high and its low 64 bits, since not all readers of JSON have more.
    squares: [u64; 2],
}

impl Moments {
    fn new(sum: u64, squares: u128) -> Self {
        Self { sum, squares: [(squares >> 64) as u64, squares as u64] }
    }

    pub fn squares(self) -> u128 {
        u128::from(self.squares[0]) << 64 | u128::from(self.squares[1])
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Tally {
    pub draws: usize,
    /// By zone, and last for the whole system: the steps with a shortfall, the days with one, and the energy not served.
    pub moments: Vec<[Moments; 3]>,
    /// By step, the draws that are short at it, and the energy that they do not serve.
    pub steps: BTreeMap<usize, [u64; 2]>,
}

impl Tally {
    pub fn new(zones: usize) -> Self {
        Self { draws: 0, moments: vec![Default::default(); zones + 1], steps: BTreeMap::new() }
    }

    /// Each shortfall is a step, a zone and its MWh, in the order of the steps. `days` has each step's.
    pub fn of_draw(zones: usize, shortfalls: &[(usize, usize, f64)], days: &[usize]) -> Self {
        let (mut counts, mut last, mut steps) = (vec![[0; 3]; zones + 1], vec![None; zones + 1], BTreeMap::new());
        for &(step, zone, energy) in shortfalls {
            let parts = (energy * PARTS_OF_MWH).round() as u64;
            steps.entry(step).or_insert([1, 0])[1] += parts;
            for area in [zone, zones] {
                let before = last[area].replace(step);
                counts[area][0] += u64::from(before != Some(step));
                counts[area][1] += u64::from(before.map(|before| days[before]) != Some(days[step]));
                counts[area][2] += parts;
            }
        }
        let moments =
            counts.into_iter().map(|counts| counts.map(|count| Moments::new(count, u128::from(count).pow(2))));
        Self { draws: 1, moments: moments.collect(), steps }
    }

    pub fn plus(mut self, other: Self) -> Self {
        self.draws += other.draws;
        for (own, more) in self.moments.iter_mut().flatten().zip(other.moments.into_iter().flatten()) {
            *own = Moments::new(own.sum.saturating_add(more.sum), own.squares().saturating_add(more.squares()));
        }
        for (step, [draws, energy]) in other.steps {
            let own = self.steps.entry(step).or_default();
            *own = [own[0] + draws, own[1].saturating_add(energy)];
        }
        self
    }
}
