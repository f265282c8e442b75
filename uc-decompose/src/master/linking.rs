//! The linking rows, and the prices that they make at the ports.

use super::cuts::Cuts;
use super::multiplier::Multiplier;
use crate::settings::master::{MOST_BACKTRACKS, OVERSHOOT};
use crate::settings::multiplier::{HARD, STRICT_DEFICIT};
use crate::structure::{LinkingRow, Slot, Structure};

#[derive(Clone)]
pub(crate) struct Linking<'a> {
    structure: &'a Structure,
    /// By the structure's rows.
    pub listed: Vec<Multiplier>,
    pub cuts: Cuts,
}

impl<'a> Linking<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        let multiplier = |row: &LinkingRow| {
            let hard = HARD * row.price_scale;
            let range = (row.range.0.max(-hard).min(row.range.1), row.range.1.min(hard).max(row.range.0));
            let negligible = structure.negligible_cost / row.price_scale;
            Multiplier::new(row.demand, row.first_price, range, row.compliance, negligible)
        };
        Self { structure, listed: structure.rows.iter().map(multiplier).collect(), cuts: Cuts::new(structure) }
    }

    pub fn rows(&self) -> impl Iterator<Item = &Multiplier> {
        self.listed.iter().chain(self.cuts.iter().map(|cut| &cut.row))
    }

    /// Sums over a port's rows, with its factor in each.
    #[inline]
    fn sum_over(&self, slot: Slot, term: impl Fn(&Multiplier, f64) -> f64) -> f64 {
        if slot.group == Slot::TERMS {
            return term(self.cuts.numbered(slot.member), 1.0);
        }
        let mut sum = 0.0;
        for &(row, factor) in self.structure.links(slot) {
            sum += term(&self.listed[row as usize], factor);
        }
        for cut in self.cuts.of(slot).iter().filter(|cut| cut.counts(slot)) {
            sum += term(&cut.row, cut.factors[slot.member as usize]);
        }
        sum
    }

    #[inline]
    pub fn price(&self, slot: Slot) -> f64 {
        self.sum_over(slot, |row, factor| row.price * factor)
    }

    /// How fast the port's price falls with supply.
    #[inline]
    pub fn slope(&self, slot: Slot) -> f64 {
        self.sum_over(slot, |row, factor| row.slope() * factor * factor)
    }

    #[inline]
    pub fn deliver(&mut self, slot: Slot, amount: f64) {
        for &(row, factor) in self.structure.links(slot) {
            self.listed[row as usize].receive(amount * factor);
        }
        self.cuts.deliver(slot, amount);
    }

    /// A backtracking line search: delivers about as much of a change as pays, and returns that share. `gain` is what
    /// the whole would earn above its cost if prices stood still.
    pub fn deliver_part(&mut self, changes: impl Iterator<Item = (Slot, f64)> + Clone, cost: f64, gain: f64) -> f64 {
        let changes = changes.filter(|change| change.1 != 0.0);
        let gain_at = |share: f64| {
            let earned = |(slot, amount): (Slot, f64)| {
                amount * self.sum_over(slot, |row, factor| row.price_after(share * amount * factor) * factor)
            };
            changes.clone().map(earned).sum::<f64>() - cost
        };
        let mut share = 1.0;
        for _ in 0..MOST_BACKTRACKS {
            match gain_at(share) {
                remaining if remaining < -OVERSHOOT * gain => share *= gain / (gain - remaining),
                _ => break,
            }
        }
        changes.for_each(|(slot, amount)| self.deliver(slot, share * amount));
        share
    }

    /// Asks for more than the deficit that a mix may be left with. Bounds then prove nothing.
    pub fn pad(&mut self, count: f64) {
        let is_shared = |row: &LinkingRow| row.range.0 >= 0.0 || row.first_price > 0.0;
        // Only a row that decisions supply can need another. Others may have no room at all.
        let mut is_supplied = vec![false; self.listed.len()];
        let slots = self.structure.blocks.iter().flat_map(|block| &block.slots);
        slots.flat_map(|&slot| self.structure.links(slot)).for_each(|link| is_supplied[link.0 as usize] = true);
        self.structure.blocks.iter().flat_map(|block| &block.own_rows).for_each(|row| is_supplied[row.2] = false);
        for ((row, given), is_supplied) in self.listed.iter_mut().zip(&self.structure.rows).zip(is_supplied) {
            if is_shared(given) && is_supplied {
                row.pad(count);
            }
        }
    }

    pub fn update_multipliers(&mut self) {
        self.listed.iter_mut().for_each(Multiplier::update);
        self.cuts.update_multipliers();
    }

    /// What the deficits and surpluses that should not be there are worth.
    pub fn unmet_value(&self) -> f64 {
        self.rows().filter(|row| !row.is_capped()).map(|row| (row.price * row.deficit).abs()).sum()
    }

    pub fn has_open_deficit(&self, is_strict: bool) -> bool {
        let any_is_short =
            |shortage: fn(&Multiplier) -> f64| self.rows().any(|row| shortage(row) > STRICT_DEFICIT * row.negligible);
        self.rows().any(Multiplier::is_climbing)
            || is_strict && any_is_short(Multiplier::shortage) && any_is_short(|row| row.mean_shortage)
    }

    pub fn restart_means(&mut self) {
        let cuts = self.cuts.iter_mut().map(|cut| &mut cut.row);
        self.listed.iter_mut().chain(cuts).for_each(|row| row.mean_shortage = row.shortage());
    }

    /// A row with no slack that seems impossible to meet.
    pub fn runaway_row(&self) -> Option<&LinkingRow> {
        let mut rows = self.listed.iter().zip(&self.structure.rows);
        rows.find(|(row, given)| row.price.abs() >= HARD * given.price_scale).map(|(_, given)| given)
    }

    /// The listed rows add no more than this to the size of any port's price in the group.
    pub fn listed_price_bound(&self, group: usize) -> f64 {
        let rows = self.structure.groups[group].rows.iter();
        rows.map(|&(row, factor)| self.listed[row as usize].price.abs() * factor).sum()
    }
}
