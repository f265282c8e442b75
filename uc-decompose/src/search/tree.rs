//! Branch and price (Barnhart and others 1998, "Branch-and-price: column generation for solving huge integer programs",
//! *Operations Research* 46(3)). Each node is a master problem, and its bound is the Lagrangian's, so it is valid however
//! roughly the node was solved.

use super::branching::{Classes, Count};
use super::pseudocosts::{Pseudocosts, score};
use crate::settings::tree::*;
use crate::workers::side_by_side;
use crate::{Deadline, Goal, Master, Node, Result};

struct Branch<'a> {
    master: Master<'a>,
    bound: f64,
    depth: usize,
    /// How often it was offered to dive from.
    dives: usize,
}

pub(super) struct Tree<'a> {
    /// The lowest bound comes last.
    open: Vec<Branch<'a>>,
    /// Beyond this many open nodes, the search goes depth first, which bounds its memory.
    most_open: usize,
    /// The least bound of the nodes that are closed.
    floor: f64,
    gap: f64,
    threads: usize,
    classes: Classes,
    pseudocosts: Pseudocosts,
}

impl<'a> Tree<'a> {
    /// `bound` is the root's. Nodes are worked out to a small part of the relative `gap`.
    pub fn new(mut root: Master<'a>, bound: f64, gap: f64) -> Self {
        Self {
            most_open: MOST_BYTES / root.bytes().max(1),
            floor: f64::INFINITY,
            gap,
            threads: std::mem::replace(&mut root.threads, 1),
            classes: Classes::new(root.structure),
            pseudocosts: Pseudocosts::default(),
            open: vec![Branch { master: root, bound, depth: 0, dives: 0 }],
        }
    }

    /// No point costs less.
    pub fn bound(&self) -> f64 {
        self.open.last().map_or(self.floor, |lowest| lowest.bound.min(self.floor))
    }

    /// Whether more branching could bring the bound there. A node whose counts are all whole closes where it is.
    pub fn can_reach(&self, cutoff: f64) -> bool {
        !self.open.is_empty() && self.floor >= cutoff
    }

    /// An open node for each thread to dive from: of those that were offered least, the lowest.
    pub fn starts(&mut self, deadline: &Deadline) -> Vec<Node<'a>> {
        let mut start = || {
            let branch = self.open.iter_mut().rev().min_by_key(|branch| branch.dives)?;
            (branch.dives, branch.master.deadline) = (branch.dives + 1, deadline.clone());
            Some(Node { master: branch.master.clone(), value: branch.bound })
        };
        (0..self.threads).map_while(|_| start()).collect()
    }

    /// Branches on a few nodes, side by side, and closes those that reach the cutoff. Returns those that were whole.
    pub fn step(&mut self, cutoff: f64, deadline: &Deadline) -> Result<Vec<Node<'a>>> {
        self.close_from(cutoff);
        let (mut parents, mut trials, mut leaves) = (Vec::new(), Vec::new(), Vec::new());
        while trials.len() + leaves.len() < TRIALS_PER_THREAD * self.threads
            && let Some(mut parent) = self.select()
        {
            parent.master.deadline = deadline.clone();
            let most = MOST_TRIALS.0.saturating_sub(parent.depth).max(MOST_TRIALS.1);
            let counts = self.classes.open_counts(&parent.master);
            let counts = self.pseudocosts.shortlist(counts, &self.classes, most, self.noise(parent.bound));
            if counts.is_empty() {
                self.floor = self.floor.min(parent.bound);
                leaves.push(Node { master: parent.master, value: parent.bound });
            } else {
                trials.extend(counts.into_iter().map(|count| (parents.len(), count)));
                parents.push(parent);
            }
        }
        for child in self.strong_branching(&parents, &trials, cutoff)? {
            self.open.insert(self.open.partition_point(|other| other.bound >= child.bound), child);
        }
        self.close_from(cutoff);
        Ok(leaves)
    }

    fn select(&mut self) -> Option<Branch<'a>> {
        if self.open.len() <= self.most_open {
            return self.open.pop();
        }
        let deepest = (0..self.open.len()).max_by_key(|&nth| self.open[nth].depth)?;
        Some(self.open.remove(deepest))
    }

    /// Solves both branches of each trial, which is a parent's position and a count. Returns each parent's best two.
    fn strong_branching(
        &mut self,
        parents: &[Branch<'a>],
        trials: &[(usize, Count)],
        cutoff: f64,
    ) -> Result<Vec<Branch<'a>>> {
        let child = |nth: usize| self.child(&parents[trials[nth / 2].0], trials[nth / 2].1, nth % 2 == 1, cutoff);
        let mut children = side_by_side((0..2 * trials.len()).collect(), self.threads, child)?.into_iter();

        let mut best: Vec<Option<(f64, [Branch<'a>; 2])>> = parents.iter().map(|_| None).collect();
        let pairs = std::iter::from_fn(|| Some([children.next()?, children.next()?]));
        for (&(parent, count), pair) in trials.iter().zip(pairs) {
            let before = parents[parent].bound;
            let gains = pair.each_ref().map(|child| child.bound.min(cutoff) - before);
            self.pseudocosts.note(count, gains, &self.classes);
            let score = score(gains, self.noise(before));
            if best[parent].as_ref().is_none_or(|best| score > best.0) {
                best[parent] = Some((score, pair));
            }
        }
        Ok(best.into_iter().flatten().flat_map(|best| best.1).collect())
    }

    fn child(&self, parent: &Branch<'a>, count: Count, is_up: bool, cutoff: f64) -> Result<Branch<'a>> {
        let mut master = parent.master.clone();
        let goal = Goal { most_passes: NODE.1, cutoff, ..Goal::warm(NODE.0 * self.gap) };
        let has_points = self.classes.impose(&mut master, count, is_up, parent.depth);
        let bound = if has_points { master.converge(goal)?.max(parent.bound) } else { f64::INFINITY };
        Ok(Branch { master, bound, depth: parent.depth + 1, dives: 0 })
    }

    fn close_from(&mut self, cutoff: f64) {
        let count = self.open.partition_point(|branch| branch.bound >= cutoff);
        self.floor = self.open.drain(..count).fold(self.floor, |floor, closed| floor.min(closed.bound));
    }

    /// A gain that is too small to tell.
    fn noise(&self, bound: f64) -> f64 {
        NOISE * self.gap * bound.abs()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::toy::{Toy, root};

    /// Returns the final bound, and the most nodes that were open.
    fn search(toy: &Toy, cutoff: f64, most_open: usize) -> (f64, usize) {
        let structure = toy.structure();
        let (root, bound) = root(&structure);
        let (deadline, mut tree, mut peak) = (root.deadline.clone(), Tree::new(root, bound, 1e-4), 0);
        tree.most_open = most_open;
        while !tree.open.is_empty() {
            tree.step(cutoff, &deadline).unwrap();
            peak = peak.max(tree.open.len());
        }
        (tree.bound(), peak)
    }

    #[test]
    fn a_full_tree_goes_depth_first_and_proves_as_much() {
        // Any five machines are too few, so the best hires the six cheapest.
        let machines: Vec<_> = (0..12).map(|k| (10.0, 50.0 + 0.1 * f64::from(k))).collect();
        let (toy, optimum) = (Toy::new(&machines, 55.0), 6.0 * 50.0 + 1.5 + 55.0);
        let [free, full] = [usize::MAX, 5].map(|most_open| search(&toy, optimum - 0.1, most_open));
        assert!([free.0, full.0].iter().all(|bound| (optimum - 0.1..=optimum).contains(bound)), "{free:?}, {full:?}");
        assert!(free.1 > 100 && full.1 <= 5 + 2 * machines.len(), "{free:?}, {full:?}");
    }
}
