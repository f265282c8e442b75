//! The flow limits that the master problem has come up against.

use std::collections::HashMap;
use std::sync::Arc;

use super::plan::dot;
use super::priced_row::PricedRow;
use crate::Result;
use crate::formulation::{FlowLimit, Transmission};
use crate::network::largest;

#[derive(Clone)]
pub(super) struct Limit {
    pub row: PricedRow,
    pub key: FlowLimit,
    /// The overflow that it shares with its line's other limits, counted as supply.
    pub overflow: f64,
    /// Where its factor is among each bus's.
    direction: usize,
    /// For how many passes it has had no price.
    idle: usize,
}

/// One line, one way, with or without a contingency.
struct Direction {
    /// By bus, as in [`Directions`], but laid out for a pass over the buses.
    factors: Vec<f64>,
    /// By step, the room that the fixed loads take.
    taken: Vec<f64>,
    /// The mean square of its factors, weighted by capacity.
    spread: f64,
    largest_factor: f64,
}

/// What copies of a master problem share, until one of them meets a new direction.
#[derive(Clone)]
struct Directions {
    list: Vec<Arc<Direction>>,
    position: HashMap<(usize, Option<usize>, bool), usize>,
    /// By bus and direction, the room that one more MW there leaves.
    factors: Vec<Vec<f64>>,
    /// By bus.
    capacity_shares: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Limits<'a> {
    transmission: &'a Transmission,
    /// Each step's, in the order of their keys.
    by_step: Vec<Vec<Limit>>,
    directions: Arc<Directions>,
    stiffness: f64,
}

impl<'a> Limits<'a> {
    pub fn new(transmission: &'a Transmission, capacity_shares: Vec<f64>, stiffness: f64) -> Self {
        let factors = vec![Vec::new(); capacity_shares.len()];
        let directions = Arc::new(Directions { list: Vec::new(), position: HashMap::new(), factors, capacity_shares });
        Self { transmission, by_step: vec![Vec::new(); transmission.network.data().steps], directions, stiffness }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Limit> {
        self.by_step.iter().flatten()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Limit> {
        self.by_step.iter_mut().flatten()
    }

    /// How many limits the steps before this one have.
    pub fn count_before(&self, step: usize) -> usize {
        self.by_step[..step].iter().map(Vec::len).sum()
    }

    pub fn capacity_shares(&self) -> &[f64] {
        &self.directions.capacity_shares
    }

    pub fn holds(&self, key: &FlowLimit) -> bool {
        self.by_step[key.step].binary_search_by_key(key, |limit| limit.key).is_ok()
    }

    /// A step's rows, with a bus's factor in each.
    #[inline]
    pub fn supplied_by(&self, bus: usize, step: usize) -> impl Iterator<Item = (&PricedRow, f64)> {
        let factors = &self.directions.factors[bus];
        self.by_step[step].iter().map(move |limit| (&limit.row, factors[limit.direction]))
    }

    #[inline]
    pub fn deliver(&mut self, bus: usize, step: usize, amount: f64) {
        let factors = &self.directions.factors[bus];
        self.by_step[step].iter_mut().for_each(|limit| limit.row.receive(amount * factors[limit.direction]));
    }

    /// No bus's price is further than this from its island's.
    pub fn most_congestion(&self, step: usize) -> f64 {
        self.by_step[step]
            .iter()
            .map(|limit| limit.row.price * self.directions.list[limit.direction].largest_factor)
            .sum()
    }

    pub fn move_anchors(&mut self) {
        for limit in self.by_step.iter_mut().flatten() {
            limit.idle = if limit.row.price > 0.0 { 0 } else { limit.idle + 1 };
            limit.row.move_anchor();
        }
    }

    /// Forgets the limits that have had no price for this many passes.
    pub fn drop_idle(&mut self, passes: usize) {
        self.by_step.iter_mut().for_each(|limits| limits.retain(|limit| limit.idle < passes || limit.row.price > 0.0));
    }

    /// Sets each line's overflow so that the prices of its limits add up to no more than its penalty.
    pub fn settle_overflows(&mut self) {
        let lines = self.by_step.iter_mut().flat_map(|limits| limits.chunk_by_mut(|a, b| a.key.line == b.key.line));
        for limits in lines.filter(|limits| limits.len() > 1 || limits[0].overflow > 0.0) {
            let is_enough = |overflow: f64| {
                let prices = limits.iter().map(|limit| limit.row.price_after(overflow - limit.overflow));
                prices.sum::<f64>() <= limits[0].row.range.1
            };
            let (mut too_little, mut enough) = (0.0, 0.0);
            if !is_enough(0.0) {
                enough =
                    limits.iter().map(|limit| limit.overflow + limit.row.supply_to_free()).fold(0.0, f64::max) + 1.0;
                for _ in 0..50 {
                    let middle = 0.5 * (too_little + enough);
                    *if is_enough(middle) { &mut enough } else { &mut too_little } = middle;
                }
            }
            for limit in limits {
                limit.row.receive(enough - limit.overflow);
                limit.overflow = enough;
            }
        }
    }

    /// `injections` are the net ones of the key's step, by bus.
    pub fn add(&mut self, key: FlowLimit, injections: &[f64]) -> Result<()> {
        let (scenario, direction, t) = (self.transmission.network.data(), self.direction(key)?, key.step);
        let line = &scenario.lines[key.line];
        let most = if key.contingency.is_some() { line.emergency_limit[t] } else { line.normal_limit[t] };
        let Direction { factors, taken, spread, .. } = &*self.directions.list[direction];
        let mut row = PricedRow::new(taken[t] - most, 0.0, (0.0, line.penalty[t]), self.stiffness / spread.max(1e-4));
        row.receive(taken[t] + dot(factors, injections));
        let place = self.by_step[t].partition_point(|limit| limit.key < key);
        self.by_step[t].insert(place, Limit { row, key, overflow: 0.0, direction, idle: 0 });
        Ok(())
    }

    fn direction(&mut self, key: FlowLimit) -> Result<usize> {
        let name = (key.line, key.contingency, key.is_forward);
        if let Some(&known) = self.directions.position.get(&name) {
            return Ok(known);
        }
        let scenario = self.transmission.network.data();
        let (mut own, mut taken) = (vec![0.0; scenario.buses.len()], vec![0.0; scenario.steps]);
        for (bus, factor) in self.transmission.exact_factors(key.line, key.contingency)? {
            own[bus] = if key.is_forward { -factor } else { factor };
            taken.iter_mut().enumerate().for_each(|(t, taken)| *taken += own[bus] * scenario.buses[bus].load[t]);
        }
        let Directions { list, position, factors, capacity_shares } = Arc::make_mut(&mut self.directions);
        factors.iter_mut().zip(&own).for_each(|(factors, &factor)| factors.push(factor));
        let spread = own.iter().zip(capacity_shares).map(|(factor, share)| *share * factor * factor).sum();
        let largest_factor = largest(&own);
        let direction = Arc::new(Direction { factors: own, taken, spread, largest_factor });
        position.insert(name, list.len());
        list.push(direction);
        Ok(list.len() - 1)
    }
}
