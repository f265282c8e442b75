//! A block in the restricted master problem: a convex combination of the columns that it has proposed.

use std::sync::Arc;

use super::column::Workspace;
use super::linking::Linking;
use crate::master::Column;
use crate::settings::master::{LEAST_IMPROVEMENT, MOST_IDLE, SETTLED_AFTER};
use crate::structure::{Slot, Subproblem};

#[derive(Clone)]
pub(crate) struct Member {
    pub column: Arc<Column>,
    /// λ.
    pub weight: f64,
    /// For how many passes it has had no weight.
    pub idle: usize,
}

/// Searches copy it often, so it shares what it can.
#[derive(Clone)]
pub(crate) struct Block<'a> {
    pub subproblem: &'a Subproblem,
    /// By decision, the value that the model or a search holds it to.
    pub holds: Arc<[Option<bool>]>,
    pub members: Vec<Member>,
    /// Σ λ. It is 1, except while identical blocks are [merged](super::merging) into one.
    pub copies: usize,
    /// Each with the number of its row.
    pub terms: Arc<[(u32, Term)]>,
    pub differences: Arc<Differences>,
    /// For how many passes it has had no new column.
    quiet: usize,
}

impl<'a> Block<'a> {
    pub fn new(subproblem: &'a Subproblem) -> Self {
        Self {
            subproblem,
            holds: subproblem.fixed.clone(),
            members: Vec::new(),
            copies: 1,
            terms: Arc::default(),
            differences: Arc::default(),
            quiet: 0,
        }
    }

    /// By slot, and then, if any term has a price, by decision.
    pub fn prices(&self, linking: &Linking<'_>) -> Vec<f64> {
        let slots = &self.subproblem.slots;
        let mut prices: Vec<f64> = slots.iter().map(|&slot| linking.price(slot)).collect();
        for &(row, term) in self.terms.iter() {
            let price = linking.cuts.numbered(row).price;
            if price > 0.0 {
                prices.resize(slots.len() + self.holds.len(), 0.0);
                term.supply.into_iter().for_each(|(slot, factor)| prices[slot] += price * factor);
                term.decision.into_iter().for_each(|(nth, factor)| prices[slots.len() + nth] += price * factor);
            }
        }
        prices
    }

    pub fn set_terms(&mut self, terms: Arc<[(u32, Term)]>) {
        (self.terms, self.quiet) = (terms, 0);
        self.differences = Arc::new(Differences::of(self));
    }

    pub fn cost(&self) -> f64 {
        self.mean(|column| column.cost)
    }

    pub fn reduced_cost(&self, prices: &[f64]) -> f64 {
        self.mean(|column| column.reduced_cost(prices))
    }

    /// The mix's value of something that each column has.
    pub fn mean(&self, of: impl Fn(&Column) -> f64) -> f64 {
        self.members.iter().map(|member| member.weight * of(&member.column)).sum()
    }

    /// What the mix supplies to each port.
    pub fn deliveries(&self) -> impl Iterator<Item = (Slot, f64)> {
        let slots = self.subproblem.slots.iter().enumerate();
        let terms = self.terms.iter().map(|(row, term)| (Slot::of_terms(*row), self.mean(|column| term.of(column))));
        slots.map(|(nth, &slot)| (slot, self.mean(|column| column.supply[nth]))).chain(terms)
    }

    /// By decision, its value in the mix.
    pub fn shares(&self) -> Vec<f64> {
        let mut shares = vec![0.0; self.holds.len()];
        for Member { column, weight, .. } in &self.members {
            shares.iter_mut().zip(&column.decisions).for_each(|(share, &value)| *share += weight * f64::from(value));
        }
        shares
    }

    /// Whether it is unlikely to have a new column.
    pub fn is_settled(&self) -> bool {
        self.copies == 0 || self.quiet >= SETTLED_AFTER && self.members.len() == 1
    }

    /// Adds the best column at these prices if it is new, and returns the oracle's bound on the least reduced cost
    /// of its copies together.
    pub fn price_column(&mut self, prices: &[f64], work: &mut Workspace) -> f64 {
        let known = self.members.iter().map(|member| member.column.reduced_cost(prices)).fold(f64::INFINITY, f64::min);
        if self.subproblem.is_constant && known.is_finite() {
            self.quiet = SETTLED_AFTER;
            return self.copies as f64 * known;
        }
        let cutoff = if known.is_finite() { known - LEAST_IMPROVEMENT * known.abs().max(1e-3) } else { known };
        let (lower_bound, column) = self.subproblem.best_column(prices, &self.holds, cutoff, work);
        let column = column.filter(|column| column.reduced_cost(prices) < cutoff);

        let before = self.members.len();
        self.members.iter_mut().for_each(|member| member.idle = if member.weight > 0.0 { 0 } else { member.idle + 1 });
        self.members.retain(|member| member.idle <= MOST_IDLE);
        self.quiet = if column.is_some() { 0 } else { self.quiet + 1 };
        self.members.extend(column.map(|column| Member {
            column: Arc::new(column),
            weight: f64::from(before == 0),
            idle: 0,
        }));
        if self.quiet == 0 || self.members.len() < before {
            self.differences = Arc::new(Differences::of(self));
        }
        if lower_bound.is_nan() { f64::NEG_INFINITY } else { self.copies as f64 * lower_bound.min(cutoff) }
    }

    /// Holds its decisions to other values. Returns false, and changes nothing, if it has no such point.
    pub fn hold(&mut self, holds: &[Option<bool>], linking: &mut Linking<'_>) -> bool {
        let mut held = Self { holds: holds.into(), quiet: 0, ..self.clone() };
        let obeys = |column: &Column| column.decisions.iter().zip(holds).all(|(&value, hold)| *hold != Some(!value));
        held.members.retain(|member| obeys(&member.column));
        if held.members.len() < self.members.len() {
            let total: f64 = held.members.iter().map(|member| member.weight).sum();
            if total > 1e-9 {
                held.members.iter_mut().for_each(|member| member.weight /= total);
                held.differences = Arc::new(Differences::of(&held));
            } else {
                held.members.clear();
                held.price_column(&self.prices(linking), &mut Workspace::default());
                if held.members.is_empty() {
                    return false;
                }
            }
            held.deliveries().zip(self.deliveries()).for_each(|(now, before)| linking.deliver(now.0, now.1 - before.1));
        }
        *self = held;
        true
    }
}

/// The ports where a block's columns differ.
#[derive(Default)]
pub(crate) struct Differences {
    pub slots: Vec<Slot>,
    /// By member, its supply to those.
    pub supply: Vec<f64>,
}

impl Differences {
    pub fn of(block: &Block<'_>) -> Self {
        let (slots, columns) = (&block.subproblem.slots, || block.members.iter().map(|member| &*member.column));
        let supply_of = |column: &Column, nth: usize| match column.supply.get(nth) {
            Some(&supply) => supply,
            None => block.terms[nth - slots.len()].1.of(column),
        };
        let differs = |&nth: &usize| {
            columns().skip(1).any(|column| supply_of(column, nth) != supply_of(&block.members[0].column, nth))
        };
        let open: Vec<usize> = (0..slots.len() + block.terms.len()).filter(differs).collect();
        let mut supply = Vec::with_capacity(open.len() * block.members.len());
        columns().for_each(|column| supply.extend(open.iter().map(|&nth| supply_of(column, nth))));
        let slot = |&nth: &usize| match slots.get(nth) {
            Some(&slot) => slot,
            None => Slot::of_terms(block.terms[nth - slots.len()].0),
        };
        Self { slots: open.iter().map(slot).collect(), supply }
    }
}

/// A block's part in such a row: a multiple of its supply to one slot, and of one decision.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Term {
    /// The slot, and its factor.
    pub supply: Option<(usize, f64)>,
    /// The decision, and its factor.
    pub decision: Option<(usize, f64)>,
}

impl Term {
    #[inline]
    pub fn of(&self, column: &Column) -> f64 {
        self.supply.map_or(0.0, |(slot, factor)| factor * column.supply[slot])
            + self.decision.map_or(0.0, |(nth, factor)| factor * f64::from(column.decisions[nth]))
    }
}
