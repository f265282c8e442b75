//! Diving (Sadykov and others 2019, "Primal heuristics for branch and price: the assets of diving methods", *INFORMS
//! Journal on Computing* 31(2)): holds the undecided blocks a few at a time, and lets the others make up for it.

use uc_model::relative_gap;

use crate::settings::dive::*;
use crate::settings::revise;
use crate::workers::side_by_side;
use crate::{Goal, Master, Result};

/// A master problem with some decisions held.
#[derive(Clone)]
pub struct Node<'a> {
    /// The problem.
    pub master: Master<'a>,
    /// About what its best mix costs.
    pub value: f64,
}

/// How to dive.
#[derive(Clone, Copy)]
pub struct Dive {
    /// The share of the cost that matters. Everything is worked out to a small part of it.
    scale: f64,
    /// The scale grows with the distance from this, since a wide gap needs no fine decisions.
    bound: f64,
    /// A leaf this expensive is of no use.
    pub(super) cutoff: f64,
    /// The share from which a decision leans to 1.
    pub(super) threshold: f64,
    /// The part of the scale that one decision may cost without a look at the alternative.
    pub(super) boldness: f64,
    /// By up to what share the order of the blocks is disturbed.
    pub(super) noise: f64,
    /// After this many nodes, it hurries.
    pub(super) careful_nodes: usize,
}

impl Dive {
    /// For a leaf within about this relative gap of the bound.
    pub fn first(gap: f64, bound: f64) -> Self {
        Self {
            scale: gap,
            bound,
            cutoff: f64::INFINITY,
            threshold: THRESHOLD,
            boldness: BOLDNESS,
            noise: 0.0,
            careful_nodes: CAREFUL_NODES,
        }
    }

    /// For leaves that are clearly cheaper than `value`.
    pub fn below(value: f64, gap: f64, bound: f64) -> Self {
        let scale = gap.max(share_of_gap(value, bound, revise::SCALE_FROM_GAP));
        Self { scale, cutoff: value - revise::LEAST_GAIN * scale * value.abs(), ..Self::first(gap, f64::INFINITY) }
    }

    pub(super) fn goal(self, cutoff: f64) -> Goal {
        Goal { most_passes: NODE.1, cutoff, ..Goal::warm(NODE.0 * self.scale) }
    }

    /// A leaf: a node whose decisions are all whole. `None` if it reaches the cutoff, or is interrupted. Near its
    /// deadline, it rounds everything up.
    pub fn from<'a>(mut self, mut node: Node<'a>) -> Result<Option<Node<'a>>> {
        let undecided = node.master.undecided(0.0);
        let decisions: usize = undecided.iter().map(|&k| node.master.blocks[k].holds.len()).sum();
        let mut nodes_left = (MOST_NODES.0 * decisions.max(1)).clamp(NODE.1, MOST_NODES.1);
        let mut batch = undecided.len().div_ceil(BATCH_DIVISOR);
        let mut is_checked = false;
        let mut plunge_below = f64::INFINITY;
        while node.value < self.cutoff && !node.master.deadline.is_interrupted() {
            self.scale = self.scale.max(share_of_gap(node.value, self.bound.min(node.value), SCALE_FROM_GAP));
            let blocks = node.master.undecided(self.noise);
            let goal = self.goal(self.cutoff);
            let is_late = node.master.deadline.has_passed() || nodes_left == 0;
            let is_near = node.master.deadline.is_near() || is_late;
            if self.careful_nodes == 0 && !is_near && !blocks.is_empty() {
                return self.hurry(node);
            } else if is_late && self.cutoff.is_finite() {
                break;
            } else if is_near {
                blocks.iter().for_each(|&k| node.master.round_off(k, 0.0));
            }
            if is_late || blocks.is_empty() && is_checked && node.master.add_violated_rows(true)? == 0 {
                return Ok(Some(node));
            }
            let stake = node.master.open_stake(blocks.iter().copied());
            if !is_near && !blocks.is_empty() && stake < plunge_below.min(PLUNGE_STAKE * self.room(&node)) {
                match self.plunge(&node, &blocks)? {
                    None => plunge_below = stake / PLUNGE_BACK_OFF,
                    leaf => return Ok(leaf),
                }
            }
            is_checked = blocks.is_empty();
            (nodes_left, self.careful_nodes) = (nodes_left - 1, self.careful_nodes.saturating_sub(1));
            match blocks.first() {
                None => self.settle_leaf(&mut node)?,
                Some(_) if is_near => node.settle(Goal { most_passes: HURRIED_PASSES, ..goal })?,
                Some(&k) if batch == 0 => batch = self.branch(&mut node, k)?,
                Some(_) => batch = self.round_several(&mut node, &blocks[..batch.min(blocks.len().div_ceil(2))])?,
            }
        }
        Ok(None)
    }

    /// A leaf soon: it never looks at an alternative. On a congested grid, where nodes converge slowly and so mislead,
    /// that also gives cheaper leaves.
    pub fn hurried(self) -> Self {
        Self { careful_nodes: 0, ..self }
    }

    /// Leans to 1 from a smaller share, for when others may be unable to make up for a block.
    pub fn cautious(self) -> Self {
        Self { threshold: CAUTIOUS_THRESHOLD, ..self }
    }

    /// A leaf sooner still, whose mix has not settled: its rows may be a little short, which only a solver can tell.
    /// One large block that is rounded the wrong way can spoil it, so each thread makes one, and the cheapest is taken.
    pub fn sketch<'a>(self, node: &Node<'a>) -> Result<Option<Node<'a>>> {
        let threads = node.master.threads;
        let sketches = side_by_side(SKETCH_THRESHOLDS.into_iter().take(threads).collect(), threads, |threshold| {
            let mut child = node.clone();
            child.master.threads = threads.div_ceil(SKETCH_THRESHOLDS.len());
            Self { threshold, ..self }.sketch_once(child)
        })?;
        let mut best = sketches.into_iter().min_by(|a, b| a.value.total_cmp(&b.value));
        best.iter_mut().for_each(|best| best.master.threads = threads);
        Ok(best)
    }

    /// Keeps a sketch's decisions at 1, and makes the others again. The rows that it left short now have high prices, so
    /// the blocks that can fill them do.
    pub fn sketch_again<'a>(self, mut sketch: Node<'a>) -> Result<Option<Node<'a>>> {
        for k in 0..sketch.master.blocks.len() {
            let holds: Vec<_> = sketch.master.blocks[k].holds.iter().map(|hold| hold.filter(|&value| value)).collect();
            sketch.master.hold(k, &holds);
        }
        sketch.settle(Goal { most_passes: 2 * HURRIED_PASSES, ..self.goal(self.cutoff) })?;
        self.sketch(&sketch)
    }

    fn sketch_once<'a>(self, mut node: Node<'a>) -> Result<Node<'a>> {
        self.round_in_haste(
            &mut node,
            Master::round_to_nearest,
            SKETCH_NEGLIGIBLE.0 * self.scale.min(SKETCH_NEGLIGIBLE.1),
        )?;
        let goal = Goal { most_passes: HURRIED_PASSES, ..self.goal(self.cutoff) };
        node.settle(goal)?;
        node.master.round_everything_up();
        node.master.hold_everything();
        node.settle(goal)?;
        Ok(node)
    }

    /// Rounds the blocks with most at stake, lets the others answer, and so on. It ends when what is in doubt is worth
    /// less than the `negligible` share of the cost.
    fn round_in_haste<'a>(
        self,
        node: &mut Node<'a>,
        round: fn(&mut Master<'a>, usize, f64),
        negligible: f64,
    ) -> Result<()> {
        for _ in 0..HURRIED_ROUNDS {
            let blocks = node.master.undecided(0.0);
            let is_enough =
                blocks.is_empty() || node.master.open_stake(blocks.iter().copied()) < negligible * node.value.abs();
            if is_enough || node.value >= self.cutoff || node.master.deadline.is_near() {
                break;
            }
            let count = (HURRIED_SHARE * blocks.len() as f64).ceil() as usize;
            node.master.round_in_turn(&blocks[..count], |master, k| round(master, k, self.threshold));
            node.settle(Goal { most_passes: HURRIED_PASSES, ..self.goal(self.cutoff) })?;
        }
        node.master.undecided(0.0).into_iter().for_each(|k| node.master.round_off(k, 0.0));
        Ok(())
    }

    fn hurry<'a>(self, mut node: Node<'a>) -> Result<Option<Node<'a>>> {
        self.round_in_haste(&mut node, Master::round_off, 0.0)?;
        let patient = Self { careful_nodes: usize::MAX, ..self };
        for _ in 0..=MOST_ROUNDINGS_UP {
            match patient.held_as_it_leans(node.clone())? {
                Some(leaf) if !leaf.master.linking.has_open_deficit(true) => return Ok(Some(leaf)),
                _ if self.cutoff.is_finite() => return Ok(None),
                // Some row needs another decision.
                _ => node.settle(Goal { is_strict: true, ..self.goal(self.cutoff) })?,
            }
            node.master.round_everything_up();
        }
        patient.from(node)
    }

    /// Dives on from a leaf that turned out a little short, with room to spare.
    pub fn with_room_from<'a>(self, mut node: Node<'a>) -> Result<Option<Node<'a>>> {
        node.master.linking.pad(LAST_PADDING);
        Self { cutoff: f64::INFINITY, ..self }.from(node)
    }

    /// What one decision may cost without a look at the alternative.
    fn slack(self, node: &Node<'_>) -> f64 {
        self.boldness * self.scale * node.value.abs()
    }

    /// Small deficits close slowly, and it is quicker to ask for a little more than is needed.
    fn settle_leaf(self, node: &mut Node<'_>) -> Result<()> {
        let goal =
            Goal { tolerance: LEAF.0 * self.scale, most_passes: LEAF.1, is_strict: true, ..self.goal(self.cutoff) };
        node.settle(goal)?;
        for padding in PADDINGS {
            if node.value < self.cutoff && node.master.linking.has_open_deficit(true) {
                node.master.linking.pad(padding);
                node.settle(goal)?;
            }
        }
        Ok(())
    }

    /// What rounding all that is open at once may cost: no more than leaves the gap proven, if it still can be.
    fn room(self, node: &Node<'_>) -> f64 {
        let left = 1.0 - relative_gap(node.value, self.bound.min(node.value)) / self.scale;
        let share = if self.bound.is_finite() { left / 2.0 } else { 0.0 };
        share.clamp(PLUNGE_ROOM.0, PLUNGE_ROOM.1) * self.scale * node.value.abs()
    }

    /// Rounds these blocks off, and keeps every other from answering with a new fraction. That ends the dive, unless it
    /// costs much.
    fn plunge<'a>(self, node: &Node<'a>, blocks: &[usize]) -> Result<Option<Node<'a>>> {
        let mut child = node.clone();
        child.master.round_in_turn(blocks, |master, k| master.round_off(k, self.threshold));
        let leaf = Self { cutoff: self.cutoff.min(node.value + self.room(node)), ..self }.held_as_it_leans(child)?;
        Ok(leaf.filter(|leaf| !leaf.master.linking.has_open_deficit(true)))
    }

    /// The leaf with every decision at the value that it leans to. It is left with the holds that it came with.
    fn held_as_it_leans<'a>(self, mut node: Node<'a>) -> Result<Option<Node<'a>>> {
        let holds: Vec<_> = node.master.blocks.iter().map(|block| block.holds.clone()).collect();
        node.master.hold_everything();
        if !node.master.undecided(0.0).is_empty() {
            return Ok(None);
        }
        let mut leaf = Self { careful_nodes: usize::MAX, ..self }.from(node)?;
        for (block, holds) in leaf.iter_mut().flat_map(|leaf| &mut leaf.master.blocks).zip(holds) {
            block.holds = holds;
        }
        Ok(leaf)
    }

    /// Rounds these blocks off, unless that costs much. Returns how many to try next.
    fn round_several(self, node: &mut Node<'_>, blocks: &[usize]) -> Result<usize> {
        let mut child = node.clone();
        child.master.round_in_turn(blocks, |master, k| master.round_off(k, self.threshold));
        let limit = node.value + self.slack(node) * (blocks.len() as f64).sqrt();
        child.settle(self.goal(limit))?;
        if child.value >= limit {
            return Ok(if blocks.len() > 1 { blocks.len().div_ceil(BATCH_DIVISOR) } else { 0 });
        }
        *node = child;
        Ok(2 * blocks.len())
    }

    /// Strong branching on the block's most doubtful decision. Returns how many blocks to round off next.
    fn branch(self, node: &mut Node<'_>, k: usize) -> Result<usize> {
        let shares = node.master.blocks[k].shares();
        let doubt = |t: usize| shares[t].min(1.0 - shares[t]);
        let first = (0..shares.len()).rev().max_by(|&a, &b| doubt(a).total_cmp(&doubt(b))).unwrap_or(0);
        let t = first + shares[first..].iter().take_while(|share| (*share - shares[first]).abs() < 1e-9).count() / 2;
        let child = |value: bool, cutoff: f64| {
            let mut child = node.clone();
            let mut holds = node.master.blocks[k].holds.to_vec();
            holds[t] = Some(value);
            child.master.hold(k, &holds);
            child.settle(self.goal(cutoff)).map(|()| child)
        };
        let preferred = shares[t] > self.threshold;
        let slack = self.slack(node);
        let mut best = child(preferred, self.cutoff)?;
        if best.value >= (node.value + slack).min(self.cutoff) {
            let other = child(!preferred, best.value.min(self.cutoff))?;
            best = if other.value < best.value { other } else { best };
        }
        let was_cheap = best.value < node.value + 0.5 * slack;
        *node = best;
        Ok(was_cheap.into())
    }
}

impl Node<'_> {
    pub(super) fn settle(&mut self, goal: Goal) -> Result<()> {
        let bound = self.master.converge(goal)?;
        self.value = if bound >= goal.cutoff { bound } else { bound.max(self.master.estimate()) };
        Ok(())
    }
}

fn share_of_gap(value: f64, bound: f64, (share, most): (f64, f64)) -> f64 {
    share * relative_gap(value, bound).min(most)
}
