//! The master problem: mixes each unit's plans so that the coupling rows hold, and prices those rows.
//!
//! It is solved by the method of multipliers, one unit at a time, and never exactly: any prices give a valid bound.

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::amendments::Amendments;
use super::block::{Block, Planner, Scratch};
use super::coupling::{Coupling, Slot};
use super::offers::Offers;
use super::screening::Screenings;
use super::storage::Storage;
use super::thermal::{Thermal, Workspace};
use crate::formulation::{FlowLimit, Transmission};
use crate::instance::positions;
use crate::solve::deadline::Deadline;
use crate::{Instance, Options, Result, Scenario};

/// How often each unit answers the others between two passes.
const SWEEPS: usize = 8;
/// Every so many sweeps and passes take in the units that have had nothing to add.
const FULL_EVERY: usize = 4;

/// When [`Master::converge`] ends.
#[derive(Clone, Copy)]
pub(crate) struct Goal {
    /// The share of the cost by which the mix and the bound may differ.
    pub tolerance: f64,
    pub most_passes: usize,
    /// Whether the prices are a first guess, so that many limits are still to be found.
    pub is_cold: bool,
    /// Whether even a small deficit must be made up, since it might take another unit.
    pub is_strict: bool,
    /// A bound this high makes the rest pointless.
    pub cutoff: f64,
}

impl Goal {
    pub fn from_scratch(tolerance: f64) -> Self {
        Self { tolerance, most_passes: 300, is_cold: true, is_strict: false, cutoff: f64::INFINITY }
    }
}

#[derive(Clone)]
pub(crate) struct Master<'a> {
    pub threads: usize,
    pub deadline: Deadline,
    pub(super) scenario: &'a Scenario,
    pub(super) transmission: &'a Transmission,
    /// The thermal units in their order, then the storage units.
    pub(super) blocks: Vec<Block<'a>>,
    pub(super) offers: Offers,
    pub(super) coupling: Coupling<'a>,
    pub(super) rng: ChaCha8Rng,
    pub(super) constant: f64,
    pub(super) screenings: Screenings,
}

impl<'a> Master<'a> {
    /// `None` if some unit has no plan at all. With several threads, it takes those of the pool that it runs in.
    pub fn new(
        instance: &'a Instance,
        transmission: &'a Transmission,
        amendments: &Amendments,
        options: &Options,
        deadline: Deadline,
    ) -> Option<Self> {
        let scenario = instance.scenario();
        let (steps, position) = (scenario.steps, positions(&scenario.buses));
        let energy = |bus: usize| (0..steps).map(move |step| Slot::Energy { bus, step });
        let (mut blocks, mut capacities) = (Vec::new(), vec![0.0; scenario.buses.len()]);
        for (unit, amended) in scenario.thermal_units.iter().zip(&amendments.units) {
            let is_wanted = |&r: &usize| {
                let product = &scenario.reserves[r];
                let is_needed =
                    !amendments.variables.is_empty() || product.amount.stored().iter().any(|&amount| amount > 0.0);
                is_needed && unit.reserves.contains(&product.name)
            };
            let products: Vec<usize> = (0..scenario.reserves.len()).filter(is_wanted).collect();
            let reserves = products.iter().flat_map(|r| r * steps..(r + 1) * steps).map(Slot::Row);
            let own_rows = amended.rows.keys().map(|&row| Slot::own_row(scenario, row));
            let slots = energy(position[&*unit.bus]).chain(reserves).chain(own_rows).collect();
            blocks.push(Block::new(
                Planner::Thermal(Thermal::new(unit, products.len(), amended)),
                slots,
                &amended.status,
            ));
            capacities[position[&*unit.bus]] += unit.max_power(0).abs();
        }
        for unit in &scenario.storage_units {
            let planner = Planner::Storage(Storage { unit, step_minutes: scenario.step_minutes });
            blocks.push(Block::new(planner, energy(position[&*unit.bus]).collect(), &[]));
        }
        let prices: Vec<f64> = (0..steps).map(|t| merit_order_price(scenario, t)).collect();
        let coupling = Coupling::new(transmission, &amendments.rows, &capacities, &prices);
        let (offers, rng, constant) =
            (Offers::new(instance, amendments), ChaCha8Rng::seed_from_u64(options.seed.into()), amendments.constant);
        let mut master = Self {
            threads: if options.threads > 1 { rayon::current_num_threads() } else { 1 },
            deadline,
            scenario,
            transmission,
            blocks,
            offers,
            coupling,
            rng,
            constant,
            screenings: Screenings::default(),
        };

        master.pass().is_finite().then_some(())?;
        let first: Vec<_> = master.deliveries().collect();
        first.into_iter().for_each(|(slot, amount)| master.coupling.deliver(slot, amount));
        master.remix();
        Some(master)
    }

    /// Improves the mix and the prices in turn. Returns the best bound that it saw.
    pub fn converge(&mut self, goal: Goal) -> Result<f64> {
        let (mut bound, mut wants_proof, mut last_pass) = (f64::NEG_INFINITY, false, goal.most_passes);
        let (mut next_screening, mut was_done) = (if goal.is_cold { FULL_EVERY } else { usize::MAX }, false);
        for pass in 1.. {
            self.count_pass();
            self.coupling.move_anchors();
            self.remix();
            let must_end = self.deadline.has_passed() || self.is_hopeless() || pass == 3 * goal.most_passes;
            let is_full =
                wants_proof || must_end || pass == last_pass || pass % FULL_EVERY == usize::from(goal.is_cold);
            let hoped = if is_full { self.pass() } else { self.partial_pass() };
            bound = if is_full { bound.max(hoped) } else { bound };
            if bound >= goal.cutoff || must_end {
                break;
            }
            let is_close = self.is_within(goal, bound.max(hoped));
            wants_proof = is_close || hoped >= goal.cutoff;
            let is_done = is_close && is_full || pass == last_pass;
            if is_done || pass >= next_screening {
                let is_thorough = goal.is_cold && (pass == FULL_EVERY || is_done && !was_done);
                let is_wanted = goal.is_cold || goal.is_strict || self.is_screening_due();
                let added = if is_wanted { self.screen(is_thorough)? } else { 0 };
                was_done |= is_done;
                if is_done && added == 0 {
                    break;
                }
                last_pass = last_pass.max(pass + goal.most_passes / 2);
                next_screening = next_screening
                    .max(pass + if 2 * added > self.scenario.steps { FULL_EVERY } else { 4 * FULL_EVERY });
            }
        }
        Ok(bound)
    }

    /// Whether the mix is far from meeting some row that has no penalty, as if the problem were infeasible.
    pub fn is_hopeless(&self) -> bool {
        self.coupling.has_runaway_price()
    }

    /// What the mix costs, with what it lacks bought at the current prices.
    pub fn estimate(&self) -> f64 {
        let offers = self.offers.list.iter().map(|offer| offer.variable.cost * offer.amount);
        let deficits = self.coupling.rows().map(|row| row.price * row.deficit);
        let overflows = self.coupling.limits.iter().map(|limit| limit.row.price * limit.overflow);
        self.constant + self.blocks.iter().map(Block::cost).chain(offers).chain(deficits).chain(overflows).sum::<f64>()
    }

    /// The limits that it holds.
    pub fn flow_limits(&self) -> Vec<FlowLimit> {
        self.coupling.limits.iter().map(|limit| limit.key).collect()
    }

    /// Asks every unit for its best plan at the current prices. Returns the Lagrangian bound that those prove.
    pub(super) fn pass(&mut self) -> f64 {
        self.offers.answer_penalties(self.scenario, &self.coupling);
        let blocks = self.each_block(|block, coupling, work| block.propose(&block.prices(coupling), work));
        self.bound(blocks)
    }

    /// The Lagrangian bound at the current prices, from each block's least net cost.
    pub(super) fn bound(&self, blocks: Vec<f64>) -> f64 {
        let offers =
            self.offers.list.iter().map(|offer| offer.margin(&self.coupling)).map(|(margin, best)| -margin * best);
        let terms = blocks.into_iter().chain(offers).chain(self.coupling.rows().map(|row| row.price * row.demand));
        let (sum, size) = terms.fold((self.constant, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        // Large terms that cancel leave their rounding behind.
        if size.is_finite() { sum - 1e-12 * size } else { f64::NEG_INFINITY }
    }

    /// Asks only the units that are likely to have a new plan. Returns what the bound would be if no other had.
    fn partial_pass(&mut self) -> f64 {
        let savings = self.each_block(|block, coupling, work| {
            let prices = (!block.is_settled()).then(|| block.prices(coupling));
            prices.map_or(0.0, |prices| block.net_cost(&prices) - block.propose(&prices, work))
        });
        let offers = self.offers.list.iter().map(|offer| {
            let (margin, best) = offer.margin(&self.coupling);
            margin * (best - offer.amount)
        });
        self.estimate() - savings.into_iter().chain(offers).sum::<f64>()
    }

    /// The results are in order, so they do not depend on the threads.
    pub(super) fn each_block<T: Send>(
        &mut self,
        task: impl Fn(&mut Block<'a>, &Coupling<'a>, &mut Workspace) -> T + Sync,
    ) -> Vec<T> {
        const LEAST_SHARE: usize = 32;
        let task = |work: &mut Workspace, block: &mut Block<'a>| task(block, &self.coupling, work);
        if self.threads > 1 && self.blocks.len() >= 4 * LEAST_SHARE {
            return self.blocks.par_iter_mut().with_min_len(LEAST_SHARE).map_init(Workspace::default, task).collect();
        }
        let mut work = Workspace::default();
        self.blocks.iter_mut().map(|block| task(&mut work, block)).collect()
    }

    /// Lets each unit in turn answer the prices that the others have left, several times over.
    pub(super) fn remix(&mut self) {
        let (mut scratch, count) = (Scratch::default(), self.blocks.len());
        let mixed = (0..count).filter(|&nth| self.blocks[nth].members.len() > 1);
        let all: Vec<usize> = mixed.chain(count..count + self.offers.list.len()).collect();
        let mut order = Vec::new();
        for sweep in 0..SWEEPS {
            if sweep % FULL_EVERY == 0 {
                order.clone_from(&all);
            }
            order.shuffle(&mut self.rng);
            order.retain(|&nth| match self.blocks.get_mut(nth) {
                Some(block) => block.remix(&mut self.coupling, &mut scratch),
                None => self.offers.list[nth - count].remix(&mut self.coupling),
            });
            self.coupling.limits.settle_overflows();
        }
    }

    fn is_within(&self, goal: Goal, bound: f64) -> bool {
        let estimate = self.estimate();
        let allowed = goal.tolerance * estimate.abs();
        (estimate - bound).abs() <= allowed
            && self.coupling.unmet_value() <= 5.0 * allowed
            && !self.coupling.has_open_deficit(goal.is_strict)
    }

    pub(super) fn deliveries(&self) -> impl Iterator<Item = (Slot, f64)> {
        let offers = self.offers.list.iter().flat_map(|offer| offer.deliveries(offer.amount));
        self.blocks.iter().flat_map(Block::deliveries).chain(offers)
    }
}

/// The average cost at full load of the last unit that the load needs.
fn merit_order_price(scenario: &Scenario, t: usize) -> f64 {
    let thermal = scenario.thermal_units.iter().filter(|unit| unit.max_power(t) > 0.0);
    let mut stack: Vec<(f64, f64)> = thermal
        .map(|unit| (unit.production_cost(t, unit.max_power(t)) / unit.max_power(t), unit.max_power(t)))
        .chain(scenario.profiled_units.iter().map(|unit| (unit.cost[t], unit.max_power[t])))
        .collect();
    stack.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut missing = scenario.total_load(t);
    let marginal = stack.into_iter().find(|&(_, size)| {
        missing -= size;
        missing <= 0.0
    });
    marginal.map_or(f64::INFINITY, |(price, _)| price).min(scenario.surplus_penalty(t))
}
