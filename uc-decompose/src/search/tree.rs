//! Branch and price (Barnhart and others 1998, "Branch-and-price: column generation for solving huge integer programs",
//! *Operations Research* 46(3)). Each node is a master problem, and its bound is the Lagrangian's, so it is valid however
//! roughly the node was solved.

use rayon::prelude::*;

use super::branching::{Classes, Count};
use super::pseudocosts::{Pseudocosts, score};
use crate::settings::tree::*;
use crate::{Deadline, Goal, Master, Node, Result, tune};

struct Branch<'a> {
    master: Master<'a>,
    bound: f64,
    depth: usize,
    /// How often it was offered to dive from.
    dives: usize,
}

/// A search that raises the bound a step at a time. Its caller finds the points, from the nodes that it offers.
pub struct Tree<'a> {
    /// The lowest bound comes last.
    open: Vec<Branch<'a>>,
    /// The least bound of the nodes that are closed.
    floor: f64,
    gap: f64,
    threads: usize,
    classes: Classes,
    pseudocosts: Pseudocosts,
    solved: usize,
}

impl<'a> Tree<'a> {
    /// `bound` is the root's. Nodes are worked out to a small part of the relative `gap`.
    pub fn new(mut root: Master<'a>, bound: f64, gap: f64) -> Self {
        let (threads, classes) = (std::mem::replace(&mut root.threads, 1), Classes::new(root.structure));
        let open = vec![Branch { master: root, bound, depth: 0, dives: 0 }];
        Self { open, floor: f64::INFINITY, gap, threads, classes, pseudocosts: Pseudocosts::default(), solved: 0 }
    }

    /// No point costs less.
    pub fn bound(&self) -> f64 {
        self.open.last().map_or(self.floor, |lowest| lowest.bound.min(self.floor))
    }

    /// How many nodes are still to be branched on.
    pub fn open(&self) -> usize {
        self.open.len()
    }

    /// How many master problems it has solved.
    pub fn solved(&self) -> usize {
        self.solved
    }

    /// Up to this many open nodes to dive from: those with the lowest bounds that have been offered least.
    pub fn starts(&mut self, count: usize, _round: usize) -> Vec<Node<'a>> {
        let lowest = self.open.len().saturating_sub(tune("POOL", 1e9) as usize);
        let mut start = || {
            let branch = self.open[lowest..].iter_mut().rev().min_by_key(|branch| branch.dives)?;
            branch.dives += 1;
            Some(branch.to_node())
        };
        (0..count).map_while(|_| start()).collect()
    }

    /// Follows the cheaper branch from a node for up to this many levels, and returns where that ends, if it is below
    /// the cutoff. The tree stays as it is.
    pub fn plunge(&self, node: Node<'a>, levels: usize, cutoff: f64, seed: u64) -> Result<Option<Node<'a>>> {
        use rand::{RngExt, SeedableRng};
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
        let mut branch = Branch { master: node.master, bound: node.value, depth: 1 << 20, dives: 0 };
        for _ in 0..levels {
            let counts = self.classes.open_counts(&branch.master);
            let counts = self.pseudocosts.shortlist(counts, &self.classes, 2, self.noise(branch.bound));
            if counts.is_empty() { break; }
            let count = counts[rng.random_range(0..counts.len())];
            let gains = self.pseudocosts.gains(count, &self.classes);
            let is_up = gains[1] < gains[0];
            let mut best = self.child(&branch, count, is_up, cutoff)?;
            if best.bound >= cutoff.min(branch.bound + tune("PSLACK", 0.05) * self.gap * branch.bound.abs()) {
                let other = self.child(&branch, count, !is_up, best.bound.min(cutoff))?;
                best = if other.bound < best.bound { other } else { best };
            }
            if best.bound >= cutoff { return Ok(None); }
            branch = best;
        }
        Ok(Some(branch.to_node()))
    }

    pub fn plunges(&mut self, dive: crate::Dive, first_seed: usize) -> Result<Option<Node<'a>>> {
        let nodes = self.starts(self.threads, 0);
        let levels = tune("LEVELS", 30.0) as usize;
        dive.best_of(nodes.iter().zip(first_seed..).collect(), self.threads, |node| {
            let seed = rand::RngExt::random(&mut node.master.rng);
            match self.plunge(node.clone(), levels, dive.cutoff, seed)? {
                Some(end) => *node = end,
                None => node.value = f64::INFINITY,
            }
            Ok(())
        })
    }

    /// Branches on a few nodes, side by side, and closes those that reach the cutoff. Returns those that were whole.
    pub fn step(&mut self, cutoff: f64, deadline: &Deadline) -> Result<Vec<Node<'a>>> {
        self.close_from(cutoff);
        let (mut parents, mut trials, mut leaves) = (Vec::new(), Vec::new(), Vec::new());
        while trials.len() < TRIALS_PER_THREAD * self.threads
            && let Some(mut parent) = self.open.pop()
        {
            parent.master.deadline = deadline.clone();
            let most = (tune("MOST", MOST_TRIALS as f64) as usize).saturating_sub(parent.depth).max(tune("DEEP", 3.0) as usize);
            let counts = self.classes.open_counts(&parent.master);
            let counts = self.pseudocosts.shortlist(counts, &self.classes, most, self.noise(parent.bound));
            if counts.is_empty() {
                self.floor = self.floor.min(parent.bound);
                leaves.push(parent.to_node());
            } else {
                trials.extend(counts.into_iter().map(|count| (parents.len(), count)));
                parents.push(parent);
            }
        }

        let child = |nth: usize| self.child(&parents[trials[nth / 2].0], trials[nth / 2].1, nth % 2 == 1, cutoff);
        let all = 0..2 * trials.len();
        let children: Result<Vec<_>> =
            if self.threads > 1 { all.into_par_iter().with_max_len(1).map(child).collect() } else { all.map(child).collect() };
        self.solved += 2 * trials.len();

        let mut best: Vec<Option<(f64, [Branch<'a>; 2])>> = parents.iter().map(|_| None).collect();
        let mut children = children?.into_iter();
        for (parent, count) in trials {
            let Some(pair) = children.next().zip(children.next()).map(<[_; 2]>::from) else { break };
            let before = parents[parent].bound;
            let gains = pair.each_ref().map(|child| child.bound.min(cutoff + tune("OVER", 0.2) * self.gap * before.abs()) - before);
            self.pseudocosts.note(count, gains, &self.classes);
            let score = score(gains, self.noise(before));
            if tune("V", 0.0) > 0.0 { eprintln!("  d{} {count:?} n{} stake {:.0} gains {:.0?}", parents[parent].depth, self.classes.size(count.class), self.classes.stakes[count.class], gains); }
            if best[parent].as_ref().is_none_or(|best| score > best.0) {
                best[parent] = Some((score, pair));
            }
        }
        for child in best.into_iter().flatten().flat_map(|best| best.1) {
            self.open.insert(self.open.partition_point(|other| other.bound >= child.bound), child);
        }
        self.close_from(cutoff);
        Ok(leaves)
    }

    fn close_from(&mut self, cutoff: f64) {
        let count = self.open.partition_point(|branch| branch.bound >= cutoff);
        self.floor = self.open.drain(..count).fold(self.floor, |floor, closed| floor.min(closed.bound));
    }

    /// A gain that is too small to tell.
    fn noise(&self, bound: f64) -> f64 {
        tune("NOISE", NOISE) * self.gap * bound.abs()
    }

    fn child(&self, parent: &Branch<'a>, count: Count, is_up: bool, cutoff: f64) -> Result<Branch<'a>> {
        let mut master = parent.master.clone();
        let goal = Goal { tolerance: tune("TOL", NODE.0) * self.gap, most_passes: tune("PASS", NODE.1 as f64) as usize, is_cold: false, is_strict: false, cutoff };
        let has_points = self.classes.impose(&mut master, count, is_up, parent.depth);
        let bound = if has_points { master.converge(goal)?.max(parent.bound) } else { f64::INFINITY };
        Ok(Branch { master, bound, depth: parent.depth + 1, dives: 0 })
    }
}

impl<'a> Branch<'a> {
    fn to_node(&self) -> Node<'a> {
        Node { master: self.master.clone(), value: self.bound }
    }
}
