//! Improves a dive's commitment: releases some of the statuses that it held, and dives again.
//!
//! The prices at the end of a dive show which holds were mistakes: those from which a unit would gain most.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::dive::{Dive, Node, Style};
use super::master::Master;
use crate::Result;

/// A held status, and a share of what its unit would gain from being free.
struct Hold {
    unit: usize,
    step: usize,
    blame: f64,
}

impl Dive {
    /// Makes one attempt for each seed, side by side, and returns the best commitment below the cutoff.
    pub fn revise<'a>(self, node: &Node<'a>, seeds: std::ops::Range<usize>) -> Result<Option<Node<'a>>> {
        let holds = holds(&mut node.master.clone());
        let first_seed = node.master.rng.clone().random::<u32>() as usize;
        let attempt = |seed: usize| {
            let mut child = node.clone();
            (child.master.threads, child.master.rng) = (1, ChaCha8Rng::seed_from_u64((first_seed + seed) as u64));
            release_some(&mut child.master, &holds);
            child.settle(self.goal(self.cutoff))?;
            let mut one_of = |values: &[f64]| values[child.master.rng.random_range(0..values.len())];
            let mut dive = self;
            dive.style =
                Style { threshold: one_of(&[0.01, 0.1, 0.3, 0.5]), boldness: one_of(&[0.05, 0.3, 3.0]), noise: 0.9 };
            dive.from(child)
        };
        let found: Result<Vec<_>> = if node.master.threads > 1 {
            seeds.into_par_iter().map(attempt).collect()
        } else {
            seeds.map(attempt).collect()
        };
        let mut best = found?.into_iter().flatten().min_by(|a, b| a.value.total_cmp(&b.value));
        best.iter_mut().for_each(|best| best.master.threads = node.master.threads);
        Ok(best)
    }
}

fn holds(master: &mut Master<'_>) -> Vec<Hold> {
    let by_unit = master.each_block(|block, coupling, work| {
        let Some(unit) = block.thermal().filter(|unit| unit.status[..] != block.status[..]) else { return Vec::new() };
        let prices = block.prices(coupling);
        let Some(free) = unit.best_plan(&prices, &unit.status, f64::INFINITY, work) else { return Vec::new() };
        let resented = |&t: &usize| block.status[t] == Some(!free.is_on[t]);
        let steps: Vec<usize> = (0..free.is_on.len()).filter(resented).collect();
        let blame = (block.net_cost(&prices) - free.net_cost(&prices)).max(0.0) / steps.len() as f64;
        steps.into_iter().map(|step| (step, blame)).collect()
    });
    let all = by_unit.into_iter().enumerate();
    all.flat_map(|(unit, steps)| steps.into_iter().map(move |(step, blame)| Hold { unit, step, blame })).collect()
}

/// Releases everything, or every unit over a few steps, or a few units over every step.
fn release_some(master: &mut Master<'_>, holds: &[Hold]) {
    let (rng, steps, all) = (&mut master.rng, master.scenario.steps, 0..master.scenario.thermal_units.len());
    let pick = |rng: &mut ChaCha8Rng| holds.choose_weighted(rng, |hold| hold.blame).ok();
    let (units, window): (Vec<usize>, _) = match (pick(rng), rng.random_range(0..7)) {
        (None, _) | (_, 0) => (all.collect(), 0..steps),
        (Some(&Hold { step, .. }), 1..=3) => {
            let mut reach = || rng.random_range(1..=6);
            (all.collect(), step.saturating_sub(reach())..(step + reach() + 1).min(steps))
        }
        _ => ((0..rng.random_range(2..=9)).filter_map(|_| pick(rng)).map(|hold| hold.unit).collect(), 0..steps),
    };
    for nth in units {
        let block = &master.blocks[nth];
        if let Some(unit) = block.thermal().filter(|unit| unit.status[window.clone()] != block.status[window.clone()]) {
            let mut status = block.status.to_vec();
            status[window.clone()].copy_from_slice(&unit.status[window.clone()]);
            master.hold(nth, &status);
        }
    }
}
