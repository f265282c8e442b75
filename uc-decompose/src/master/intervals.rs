//! The lone columns in the master problem. Those that no price has yet called for stay dormant, at no cost in time.

use std::collections::BTreeSet;

use super::linking::Linking;
use crate::settings::interval::{DUAL_TOLERANCE, FEW, MARGINAL, OVERRELAXATION, RUNAWAY};
use crate::structure::parts::Interval;
use crate::structure::{Dormant, Slot, Structure};

/// A lone column that is awake.
#[derive(Clone, Copy)]
pub(crate) struct Amount<'a> {
    pub interval: &'a Interval,
    pub terms: &'a [(Slot, f64)],
    /// From its origin.
    pub value: f64,
}

impl Amount<'_> {
    pub fn deliveries(&self, amount: f64) -> impl Iterator<Item = (Slot, f64)> + Clone {
        self.terms.iter().map(move |&(slot, factor)| (slot, amount * factor))
    }

    #[inline]
    pub fn reduced_cost(&self, linking: &Linking<'_>) -> f64 {
        self.interval.cost - self.terms.iter().map(|&(slot, factor)| factor * linking.price(slot)).sum::<f64>()
    }

    /// The end of its range at which that reduced cost is least.
    #[inline]
    fn best_end(&self, reduced_cost: f64) -> f64 {
        if reduced_cost < 0.0 { self.interval.range.1 } else { self.interval.range.0 }
    }

    /// Its reduced cost, and the value at which that is least. The value is infinite unless the sign is safe.
    pub fn minimiser(&self, linking: &Linking<'_>) -> (f64, f64) {
        let reduced_cost = self.reduced_cost(linking);
        let end = self.best_end(reduced_cost);
        let size = || self.terms.iter().map(|&(slot, factor)| (factor * linking.price(slot)).abs()).sum::<f64>();
        let is_zero = end.is_infinite() && reduced_cost.abs() <= DUAL_TOLERANCE * (size() + 1e-3);
        (reduced_cost, if is_zero { self.value } else { end })
    }

    /// A Newton step on the augmented Lagrangian, `overshoot` times as long. Returns whether it moved.
    pub fn step(&mut self, linking: &mut Linking<'_>, overshoot: f64) -> bool {
        let reduced_cost = self.reduced_cost(linking);
        let end = self.best_end(reduced_cost);
        if self.value == end || reduced_cost == 0.0 {
            return false;
        }
        let curvature: f64 = self.terms.iter().map(|&(slot, factor)| factor * factor * linking.slope(slot)).sum();
        let longest = if end.is_finite() { f64::INFINITY } else { self.interval.scale.max(self.value.abs()) };
        let newton = (-overshoot * reduced_cost / curvature).clamp(-longest, longest);
        let wanted = (self.value + newton).clamp(self.interval.range.0, self.interval.range.1);
        let change = wanted - self.value;
        let share = linking.deliver_part(self.deliveries(change), self.interval.cost * change, -reduced_cost * change);
        self.value = if share == 1.0 { wanted } else { self.value + share * change };
        true
    }
}

#[derive(Clone)]
pub(crate) struct Intervals<'a> {
    structure: &'a Structure,
    pub awake: Vec<Amount<'a>>,
    /// The positions among the awake of those that may move. The others sit out until the next full pass.
    pub active: Vec<usize>,
    /// The model's columns that were dormant and are now awake.
    pub woken: BTreeSet<u32>,
    /// The positions among the awake of those with an infinite end.
    unbounded: Vec<usize>,
}

impl<'a> Intervals<'a> {
    pub fn new(structure: &'a Structure) -> Self {
        let mut all =
            Self { structure, awake: Vec::new(), active: Vec::new(), woken: BTreeSet::new(), unbounded: Vec::new() };
        structure.intervals.iter().filter(|interval| !interval.is_dormant).for_each(|interval| all.wake(interval));
        all
    }

    fn amount(&self, interval: &'a Interval) -> Amount<'a> {
        Amount { interval, terms: self.structure.terms_of(interval), value: 0.0 }
    }

    fn wake(&mut self, interval: &'a Interval) {
        if interval.range.0.is_infinite() || interval.range.1.is_infinite() {
            self.unbounded.push(self.awake.len());
        }
        self.woken.extend(interval.is_dormant.then_some(interval.column));
        self.active.push(self.awake.len());
        self.awake.push(self.amount(interval));
    }

    /// Returns the sum of their least reduced costs, and that of the sizes of those. It also notes which are active.
    pub fn price_all(&mut self, linking: &Linking<'_>) -> (f64, f64) {
        let (mut sum, mut size, are_few) = (0.0, 0.0, self.awake.len() <= FEW);
        self.active.clear();
        for (nth, amount) in self.awake.iter().enumerate() {
            let (reduced_cost, value) = amount.minimiser(linking);
            sum += reduced_cost * value;
            size += (reduced_cost * value).abs();
            if are_few || amount.value != value || reduced_cost.abs() <= MARGINAL * amount.interval.cost.abs() {
                self.active.push(nth);
            }
        }
        (sum, size)
    }

    /// The bounded ones in groups, with their values, that would stay at an end if prices moved by this share.
    pub fn resting(&self, linking: &Linking<'_>, margin: f64) -> impl Iterator<Item = (usize, f64)> {
        self.awake.iter().filter_map(move |amount| {
            let (reduced_cost, value) = amount.minimiser(linking);
            let doubt = |&(slot, factor): &(Slot, f64)| {
                let scale =
                    self.structure.groups.get(slot.group as usize).map_or(f64::INFINITY, |group| group.price_scale);
                margin * factor.abs() * linking.price(slot).abs().max(scale)
            };
            let is_sure = amount.value == value && reduced_cost.abs() > amount.terms.iter().map(doubt).sum();
            is_sure.then_some((amount.interval.column as usize, amount.interval.origin + value))
        })
    }

    /// Wakes those that would leave their bound at the current prices. Returns whether there were any.
    pub fn wake_profitable(&mut self, linking: &Linking<'_>) -> bool {
        let (structure, before) = (self.structure, self.awake.len());
        for (nth, group) in structure.groups.iter().enumerate() {
            let listed = linking.listed_price_bound(nth);
            let bound = listed + linking.cuts.price_bound(nth);
            let near = &group.dormant[..group.dormant.partition_point(|dormant| dormant.threshold < bound)];
            let of_cuts = linking.cuts.port_prices(nth, if near.is_empty() { 0 } else { group.offsets.len() });
            let may_pay = |dormant: &&Dormant| dormant.threshold < listed + of_cuts[dormant.member as usize].abs();
            for &Dormant { position, .. } in near.iter().filter(may_pay) {
                let interval = &structure.intervals[position as usize];
                if !self.woken.contains(&interval.column)
                    && self.amount(interval).reduced_cost(linking) * interval.cost < 0.0
                {
                    self.wake(interval);
                }
            }
        }
        self.awake.len() > before
    }

    /// Moves each unbounded column whose reduced cost has the wrong sign until prices answer. Returns whether any had.
    pub fn repair_signs(&mut self, linking: &mut Linking<'_>) -> bool {
        let mut has_moved = false;
        for &nth in &self.unbounded {
            let amount = &mut self.awake[nth];
            if amount.minimiser(linking).1.is_infinite() {
                let is_free = amount.interval.range.0.is_infinite() && amount.interval.range.1.is_infinite();
                has_moved |= amount.step(linking, if is_free { 1.0 } else { OVERRELAXATION });
            }
        }
        has_moved
    }

    /// Whether some column seems to gain without end.
    pub fn has_runaway(&self) -> bool {
        self.unbounded
            .iter()
            .map(|&nth| &self.awake[nth])
            .any(|awake| awake.value.abs() > RUNAWAY * awake.interval.scale)
    }
}
