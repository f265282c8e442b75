//! The lazy rows that the master problem has come up against, and the rows with [terms](super::Term) of blocks.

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
    /// A row that was derived from a lazy one has that one's, and so shares its slack.
    pub key: CutKey,
    /// If it has terms of blocks, the number that they know it by.
    pub number: Option<u32>,
    /// The slack that it shares with others, counted as supply.
    pub slack: f64,
    lower: f64,
    largest_factor: f64,
    /// For how many passes it has had no price.
    idle: usize,
}

impl PricedCut {
    /// Whether its factors count what is supplied through the slot.
    #[inline]
    pub fn counts(&self, slot: Slot) -> bool {
        slot.is_lone || self.number.is_none()
    }

    pub fn as_cut(&self) -> Cut {
        Cut { key: self.key, factors: self.factors.clone(), lower: self.lower, penalty: self.row.range.1 }
    }

    /// How much of its slack is paid for.
    pub fn paid(&self) -> f64 {
        self.slack + if self.row.is_capped() { self.row.deficit.max(0.0) } else { 0.0 }
    }

    pub fn is_idle(&self) -> bool {
        self.idle >= MOST_IDLE && self.row.price <= 0.0
    }
}

/// What the terms of blocks add to a new row.
#[derive(Clone, Copy)]
pub(crate) struct FromTerms {
    pub supply: f64,
    pub compliance: f64,
}

#[derive(Clone)]
pub(crate) struct Cuts {
    /// By group, in the order of their keys.
    groups: Vec<Vec<PricedCut>>,
    /// By number, the group and the position of each row with terms.
    places: Vec<(u32, u32)>,
}

impl Cuts {
    pub fn new(structure: &Structure) -> Self {
        Self { groups: vec![Vec::new(); structure.groups.len()], places: Vec::new() }
    }

    pub fn iter(&self) -> impl Iterator<Item = &PricedCut> {
        self.groups.iter().flatten()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut PricedCut> {
        self.groups.iter_mut().flatten()
    }

    /// Those that run over a port.
    #[inline]
    pub fn of(&self, slot: Slot) -> &[PricedCut] {
        self.groups.get(slot.group as usize).map_or(&[], Vec::as_slice)
    }

    #[inline]
    pub fn numbered(&self, number: u32) -> &Multiplier {
        let (group, position) = self.places[number as usize];
        &self.groups[group as usize][position as usize].row
    }

    #[inline]
    pub fn deliver(&mut self, slot: Slot, amount: f64) {
        if slot.group == Slot::TERMS {
            let (group, position) = self.places[slot.member as usize];
            self.groups[group as usize][position as usize].row.receive(amount);
        }
        for cut in self.groups.get_mut(slot.group as usize).into_iter().flatten().filter(|cut| cut.counts(slot)) {
            cut.row.receive(amount * cut.factors[slot.member as usize]);
        }
    }

    /// They add no more than this to the size of any port's price.
    pub fn price_bound(&self, group: usize) -> f64 {
        self.groups[group].iter().map(|cut| cut.row.price * cut.largest_factor).sum()
    }

    /// What they add to the price of each of a group's `count` ports.
    pub fn port_prices(&self, group: usize, count: usize) -> Vec<f64> {
        let mut prices = vec![0.0; count];
        for cut in self.groups[group].iter().filter(|cut| cut.row.price > 0.0) {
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

    pub fn retain(&mut self, is_kept: impl Fn(&PricedCut) -> bool) {
        self.groups.iter_mut().for_each(|cuts| cuts.retain(&is_kept));
        (0..self.groups.len()).for_each(|group| self.note_places(group));
    }

    /// `values` are what its factors count of its group's ports. Returns its number, if it has terms.
    pub fn add(&mut self, cut: Cut, values: &[f64], terms: Option<FromTerms>, structure: &Structure) -> Option<u32> {
        let Cut { key, factors, lower, penalty } = cut;
        let group = &structure.groups[key.group];
        let of_ports =
            || factors.iter().zip(&group.compliances).map(|(factor, compliance)| factor * factor * compliance).sum();
        let FromTerms { supply, compliance } =
            terms.unwrap_or_else(|| FromTerms { supply: 0.0, compliance: of_ports() });
        let compliance = compliance.max(group.least_compliance);
        let (at_origin, range) = (dot(&factors, &group.offsets), (0.0, penalty.min(HARD * group.price_scale)));
        let negligible = structure.negligible_cost / group.price_scale;
        let mut row = Multiplier::new(lower - at_origin, 0.0, range, compliance, negligible);
        row.receive(dot(&factors, values) - at_origin + supply);
        let largest_factor = factors.iter().fold(0.0, |most, factor| factor.abs().max(most));
        let number = terms.map(|_| self.places.len() as u32);
        self.places.extend(number.map(|_| (0, 0)));
        let cuts = &mut self.groups[key.group];
        let place = cuts.partition_point(|cut| cut.key < key);
        cuts.insert(place, PricedCut { row, factors, key, number, slack: 0.0, lower, largest_factor, idle: 0 });
        self.note_places(key.group);
        number
    }

    fn note_places(&mut self, group: usize) {
        for (position, cut) in self.groups[group].iter().enumerate() {
            if let Some(number) = cut.number {
                self.places[number as usize] = (group as u32, position as u32);
            }
        }
    }

    /// Whether the prices of the rows that share a slack add up to no more than its cost, as a bound needs.
    pub fn is_dual_feasible(&self) -> bool {
        let mut sharing = self.groups.iter().flat_map(|cuts| cuts.chunk_by(|a, b| a.key.slack == b.key.slack));
        sharing.all(|cuts| {
            cuts.iter().map(|cut| cut.row.price).sum::<f64>() <= (1.0 + DUAL_TOLERANCE) * cuts[0].row.range.1
        })
    }

    /// Sets each shared slack to the least that makes it so.
    pub fn settle_slacks(&mut self) {
        let sharing = self.groups.iter_mut().flat_map(|cuts| cuts.chunk_by_mut(|a, b| a.key.slack == b.key.slack));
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
