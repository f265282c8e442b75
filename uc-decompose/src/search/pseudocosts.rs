//! Reliability branching (Achterberg, Koch and Martin 2005, "Branching rules revisited", *Operations Research Letters*
//! 33(1)): a count is tried until it is known what it adds to the bound, per unit, in each direction.

use std::collections::HashMap;

use super::branching::{Classes, Count};
use crate::settings::tree::*;

#[derive(Clone, Copy, Default)]
struct Record {
    sums: [f64; 2],
    count: f64,
}

impl Record {
    fn add(&mut self, gains: [f64; 2]) {
        (self.sums, self.count) = ([0, 1].map(|side| self.sums[side] + gains[side]), self.count + 1.0);
    }

    fn mean(&self) -> [f64; 2] {
        self.sums.map(|sum| sum / self.count)
    }
}

#[derive(Default)]
pub(super) struct Pseudocosts {
    by_count: HashMap<(usize, usize), Record>,
    by_class: HashMap<usize, Record>,
    /// Per unit of stake.
    overall: Record,
}

impl Pseudocosts {
    /// `gains` are what the two branches added to the bound.
    pub fn note(&mut self, count: Count, gains: [f64; 2], classes: &Classes) {
        let per_unit = [0, 1].map(|side| gains[side] / count.distances()[side].max(LEAST_DISTANCE));
        self.by_count.entry((count.class, count.decision)).or_default().add(per_unit);
        self.by_class.entry(count.class).or_default().add(per_unit);
        self.overall.add(per_unit.map(|gain| gain / classes.stakes[count.class].max(f64::MIN_POSITIVE.sqrt())));
    }

    /// What the two branches are expected to add to the bound.
    fn gains(&self, count: Count, classes: &Classes) -> [f64; 2] {
        let known = self.by_count.get(&(count.class, count.decision)).or(self.by_class.get(&count.class));
        let by_stake = if self.overall.count > 0.0 { self.overall.mean() } else { [1.0; 2] };
        let optimism = 1.0 + CLASS_OPTIMISM * (classes.size(count.class) as f64).ln();
        let per_unit = known.map_or(by_stake.map(|gain| optimism * gain * classes.stakes[count.class]), Record::mean);
        [0, 1].map(|side| per_unit[side] * count.distances()[side])
    }

    /// The counts that are worth trying, the most promising first.
    pub fn shortlist(&self, counts: Vec<Count>, classes: &Classes, most: usize, noise: f64) -> Vec<Count> {
        let expected = |count: Count| score(self.gains(count, classes), noise);
        let mut ranked: Vec<(f64, Count)> = counts.into_iter().map(|count| (expected(count), count)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut chosen: Vec<Count> = Vec::new();
        for (_, count) in ranked {
            // Neighbouring decisions with one value come from the same columns, so one speaks for the others.
            let is_twin = |other: &Count| {
                (other.value - count.value).abs() < WHOLE_COUNT && other.decision.abs_diff(count.decision) <= TWIN_REACH
            };
            if !chosen.iter().any(is_twin) {
                chosen.push(count);
            }
            let known = self.by_count.get(&(count.class, count.decision));
            if chosen.len() == most || known.is_some_and(|known| known.count >= RELIABLE) {
                break;
            }
        }
        chosen
    }
}

/// The product rule. Gains under `noise` count as that.
pub(super) fn score(gains: [f64; 2], noise: f64) -> f64 {
    gains[0].max(noise) * gains[1].max(noise)
}
