//! Large neighbourhood search (Shaw 1998, "Using constraint programming and local search methods to solve vehicle
//! routing problems", *CP-98*): releases some of the decisions that a dive held, and dives again.
//!
//! The prices at a leaf show which holds were mistakes: those from which a block would gain most.

use rand::seq::IndexedRandom;
use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::settings::revise::{AGREEMENT, BLOCKS, BOLDNESSES, HURRIED, NOISE, ODDS, REACH, THRESHOLDS};
use crate::workers::side_by_side;
use crate::{Dive, Master, Node, Result};

/// A held decision, and a share of what its block would gain from being free.
struct Regret {
    block: usize,
    decision: usize,
    gain: f64,
}

impl Dive {
    /// Makes one attempt for each seed, side by side, and returns the best leaf below the cutoff.
    pub fn revise<'a>(self, node: &Node<'a>, seeds: Range<usize>) -> Result<Option<Node<'a>>> {
        let regrets = regrets(&mut node.master.clone());
        self.best_of(seeds.map(|seed| (node, seed)).collect(), node.master.threads, |child| {
            release_some(&mut child.master, &regrets);
            child.settle(self.goal(self.cutoff))
        })
    }

    /// Likewise, but each attempt dives from its own node, as that is.
    pub(super) fn afresh<'a>(self, nodes: &[Node<'a>], first_seed: usize, threads: usize) -> Result<Option<Node<'a>>> {
        self.best_of(nodes.iter().zip(first_seed..).collect(), threads, |_| Ok(()))
    }

    /// Likewise, but first holds the decisions on which its node agrees with a leaf, as do those beside them (Danna,
    /// Rothberg and Le Pape 2005, "Exploring relaxation induced neighborhoods to improve MIP solutions", *Mathematical
    /// Programming* 102).
    pub(super) fn towards<'a>(
        self,
        leaf: &Node<'a>,
        nodes: &[Node<'a>],
        first_seed: usize,
    ) -> Result<Option<Node<'a>>> {
        self.best_of(nodes.iter().zip(first_seed..).collect(), leaf.master.threads, |child| {
            for (k, known) in leaf.master.blocks.iter().enumerate() {
                let (shares, known) = (child.master.blocks[k].shares(), known.shares());
                let agrees = |t: usize| (shares[t] - known[t].round()).abs() < AGREEMENT;
                let mut holds = child.master.blocks[k].holds.to_vec();
                for t in (0..shares.len()).filter(|&t| (t.saturating_sub(1)..shares.len().min(t + 2)).all(agrees)) {
                    holds[t] = Some(known[t] > 0.5);
                }
                child.master.hold(k, &holds);
            }
            Ok(())
        })
    }

    fn best_of<'a>(
        self,
        starts: Vec<(&Node<'a>, usize)>,
        threads: usize,
        prepare: impl Fn(&mut Node<'a>) -> Result<()> + Sync,
    ) -> Result<Option<Node<'a>>> {
        let attempt = |(node, seed): (&Node<'a>, usize)| {
            let mut child = node.clone();
            child.master.threads = 1;
            child.master.rng = ChaCha8Rng::seed_from_u64(u64::from(child.master.rng.random::<u32>()) + seed as u64);
            prepare(&mut child)?;
            let mut one_of = |values: &[f64]| values[child.master.rng.random_range(0..values.len())];
            let mut dive = self;
            dive.threshold = one_of(&THRESHOLDS);
            dive.boldness = one_of(&BOLDNESSES);
            dive.noise = NOISE;
            if child.master.rng.random_bool(HURRIED) { dive.hurried() } else { dive }.from(child)
        };
        let leaves = side_by_side(starts, threads, attempt)?.into_iter().flatten();
        let mut best = leaves.min_by(|a, b| a.value.total_cmp(&b.value));
        best.iter_mut().for_each(|best| best.master.threads = threads);
        Ok(best)
    }
}

fn regrets(master: &mut Master<'_>) -> Vec<Regret> {
    let by_block = master.each_block(|block, linking, work| {
        let (subproblem, prices) = (block.subproblem, block.prices(linking));
        let free = (subproblem.fixed != block.holds)
            .then(|| subproblem.best_column(&prices, &subproblem.fixed, f64::INFINITY, work).1);
        let Some(free) = free.flatten() else { return Vec::new() };
        let resented: Vec<usize> =
            (0..block.holds.len()).filter(|&t| block.holds[t] == Some(!free.decisions[t])).collect();
        let gain = (block.reduced_cost(&prices) - free.reduced_cost(&prices)).max(0.0) / resented.len() as f64;
        resented.into_iter().map(|decision| (decision, gain)).collect()
    });
    let all = by_block.into_iter().enumerate();
    all.flat_map(|(block, of_block)| of_block.into_iter().map(move |(decision, gain)| Regret { block, decision, gain }))
        .collect()
}

/// Releases everything, or a few decisions of every block, or every decision of a few blocks.
fn release_some(master: &mut Master<'_>, regrets: &[Regret]) {
    let (rng, all) = (&mut master.rng, 0..master.blocks.len());
    let pick = |rng: &mut ChaCha8Rng| regrets.choose_weighted(rng, |regret| regret.gain).ok();
    let (blocks, window): (Vec<usize>, _) = match (pick(rng), rng.random_range(0..ODDS.iter().sum::<u32>())) {
        (Some(&Regret { decision, .. }), draw) if (ODDS[0]..ODDS[0] + ODDS[1]).contains(&draw) => {
            (all.collect(), decision.saturating_sub(rng.random_range(REACH))..decision + rng.random_range(REACH) + 1)
        }
        (Some(_), draw) if draw >= ODDS[0] => (
            (0..rng.random_range(BLOCKS)).filter_map(|_| pick(rng)).map(|regret| regret.block).collect(),
            0..usize::MAX,
        ),
        _ => (all.collect(), 0..usize::MAX),
    };
    for k in blocks {
        let (subproblem, held) = (&master.blocks[k].subproblem.fixed, &master.blocks[k].holds);
        let window = window.start.min(held.len())..window.end.min(held.len());
        if subproblem[window.clone()] != held[window.clone()] {
            let mut holds = held.to_vec();
            holds[window.clone()].copy_from_slice(&subproblem[window]);
            master.hold(k, &holds);
        }
    }
}
