//! The lazy rows that the master problem has come up against.

use std::sync::Arc;

use super::column::dot;
use super::multiplier::Multiplier;
use crate::settings::interval::DUAL_TOLERANCE;
use crate::settings::lazy::{BISECTIONS, MOST_IDLE};
use crate::settings::multiplier::HARD;
use crate::structure::{Slot, Structure};
use crate::{Cut, CutKey};

#[derive(Clone)]
pub(crate) struct PricedCut {
    pub row: Multiplier,
    pub factors: Arc<[f64]>,
    pub key: CutKey,
    /// The slack that it shares with others, counted as supply.
    pub slack: f64,
    lower: f64,
    largest_factor: f64,
    /// For how many passes it has had no price.
    idle: usize,
}

impl PricedCut {
    pub fn as_cut(&self) -> Cut {
        Cut { key: self.key, factors: self.factors.clone(), lower: self.lower, penalty: self.row.range.1 }
    }
}

/// By group, in the order of their keys.
#[derive(Clone)]
pub(crate) struct Cuts(Vec<Vec<PricedCut>>);

impl Cuts {
    pub fn new(structure: &Structure) -> Self {
        Self(vec![Vec::new(); structure.groups.len()])
    }

    pub fn iter(&self) -> impl Iterator<Item = &PricedCut> {
        self.0.iter().flatten()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut PricedCut> {
        self.0.iter_mut().flatten()
    }

    /// Those that run over a port.
    #[inline]
    pub fn of(&self, slot: Slot) -> &[PricedCut] {
        self.0.get(slot.group as usize).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub fn deliver(&mut self, slot: Slot, amount: f64) {
        for cut in self.0.get_mut(slot.group as usize).into_iter().flatten() {
            cut.row.receive(amount * cut.factors[slot.member as usize]);
        }
    }

    /// They add no more than this to the size of any port's price.
    pub fn price_bound(&self, group: usize) -> f64 {
        self.0[group].iter().map(|cut| cut.row.price * cut.largest_factor).sum()
    }

    /// What they add to the price of each of a group's `count` ports.
    pub fn port_prices(&self, group: usize, count: usize) -> Vec<f64> {
        let mut prices = vec![0.0; count];
        for cut in self.0[group].iter().filter(|cut| cut.row.price > 0.0) {
            prices.iter_mut().zip(&*cut.factors).for_each(|(price, factor)| *price += cut.row.price * factor);
        }
        prices
    }

    pub fn update_multipliers(&mut self) {
        for cut in self.iter_mut() {
            cut.idle = if cut.row.price > 0.0 { 0 } else { cut.idle + 1 };
            cut.row.update();
        }
    }

    pub fn drop_idle(&mut self) {
        self.0.iter_mut().for_each(|cuts| cuts.retain(|cut| cut.idle < MOST_IDLE || cut.row.price > 0.0));
    }

    /// `values` are those of its group's ports.
    pub fn add(&mut self, Cut { key, factors, lower, penalty }: Cut, values: &[f64], structure: &Structure) {
        let group = &structure.groups[key.group];
        let compliance: f64 = factors.iter().zip(&group.compliances).map(|(factor, own)| factor * factor * own).sum();
        let (at_origin, range) = (dot(&factors, &group.offsets), (0.0, penalty.min(HARD * group.price_scale)));
        let negligible = structure.negligible_cost / group.price_scale;
        let mut row =
            Multiplier::new(lower - at_origin, 0.0, range, compliance.max(group.least_compliance), negligible);
        row.receive(dot(&factors, values) - at_origin);
        let largest_factor = factors.iter().fold(0.0, |most, factor| factor.abs().max(most));
        let place = self.0[key.group].partition_point(|cut| cut.key < key);
        self.0[key.group].insert(place, PricedCut { row, factors, key, slack: 0.0, lower, largest_factor, idle: 0 });
    }

    /// Whether the prices of the rows that share a slack add up to no more than its cost, as a bound needs.
    pub fn is_dual_feasible(&self) -> bool {
        let mut sharing = self.0.iter().flat_map(|cuts| cuts.chunk_by(|a, b| a.key.slack == b.key.slack));
        sharing.all(|cuts| {
            cuts.iter().map(|cut| cut.row.price).sum::<f64>() <= (1.0 + DUAL_TOLERANCE) * cuts[0].row.range.1
        })
    }

    /// Sets each shared slack to the least that makes it so.
    pub fn settle_slacks(&mut self) {
        let sharing = self.0.iter_mut().flat_map(|cuts| cuts.chunk_by_mut(|a, b| a.key.slack == b.key.slack));
        for cuts in sharing.filter(|cuts| cuts.len() > 1 || cuts[0].slack > 0.0) {
            let is_enough = |slack: f64| {
                cuts.iter().map(|cut| cut.row.price_after(slack - cut.slack)).sum::<f64>() <= cuts[0].row.range.1
            };
            let (mut too_little, mut enough) = (0.0, 0.0);
            if !is_enough(0.0) {
                enough = cuts.iter().map(|cut| cut.slack + cut.row.supply_to_free()).fold(0.0, f64::max) + 1.0;
                for _ in 0..BISECTIONS {
                    let middle = 0.5 * (too_little + enough);
                    *if is_enough(middle) { &mut enough } else { &mut too_little } = middle;
                }
            }
            for cut in cuts {
                cut.row.receive(enough - cut.slack);
                cut.slack = enough;
            }
        }
    }
}
