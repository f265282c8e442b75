//! Closes a gap from both sides: a tree raises the bound, and dives look for a cheaper leaf. They take turns, each with
//! its share of the work, which is counted in passes so that runs repeat.

use uc_model::relative_gap;

use super::tree::Tree;
use crate::settings::closing::*;
use crate::{Deadline, Dive, Master, Node, Result};

/// A way to spend work.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Turn {
    /// Branch on the nodes with the lowest bounds.
    Branch,
    /// Release some holds of the best leaf, and dive again.
    Revise,
    /// Dive from open nodes, with the decisions held on which they agree with the best leaf.
    Cross,
    /// Dive from open nodes afresh.
    Dive,
}

const TURNS: [Turn; 4] = [Turn::Branch, Turn::Revise, Turn::Cross, Turn::Dive];

/// A search between a root and the best leaf so far. Its caller turns each better leaf into a point.
pub struct Closing<'a> {
    /// The best leaf.
    pub leaf: Node<'a>,
    tree: Tree<'a>,
    gap: f64,
    /// Whether its dives [hurry](Dive::hurried).
    is_hurried: bool,
    threads: usize,
    attempts: usize,
    /// By turn, its work over its share.
    charges: [f64; TURNS.len()],
    /// The passes made, and the gap that was still too much, when that last shrank.
    last_progress: (usize, f64),
}

impl<'a> Closing<'a> {
    /// `bound` is the root's, and `gap` the relative one that is to be proven.
    pub fn new(root: &Master<'a>, bound: f64, leaf: Node<'a>, gap: f64, is_hurried: bool) -> Self {
        Self {
            leaf,
            tree: Tree::new(root.clone(), bound, gap),
            gap,
            is_hurried,
            threads: root.threads,
            attempts: 0,
            charges: FIRST_CHARGES,
            last_progress: (root.passes(), f64::INFINITY),
        }
    }

    /// No point costs less.
    pub fn bound(&self) -> f64 {
        self.tree.bound()
    }

    /// What to do next, given the cost of the best point. `None` if the gap is proven, or if `patience` times the work so
    /// far has brought little. If branching cannot prove the gap, there are only revisions, and fewer.
    pub fn next_turn(&mut self, cost: f64, patience: f64) -> Option<Turn> {
        let (passes, excess) = (self.leaf.master.passes(), relative_gap(cost, self.bound().min(cost)) - self.gap);
        if excess < (1.0 - PROGRESS) * self.last_progress.1 {
            self.last_progress = (passes, excess);
        }
        let can_prove = self.tree.can_reach(cutoff(cost, self.gap));
        let allowed = if can_prove { self.last_progress.0.max(LEAST_PASSES) } else { REVISING_PASSES };
        let has_stalled = (passes - self.last_progress.0) as f64 > patience * allowed as f64;
        let turns = TURNS.into_iter().filter(|&turn| can_prove || turn == Turn::Revise);
        let due = turns.min_by(|&a, &b| self.charges[a as usize].total_cmp(&self.charges[b as usize]));
        due.filter(|_| excess > 0.0 && !has_stalled)
    }

    /// Returns whether the leaf is now a better one.
    pub fn take(&mut self, turn: Turn, cost: f64, deadline: &Deadline) -> Result<bool> {
        let (dive, before, seed) = (self.dive(), self.leaf.master.passes(), self.attempts);
        self.attempts += self.threads;
        self.leaf.master.deadline = deadline.clone();
        let better = match turn {
            Turn::Branch => dive.afresh(&self.tree.step(cutoff(cost, self.gap), deadline)?, seed, self.threads)?,
            Turn::Revise => dive.revise(&self.leaf, seed..self.attempts)?,
            Turn::Cross => dive.towards(&self.leaf, &self.tree.starts(deadline), seed)?,
            Turn::Dive => dive.afresh(&self.tree.starts(deadline), seed, self.threads)?,
        };
        let work = (self.leaf.master.passes() - before + 1) as f64 / SHARES[turn as usize];
        self.charges[turn as usize] += if better.is_some() { SUCCESS_CHARGE * work } else { work };
        let Some(better) = better else { return Ok(false) };
        self.leaf = better;
        self.leaf.master.forget_own_rows();
        Ok(true)
    }

    /// For leaves that are better than its own.
    pub fn dive(&self) -> Dive {
        let dive = Dive::below(self.leaf.value, self.gap, self.bound());
        if self.is_hurried { dive.hurried() } else { dive }
    }
}

/// What has a bound this high holds no point that is cheaper than `cost` by more than the relative gap.
pub fn cutoff(cost: f64, gap: f64) -> f64 {
    cost - CUTOFF_REACH * gap * cost.abs()
}
