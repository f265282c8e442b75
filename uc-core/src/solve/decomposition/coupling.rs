//! The rows that tie units together, and the prices that they make.

use ndarray::Array2;

use super::amendments::OwnRow;
use super::limits::Limits;
use super::priced_row::PricedRow;
use crate::formulation::Transmission;
use crate::{Reserve, Scenario};

/// A row with no penalty gets one, this many times the typical price, so that prices stay finite if it cannot be met.
const HARD: f64 = 1e7;

/// Where something is delivered.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Slot {
    Energy {
        bus: usize,
        step: usize,
    },
    /// The reserves by product and step, then the user's rows.
    Row(usize),
}

impl Slot {
    pub fn own_row(scenario: &Scenario, position: usize) -> Self {
        Self::Row(scenario.reserves.len() * scenario.steps + position)
    }
}

#[derive(Clone)]
pub(super) struct Coupling<'a> {
    pub limits: Limits<'a>,
    pub typical_price: f64,
    steps: usize,
    island_of: &'a [usize],
    /// By island, then step.
    balances: Vec<PricedRow>,
    /// By [`Slot::Row`].
    others: Vec<PricedRow>,
    reserve_count: usize,
    /// A deficit of fewer MW cannot matter, whatever its price comes to.
    negligible: f64,
}

impl<'a> Coupling<'a> {
    /// `capacities` are by bus. `prices` are a first guess, by step.
    pub fn new(transmission: &'a Transmission, own_rows: &[OwnRow], capacities: &[f64], prices: &[f64]) -> Self {
        let (scenario, islands) = (transmission.network.data(), transmission.network.islands());
        let steps = scenario.steps;
        let gross_load: f64 = scenario.buses.iter().flat_map(|bus| (0..steps).map(|t| bus.load[t].abs())).sum();
        let capacity = capacities.iter().sum::<f64>().max(1.0);
        let typical_price = (prices.iter().map(|price| price.abs()).sum::<f64>() / steps as f64).max(1e-3);
        // A few times the slope of the supply curve. A row that only a share of the capacity can serve is steeper.
        let stiffness = 3.0 * typical_price / (gross_load / steps as f64).max(0.1 * capacity);
        let hard = HARD * typical_price;

        let balance = |buses: &[usize], t: usize| {
            let load = buses.iter().map(|&bus| scenario.buses[bus].load[t]).sum();
            let share = buses.iter().map(|&bus| capacities[bus]).sum::<f64>() / capacity;
            PricedRow::new(load, prices[t].clamp(-hard, hard), (-hard, hard), stiffness / share.max(1e-3))
        };
        let reserve = |product: &Reserve, t: usize| {
            let penalty =
                if product.shortfall_penalty[t] < 0.0 { hard } else { product.shortfall_penalty[t].min(hard) };
            PricedRow::new(product.amount[t], 0.0, (0.0, penalty), stiffness)
        };
        let own = |row: &OwnRow| {
            let range = (if row.is_equation { -hard } else { 0.0 }, hard);
            PricedRow::new(row.demand, 0.0, range, stiffness * capacity / row.leverage)
        };
        let reserves = scenario.reserves.iter().flat_map(|product| (0..steps).map(|t| reserve(product, t)));
        Self {
            limits: Limits::new(transmission, capacities.iter().map(|own| own / capacity).collect(), stiffness),
            typical_price,
            steps,
            island_of: &transmission.network.topology.island_of,
            balances: islands.iter().flat_map(|buses| (0..steps).map(|t| balance(buses, t))).collect(),
            others: reserves.chain(own_rows.iter().map(own)).collect(),
            reserve_count: scenario.reserves.len() * steps,
            negligible: 3e-8 * gross_load,
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = &PricedRow> {
        self.balances.iter().chain(&self.others).chain(self.limits.iter().map(|limit| &limit.row))
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut PricedRow> {
        self.balances.iter_mut().chain(&mut self.others).chain(self.limits.iter_mut().map(|limit| &mut limit.row))
    }

    /// By their position in [`rows`](Self::rows), with the slot's factor in each.
    pub fn rows_supplied_by(&self, slot: Slot) -> Vec<(usize, f64)> {
        match slot {
            Slot::Row(row) => vec![(self.balances.len() + row, 1.0)],
            Slot::Energy { bus, step } => {
                let first = self.balances.len() + self.others.len() + self.limits.count_before(step);
                let limits = (first..).zip(self.limits.supplied_by(bus, step).map(|(_, factor)| factor));
                limits.chain([(self.island_of[bus] * self.steps + step, 1.0)]).collect()
            }
        }
    }

    /// Sums over the rows that a slot supplies, with its factor in each.
    #[inline]
    fn sum_over(&self, slot: Slot, term: impl Fn(&PricedRow, f64) -> f64) -> f64 {
        match slot {
            Slot::Row(row) => term(&self.others[row], 1.0),
            Slot::Energy { bus, step } => {
                let limits = self.limits.supplied_by(bus, step).map(|(row, factor)| term(row, factor));
                term(&self.balances[self.island_of[bus] * self.steps + step], 1.0) + limits.sum::<f64>()
            }
        }
    }

    #[inline]
    pub fn price(&self, slot: Slot) -> f64 {
        self.sum_over(slot, |row, factor| row.price * factor)
    }

    /// How fast the slot's price falls with supply.
    #[inline]
    pub fn slope(&self, slot: Slot) -> f64 {
        self.sum_over(slot, |row, factor| row.slope() * factor * factor)
    }

    #[inline]
    pub fn deliver(&mut self, slot: Slot, amount: f64) {
        match slot {
            Slot::Row(row) => self.others[row].receive(amount),
            Slot::Energy { bus, step } => {
                self.balances[self.island_of[bus] * self.steps + step].receive(amount);
                self.limits.deliver(bus, step, amount);
            }
        }
    }

    /// Delivers about as much of a change as pays, and returns that share. `gain` is what the whole would earn above
    /// its cost if prices stood still.
    pub fn deliver_part(&mut self, changes: impl Iterator<Item = (Slot, f64)> + Clone, cost: f64, gain: f64) -> f64 {
        let changes = changes.filter(|change| change.1 != 0.0);
        let gain_at = |share: f64| {
            let earned = |(slot, amount): (Slot, f64)| {
                amount * self.sum_over(slot, |row, factor| row.price_after(share * amount * factor) * factor)
            };
            changes.clone().map(earned).sum::<f64>() - cost
        };
        let mut share = 1.0;
        for _ in 0..20 {
            match gain_at(share) {
                remaining if remaining < -0.5 * gain => share *= gain / (gain - remaining),
                _ => break,
            }
        }
        changes.for_each(|(slot, amount)| self.deliver(slot, share * amount));
        share
    }

    /// Raises load and reserve by more than the deficit that a mix may be left with. Its bounds then prove nothing.
    pub fn pad(&mut self) {
        let padding = 20.0 * self.negligible;
        for row in self.balances.iter_mut().chain(&mut self.others[..self.reserve_count]).filter(|row| row.demand > 0.0)
        {
            row.demand += padding;
            row.receive(-padding);
        }
    }

    pub fn move_anchors(&mut self) {
        self.balances.iter_mut().chain(&mut self.others).for_each(PricedRow::move_anchor);
        self.limits.move_anchors();
    }

    /// What the deficits and surpluses that should not be there are worth.
    pub fn unmet_value(&self) -> f64 {
        self.rows().filter(|row| !row.is_capped()).map(|row| (row.price * row.deficit).abs()).sum()
    }

    pub fn has_open_deficit(&self, is_strict: bool) -> bool {
        let is_short = |row: &PricedRow| is_strict && !row.is_capped() && row.deficit > 3.0 * self.negligible;
        self.rows().any(|row| row.is_climbing() && row.deficit.abs() > self.negligible || is_short(row))
    }

    /// Whether a row with no penalty seems impossible to meet.
    pub fn has_runaway_price(&self) -> bool {
        self.balances.iter().chain(&self.others).any(|row| row.price.abs() >= HARD * self.typical_price)
    }

    /// The buses whose price at this step is above `level`, or below its negative.
    pub fn buses_priced_beyond(&self, step: usize, level: f64) -> Vec<usize> {
        let highest =
            self.balances.iter().skip(step).step_by(self.steps).fold(0.0, |most, row| row.price.abs().max(most));
        if highest + self.limits.most_congestion(step) <= level {
            return Vec::new();
        }
        (0..self.island_of.len()).filter(|&bus| self.price(Slot::Energy { bus, step }).abs() > level).collect()
    }

    /// Has the units make up each island's deficit, in injections by step and bus.
    pub fn spread_imbalance(&self, injections: &mut Array2<f64>) {
        let (shares, mut totals) = (self.limits.capacity_shares(), vec![0.0; self.balances.len() / self.steps]);
        shares.iter().zip(self.island_of).for_each(|(share, &island)| totals[island] += share);
        for (bus, share) in shares.iter().enumerate().filter(|(_, share)| **share > 0.0) {
            let island = self.island_of[bus];
            for (step, row) in self.balances[island * self.steps..][..self.steps].iter().enumerate() {
                injections[(step, bus)] += row.deficit * share / totals[island];
            }
        }
    }
}
