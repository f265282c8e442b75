//! From a mix to a commitment: holds undecided statuses a few at a time, and lets the other units make up for it.

use rand::RngExt;
use uc_model::relative_gap;

use super::block::Member;
use super::master::{Goal, Master};
use crate::Result;

/// A share nearer than this to 0 or 1 is whole.
const WHOLE: f64 = 1e-4;

/// A master problem with some statuses held, and about what its best mix costs.
#[derive(Clone)]
pub(crate) struct Node<'a> {
    pub master: Master<'a>,
    pub value: f64,
}

/// How to dive.
#[derive(Clone, Copy)]
pub(crate) struct Dive {
    /// The share of the cost that matters. Everything is worked out to a small part of it.
    scale: f64,
    /// The scale grows with the distance from this, since a wide gap needs no fine decisions.
    bound: f64,
    /// A commitment this dear is of no use.
    pub(super) cutoff: f64,
    pub(super) style: Style,
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    /// The share from which a status leans to on. It is low, as one unit too many costs less than one too few.
    pub threshold: f64,
    /// The part of the scale that one decision may cost without a look at the alternative.
    pub boldness: f64,
    /// By up to what share the order of the units is disturbed.
    pub noise: f64,
}

impl Dive {
    pub fn first(gap: f64, bound: f64) -> Self {
        Self { scale: gap, bound, cutoff: f64::INFINITY, style: Style { threshold: 0.05, boldness: 0.3, noise: 0.0 } }
    }

    /// For commitments that are clearly cheaper than `value`.
    pub fn below(value: f64, gap: f64, bound: f64) -> Self {
        let scale = gap.max(0.1 * relative_gap(value, bound).min(0.02));
        Self { scale, cutoff: value - 0.02 * scale * value.abs(), ..Self::first(gap, f64::INFINITY) }
    }

    pub(super) fn goal(self, cutoff: f64) -> Goal {
        Goal { tolerance: 0.05 * self.scale, most_passes: 40, is_cold: false, is_strict: false, cutoff }
    }

    /// `None` if it reaches the cutoff, or is interrupted. Near its deadline, it rounds everything up.
    pub fn from<'a>(mut self, mut node: Node<'a>) -> Result<Option<Node<'a>>> {
        let mut batch = undecided(&mut node.master, 0.0).len().div_ceil(3);
        let mut is_checked = false;
        while node.value < self.cutoff && !node.master.deadline.is_interrupted() {
            self.scale = self.scale.max(0.5 * relative_gap(node.value, self.bound.min(node.value)).min(0.01));
            let (units, goal) = (undecided(&mut node.master, self.style.noise), self.goal(self.cutoff));
            let (is_late, is_near) = (node.master.deadline.has_passed(), node.master.deadline.is_near());
            if is_late && self.cutoff.is_finite() {
                break;
            } else if is_near {
                units.iter().for_each(|&unit| round_off(&mut node.master, unit, 0.0));
            }
            if is_late || units.is_empty() && is_checked && node.master.screen(true)? == 0 {
                return Ok(Some(node));
            }
            is_checked = units.is_empty();
            match units.first() {
                None => {
                    node.settle(Goal { tolerance: 0.2 * goal.tolerance, most_passes: 100, is_strict: true, ..goal })?
                }
                Some(_) if is_near => node.settle(Goal { most_passes: 8, ..goal })?,
                Some(&unit) if batch == 0 => batch = self.branch(&mut node, unit)?,
                Some(_) => batch = self.round_several(&mut node, &units[..batch.min(units.len().div_ceil(2))])?,
            }
        }
        Ok(None)
    }

    /// Dives on from a commitment that turned out a little short, with room to spare.
    pub fn with_room_from<'a>(self, mut node: Node<'a>) -> Result<Option<Node<'a>>> {
        node.master.coupling.pad();
        Self { cutoff: f64::INFINITY, ..self }.from(node)
    }

    /// What one decision may cost without a look at the alternative.
    fn slack(self, node: &Node<'_>) -> f64 {
        self.style.boldness * self.scale * node.value.abs()
    }

    /// Rounds these units off, unless that costs much. Returns how many to try next.
    fn round_several(self, node: &mut Node<'_>, units: &[usize]) -> Result<usize> {
        let mut child = node.clone();
        for (nth, &unit) in units.iter().enumerate() {
            round_off(&mut child.master, unit, self.style.threshold);
            // Lets the next units lean the other way.
            if nth % 8 == 7 {
                child.master.remix();
            }
        }
        let limit = node.value + self.slack(node) * (units.len() as f64).sqrt();
        child.settle(self.goal(limit))?;
        if child.value >= limit {
            return Ok(if units.len() > 1 { units.len().div_ceil(3) } else { 0 });
        }
        *node = child;
        Ok(2 * units.len())
    }

    /// Decides the unit's most doubtful step, by trying it both ways. Returns how many units to round off next.
    fn branch(self, node: &mut Node<'_>, unit: usize) -> Result<usize> {
        let shares = node.master.blocks[unit].shares_on();
        let doubt = |t: usize| shares[t].min(1.0 - shares[t]);
        let first = (0..shares.len()).rev().max_by(|&a, &b| doubt(a).total_cmp(&doubt(b))).unwrap_or(0);
        let t = first + shares[first..].iter().take_while(|share| (*share - shares[first]).abs() < 1e-9).count() / 2;
        let child = |is_on: bool, cutoff: f64| {
            let (mut child, mut status) = (node.clone(), node.master.blocks[unit].status.to_vec());
            status[t] = Some(is_on);
            child.master.hold(unit, &status);
            child.settle(self.goal(cutoff)).map(|()| child)
        };
        let (prefers_on, slack) = (shares[t] > self.style.threshold, self.slack(node));
        let mut best = child(prefers_on, self.cutoff)?;
        if best.value >= (node.value + slack).min(self.cutoff) {
            let other = child(!prefers_on, best.value.min(self.cutoff))?;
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

impl Master<'_> {
    /// Holds a thermal unit to other statuses. Returns false, and changes nothing, if it has no such plan.
    pub(super) fn hold(&mut self, unit: usize, status: &[Option<bool>]) -> bool {
        self.blocks[unit].hold(status, &mut self.coupling)
    }

    /// By thermal unit and step, in one list.
    pub fn shares_on(&self) -> Vec<f64> {
        self.blocks.iter().flat_map(|block| block.shares_on()).collect()
    }

    /// By thermal unit and step, whether most of the mix has it on.
    pub fn commitment(&self) -> Vec<Vec<bool>> {
        let thermal = &self.blocks[..self.scenario.thermal_units.len()];
        thermal.iter().map(|block| block.shares_on().into_iter().map(|share| share > 0.5).collect()).collect()
    }
}

fn is_open(share: f64) -> bool {
    WHOLE < share && share < 1.0 - WHOLE
}

/// Those with the most MW at stake come first, so that smaller ones can make up for them.
fn undecided(master: &mut Master<'_>, noise: f64) -> Vec<usize> {
    let mut stakes = Vec::new();
    for (nth, (block, unit)) in master.blocks.iter().zip(&master.scenario.thermal_units).enumerate() {
        let shares = if block.members.len() > 1 { block.shares_on() } else { Vec::new() };
        let open = shares.into_iter().enumerate().filter(|&(_, share)| is_open(share));
        let stake = open.map(|(t, share)| unit.max_power(t) * share).reduce(f64::max);
        stakes.extend(stake.map(|stake| (stake * (1.0 - noise * master.rng.random::<f64>()), nth)));
    }
    stakes.sort_by(|a, b| b.0.total_cmp(&a.0));
    stakes.into_iter().map(|(_, nth)| nth).collect()
}

/// Holds the unit's open steps as in the plan that is nearest to being on wherever its share is above the threshold.
fn round_off(master: &mut Master<'_>, unit: usize, threshold: f64) {
    let block = &master.blocks[unit];
    let (shares, mut status) = (block.shares_on(), block.status.to_vec());
    let fit = |member: &Member| -> f64 {
        member.plan.is_on.iter().zip(&shares).filter(|(on, _)| **on).map(|(_, share)| share - threshold).sum()
    };
    let in_use = block.members.iter().filter(|member| member.weight > 0.0);
    if let Some(chosen) = in_use.max_by(|a, b| fit(a).total_cmp(&fit(b))) {
        (0..shares.len()).filter(|&t| is_open(shares[t])).for_each(|t| status[t] = Some(chosen.plan.is_on[t]));
        master.hold(unit, &status);
    }
}
