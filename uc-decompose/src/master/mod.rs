//! The Dantzig–Wolfe master problem (Dantzig and Wolfe 1960, "Decomposition principle for linear programs",
//! *Operations Research* 8(1)). With a column (c, a) for each point that a block has proposed:
//!
//! ```text
//! min Σ cλ   subject to   Σ aλ ≥ d,   and   Σ λ = 1, λ ≥ 0 for each block.
//! ```
//!
//! It is solved by the method of multipliers, one block at a time, and never exactly: any prices give a valid bound.

pub(crate) mod block;
mod bound;
mod column;
mod cuts;
mod exact;
mod frank_wolfe;
mod intervals;
mod linking;
mod merging;
mod multiplier;
mod pacing;
mod terms;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use cuts::PricedCut;
use frank_wolfe::Scratch;
use intervals::Intervals;
use linking::Linking;
use pacing::{Pacing, Pass};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use uc_model::relative_gap;

use crate::settings::lazy::{WORK_PER_PORT, WORK_RATIO};
use crate::settings::master::{FULL_EVERY, PORTS_PER_THREAD, SWEEPS, UNMET};
use crate::structure::Slot;
use crate::tools::Tools;
use crate::{CutKey, Deadline, Effort, Error, LazyRows, Mix, Result, Structure};

pub(crate) use block::{Block, Member};
pub(crate) use column::{Column, Workspace, dot};
pub use exact::Prices;
pub use pacing::Goal;
pub(crate) use terms::RowWithTerms;

/// The columns, weights and prices that a search has reached. A clone is cheap, and goes its own way.
#[derive(Clone)]
pub struct Master<'a> {
    /// With more than one, work is shared in the thread pool that it runs in.
    pub threads: usize,
    /// When it must stop.
    pub deadline: Deadline,
    pub(crate) structure: &'a Structure,
    pub(crate) blocks: Vec<Block<'a>>,
    pub(crate) intervals: Intervals<'a>,
    pub(crate) linking: Linking<'a>,
    pub(crate) rng: ChaCha8Rng,
    lazy: Box<dyn LazyRows>,
    /// Since the last search for lazy rows. It is counted rather than timed, so that runs repeat.
    work: usize,
    /// Shared with its clones.
    passes: Arc<AtomicUsize>,
}

impl<'a> Master<'a> {
    /// Starts from each block's best point at the first prices. Fails if some block has none.
    pub fn new(structure: &'a Structure, lazy: Box<dyn LazyRows>, tools: &Tools, seed: u64) -> Result<Self> {
        let mut master = Self::empty(structure, lazy, tools, seed);
        master.price_columns();
        master.require_columns()?;
        let first: Vec<_> = master.blocks.iter().flat_map(Block::deliveries).collect();
        first.into_iter().for_each(|(slot, amount)| master.linking.deliver(slot, amount));
        master.solve_restricted();
        Ok(master)
    }

    fn empty(structure: &'a Structure, lazy: Box<dyn LazyRows>, tools: &Tools, seed: u64) -> Self {
        Self {
            threads: tools.workers.count(),
            deadline: tools.deadline.clone(),
            structure,
            blocks: structure.blocks.iter().map(Block::new).collect(),
            intervals: Intervals::new(structure),
            linking: Linking::new(structure),
            rng: ChaCha8Rng::seed_from_u64(seed),
            lazy,
            work: 0,
            passes: Arc::default(),
        }
    }

    fn require_columns(&self) -> Result<()> {
        match self.blocks.iter().find(|block| block.members.is_empty()).map(|block| &block.subproblem.report) {
            None => Ok(()),
            Some(_) if self.deadline.has_passed() => Err(Error::Stopped),
            Some(block) => Err(Error::Unsuitable(format!("{} {} has no best point by itself", block.kind, block.name))),
        }
    }

    /// Improves the mix and the prices in turn. Returns the best bound that it saw, which may be minus infinity.
    pub fn converge(&mut self, goal: Goal) -> Result<f64> {
        let merged = self.merge_identical_blocks();
        let bound = self.make_passes(goal);
        self.deal_out(&merged);
        bound
    }

    fn make_passes(&mut self, goal: Goal) -> Result<f64> {
        let mut bound = f64::NEG_INFINITY;
        let mut pacing = Pacing::new(goal);
        self.linking.restart_means();
        loop {
            self.passes.fetch_add(1, Ordering::Relaxed);
            self.linking.update_multipliers();
            self.solve_restricted();

            let must_end = self.deadline.has_passed() || self.is_hopeless() || pacing.is_out_of_passes();
            let is_full = must_end || pacing.wants_full_pass();
            let hoped = if is_full { self.lagrangian() } else { self.price_unsettled_columns() };
            bound = if is_full { bound.max(hoped) } else { bound };
            if bound >= goal.cutoff || must_end || is_full && self.is_too_slow(goal, bound) {
                return Ok(bound);
            }
            let is_close = self.is_within(goal, bound.max(hoped));
            pacing.note_pass(Pass { is_full, is_close, reaches_cutoff: hoped >= goal.cutoff });

            if let Some(is_thorough) = pacing.search() {
                let is_due = goal.is_cold || goal.is_strict || self.work >= WORK_RATIO * self.lazy.size();
                let added = if is_due { self.add_violated_rows(is_thorough)? } else { 0 };
                if pacing.note_search(added, self.structure.groups.len()) {
                    return Ok(bound);
                }
            }
            pacing.next_pass();
        }
    }

    /// The passes that it and all its clones have made: a measure of work that is the same in every run.
    pub fn passes(&self) -> usize {
        self.passes.load(Ordering::Relaxed)
    }

    /// About how much memory it takes, if it shares no column with its clones.
    pub(crate) fn bytes(&self) -> usize {
        let of_block = |block: &Block<'_>| {
            size_of::<Block<'_>>()
                + block.members.len() * (size_of::<Column>() + 3 * size_of::<f64>() * block.subproblem.slots.len())
        };
        self.blocks.iter().map(of_block).sum::<usize>()
            + self.linking.rows().count() * size_of::<PricedCut>()
            + size_of_val(&self.intervals.awake[..])
    }

    /// Whether some row seems impossible to meet, or some column to gain without end.
    pub fn is_hopeless(&self) -> bool {
        self.linking.runaway_row().is_some() || self.intervals.has_runaway()
    }

    /// Whether it has had the passes after which the goal gives up, and is still far from this bound.
    pub fn is_too_slow(&self, goal: Goal, bound: f64) -> bool {
        goal.give_up
            .is_some_and(|(passes, share)| self.passes() >= passes && relative_gap(self.estimate(), bound) > share)
    }

    /// The model's row that seems impossible to meet.
    pub fn unmet_row(&self) -> Option<usize> {
        Some(self.linking.runaway_row()?.source?.0)
    }

    /// What the mix costs, with what it lacks bought at the current prices.
    pub fn estimate(&self) -> f64 {
        let intervals = self.intervals.awake.iter().map(|amount| amount.interval.cost * amount.value);
        let deficits = self.linking.rows().map(|row| row.price * row.deficit);
        let slacks = self.linking.cuts.iter().map(|cut| cut.row.price * cut.slack);
        self.structure.constant
            + self.blocks.iter().map(Block::cost).chain(intervals).chain(deficits).chain(slacks).sum::<f64>()
    }

    /// The lazy rows that it holds, as they are or strengthened.
    pub fn cuts(&self) -> impl Iterator<Item = CutKey> {
        let mut last = None;
        let keys = self.linking.cuts.iter().map(|cut| cut.key).filter(CutKey::is_lazy);
        keys.filter(move |&key| last.replace(key) != Some(key))
    }

    /// Block coordinate descent on the augmented Lagrangian: each block and lone column in turn answers the prices
    /// that the others have left, several times over.
    pub(crate) fn solve_restricted(&mut self) {
        let mut scratch = Scratch::default();
        let count = self.blocks.len();
        let mixed = (0..count).filter(|&nth| self.blocks[nth].members.len() > 1);
        let all: Vec<usize> = mixed.chain(self.intervals.active.iter().map(|nth| count + nth)).collect();
        let mut order = Vec::new();
        for sweep in 0..SWEEPS {
            if sweep % FULL_EVERY == 0 {
                order.clone_from(&all);
            }
            order.shuffle(&mut self.rng);
            order.retain(|&nth| match self.blocks.get_mut(nth) {
                Some(block) => block.reweigh(&mut self.linking, &mut scratch),
                None => self.intervals.awake[nth - count].step(&mut self.linking, 1.0),
            });
            self.linking.cuts.settle_slacks();
        }
        let ports: usize = self.blocks.iter().map(|block| block.subproblem.slots.len()).sum();
        self.work += WORK_PER_PORT * ports + count * self.linking.cuts.iter().count();
    }

    /// Adds lazy rows that the mix breaks, and returns how many.
    pub(crate) fn add_violated_rows(&mut self, is_thorough: bool) -> Result<usize> {
        if self.lazy.size() == 0 {
            return Ok(0);
        }
        let priced = self.linking.cuts.iter().filter(|cut| cut.number.is_none());
        let mix = Mix { ports: self.port_values(), cuts: priced.map(|cut| (cut.key, cut.paid())).collect() };
        let effort = Effort { is_thorough, work_since: std::mem::take(&mut self.work), threads: self.threads };
        let found = self.lazy.violated(&mix, effort)?;
        let count = found.len();
        for cut in found {
            let values = &mix.ports[cut.key.group];
            self.linking.cuts.add(cut, values, None, self.structure);
        }
        self.linking.cuts.retain(|cut| cut.number.is_some() || !cut.is_idle());
        self.linking.cuts.settle_slacks();
        Ok(count)
    }

    /// By group and port.
    pub(crate) fn port_values(&self) -> Vec<Vec<f64>> {
        self.port_values_with(self.blocks.iter().flat_map(Block::deliveries))
    }

    /// Likewise, but with these deliveries in place of the blocks'.
    pub(crate) fn port_values_with(&self, deliveries: impl Iterator<Item = (Slot, f64)>) -> Vec<Vec<f64>> {
        let mut values: Vec<Vec<f64>> = self.structure.groups.iter().map(|group| group.offsets.clone()).collect();
        let intervals = self.intervals.awake.iter().flat_map(|amount| amount.deliveries(amount.value));
        for (Slot { group, member, .. }, amount) in deliveries.chain(intervals) {
            values.get_mut(group as usize).into_iter().for_each(|supply| supply[member as usize] += amount);
        }
        values
    }

    /// The results are in order, so they do not depend on the threads.
    pub(crate) fn each_block<T: Send>(
        &mut self,
        task: impl Fn(&mut Block<'a>, &Linking<'a>, &mut Workspace) -> T + Sync,
    ) -> Vec<T> {
        let task = |work: &mut Workspace, block: &mut Block<'a>| task(block, &self.linking, work);
        let ports: usize = self.blocks.iter().map(|block| block.subproblem.slots.len()).sum();
        let least_share = (PORTS_PER_THREAD * self.blocks.len()).div_ceil(ports.max(1)).max(1);
        if self.threads > 1 && self.blocks.len() >= 4 * least_share {
            return self.blocks.par_iter_mut().with_min_len(least_share).map_init(Workspace::default, task).collect();
        }
        let mut work = Workspace::default();
        self.blocks.iter_mut().map(|block| task(&mut work, block)).collect()
    }

    fn is_within(&self, goal: Goal, bound: f64) -> bool {
        let estimate = self.estimate();
        let rough = goal.rough_beyond.filter(|&(most, _)| self.cuts().count() > most);
        let allowed = rough.map_or(goal.tolerance, |(_, tolerance)| tolerance) * estimate.abs();
        (estimate - bound).abs() <= allowed
            && self.linking.unmet_value() <= UNMET * allowed
            && !self.linking.has_open_deficit(goal.is_strict)
    }
}
