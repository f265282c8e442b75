//! A unit as the master problem sees it: a mix of the plans that it has proposed.

use std::sync::Arc;

use super::coupling::{Coupling, Slot};
use super::plan::{Plan, dot};
use super::storage::Storage;
use super::thermal::{Thermal, Workspace};
use crate::StorageUnit;

/// A plan is forgotten after this many passes with no weight.
const MOST_IDLE: usize = 5;
/// The pairs of plans between which one remix moves weight.
const MOST_PAIRS: usize = 4;

pub(super) enum Planner<'a> {
    Thermal(Thermal<'a>),
    Storage(Storage<'a>),
}

#[derive(Clone)]
pub(super) struct Member {
    pub plan: Arc<Plan>,
    pub weight: f64,
    /// For how many passes it has had no weight.
    pub idle: usize,
}

/// Where the members differ.
#[derive(Default)]
struct Differences {
    slots: Vec<Slot>,
    /// By member, its supply in those.
    supply: Vec<f64>,
}

/// Searches copy it often, so it shares what it can.
#[derive(Clone)]
pub(super) struct Block<'a> {
    pub planner: Arc<Planner<'a>>,
    pub slots: Arc<[Slot]>,
    /// By step, the status that the model or a search holds it to.
    pub status: Arc<[Option<bool>]>,
    pub members: Vec<Member>,
    /// For how many passes it has had no new plan.
    quiet: usize,
    differences: Arc<Differences>,
}

/// Buffers for [`Block::remix`].
#[derive(Default)]
pub(super) struct Scratch {
    prices: Vec<f64>,
    slopes: Vec<f64>,
    change: Vec<f64>,
    first_net_costs: Vec<f64>,
    net_costs: Vec<f64>,
    weights: Vec<f64>,
}

impl<'a> Block<'a> {
    pub fn new(planner: Planner<'a>, slots: Vec<Slot>, status: &[Option<bool>]) -> Self {
        let (planner, slots, status) = (Arc::new(planner), slots.into(), status.into());
        Self { planner, slots, status, members: Vec::new(), quiet: 0, differences: Arc::default() }
    }

    pub fn thermal(&self) -> Option<&Thermal<'a>> {
        if let Planner::Thermal(unit) = &*self.planner { Some(unit) } else { None }
    }

    /// Its storage unit, if that has rules which its dynamic program leaves out.
    pub fn switched_storage(&self) -> Option<&Storage<'a>> {
        let Planner::Storage(storage) = &*self.planner else { return None };
        let StorageUnit { allows_simultaneous, charge, discharge, .. } = storage.unit;
        let is_switched = |t: usize| !allows_simultaneous[t] || charge.min_rate[t] + discharge.min_rate[t] > 0.0;
        (0..self.slots.len()).any(is_switched).then_some(storage)
    }

    pub fn prices(&self, coupling: &Coupling<'_>) -> Vec<f64> {
        self.slots.iter().map(|&slot| coupling.price(slot)).collect()
    }

    pub fn cost(&self) -> f64 {
        self.members.iter().map(|member| member.weight * member.plan.cost).sum()
    }

    pub fn net_cost(&self, prices: &[f64]) -> f64 {
        self.members.iter().map(|member| member.weight * member.plan.net_cost(prices)).sum()
    }

    /// What the mix delivers.
    pub fn deliveries(&self) -> impl Iterator<Item = (Slot, f64)> {
        let supply = |nth: usize| self.members.iter().map(|member| member.weight * member.plan.supply[nth]).sum();
        self.slots.iter().enumerate().map(move |(nth, &slot)| (slot, supply(nth)))
    }

    /// By step, the weight of the plans that have it on.
    pub fn shares_on(&self) -> Vec<f64> {
        let mut shares = vec![0.0; self.status.len()];
        for member in &self.members {
            shares.iter_mut().zip(&member.plan.is_on).for_each(|(share, &on)| *share += member.weight * f64::from(on));
        }
        shares
    }

    /// Whether it is unlikely to have a new plan.
    pub fn is_settled(&self) -> bool {
        self.quiet >= 3 && self.members.len() == 1
    }

    /// Adds the best plan at these prices if it is new, and returns a lower bound on its net cost. That is infinite
    /// if the unit has no plan at all.
    pub fn propose(&mut self, prices: &[f64], work: &mut Workspace) -> f64 {
        self.consider(prices, |block, cutoff| block.best_plan(prices, cutoff, work))
    }

    /// Likewise, from a planner that may ignore plans from a cutoff up.
    pub fn consider(&mut self, prices: &[f64], best_plan: impl FnOnce(&Self, f64) -> Option<Plan>) -> f64 {
        let known = self.members.iter().map(|member| member.plan.net_cost(prices)).fold(f64::INFINITY, f64::min);
        let cutoff = if known.is_finite() { known - 1e-9 * known.abs().max(1e-3) } else { known };
        let plan = best_plan(self, cutoff);
        let least = plan.as_ref().map(|plan| plan.proven).filter(|proven| proven.is_nan() || *proven < cutoff);
        let (least, plan) = (least.unwrap_or(cutoff), plan.filter(|plan| plan.net_cost(prices) < cutoff));

        let before = self.members.len();
        self.members.iter_mut().for_each(|member| member.idle = if member.weight > 0.0 { 0 } else { member.idle + 1 });
        self.members.retain(|member| member.idle <= MOST_IDLE);
        self.quiet = if plan.is_some() { 0 } else { self.quiet + 1 };
        self.members.extend(plan.map(|plan| Member { plan: Arc::new(plan), weight: f64::from(before == 0), idle: 0 }));
        if self.quiet == 0 || self.members.len() < before {
            self.find_differences();
        }
        least
    }

    /// Holds it to other statuses. Returns false, and changes nothing, if it has no such plan.
    pub fn hold(&mut self, status: &[Option<bool>], coupling: &mut Coupling<'_>) -> bool {
        let mut held = Self { status: status.into(), quiet: 0, ..self.clone() };
        let obeys = |plan: &Plan| plan.is_on.iter().zip(status).all(|(&on, wanted)| *wanted != Some(!on));
        held.members.retain(|member| obeys(&member.plan));
        if held.members.len() < self.members.len() {
            let total: f64 = held.members.iter().map(|member| member.weight).sum();
            if total > 1e-9 {
                held.members.iter_mut().for_each(|member| member.weight /= total);
                held.find_differences();
            } else {
                held.members.clear();
                if held.propose(&self.prices(coupling), &mut Workspace::default()).is_infinite() {
                    return false;
                }
            }
            held.deliveries()
                .zip(self.deliveries())
                .for_each(|(now, before)| coupling.deliver(now.0, now.1 - before.1));
        }
        *self = held;
        true
    }

    /// Moves weight from dear members to cheap ones, until the prices that this moves have caught up. Returns whether
    /// anything moved.
    pub fn remix(&mut self, coupling: &mut Coupling<'_>, scratch: &mut Scratch) -> bool {
        self.choose_weights(coupling, scratch);
        let moves = || self.members.iter().zip(&scratch.weights).map(|(member, weight)| weight - member.weight);
        // The moves add up to zero, so the first member's value may come off each, which keeps more digits.
        let weighted = |value: &dyn Fn(usize) -> f64| -> f64 {
            moves().enumerate().map(|(nth, moved)| moved * (value(nth) - value(0))).sum()
        };
        let gain = -weighted(&|nth| scratch.first_net_costs[nth]);
        if gain <= 0.0 {
            return false;
        }
        let changes = self.differences.slots.iter().copied().zip(scratch.change.iter().copied());
        let share = coupling.deliver_part(changes, weighted(&|nth| self.members[nth].plan.cost), gain);
        for (member, &weight) in self.members.iter_mut().zip(&scratch.weights) {
            member.weight = if share == 1.0 { weight } else { member.weight + share * (weight - member.weight) };
        }
        true
    }

    /// Takes prices to be linear in supply.
    fn choose_weights(&self, coupling: &Coupling<'_>, scratch: &mut Scratch) {
        let Scratch { prices, slopes, change, first_net_costs, net_costs, weights } = scratch;
        let (slots, members) = (&self.differences.slots, 0..self.members.len());
        let supply = |member: usize| &self.differences.supply[member * slots.len()..][..slots.len()];
        refill(prices, slots.iter().map(|&slot| coupling.price(slot)));
        refill(weights, self.members.iter().map(|member| member.weight));
        refill(change, std::iter::repeat_n(0.0, slots.len()));
        for pair in 0..MOST_PAIRS {
            refill(net_costs, members.clone().map(|nth| self.members[nth].plan.cost - dot(supply(nth), prices)));
            if pair == 0 {
                first_net_costs.clone_from(net_costs);
            }
            let by_cost = |a: &usize, b: &usize| net_costs[*a].total_cmp(&net_costs[*b]);
            let dearest = members.clone().filter(|&nth| weights[nth] > 0.0).max_by(by_cost);
            let Some((from, to)) = dearest.zip(members.clone().min_by(by_cost)) else { return };
            let saving = net_costs[from] - net_costs[to];
            if saving <= 1e-10 * net_costs[from].abs() {
                return;
            }
            if pair == 0 {
                refill(slopes, slots.iter().map(|&slot| coupling.slope(slot)));
            }
            let extra = || supply(to).iter().zip(supply(from)).map(|(to, from)| to - from).zip(&*slopes);
            let curvature: f64 = extra().map(|(more, slope)| slope * more * more).sum();
            let moved = if curvature > 0.0 { (saving / curvature).min(weights[from]) } else { weights[from] };
            (weights[from], weights[to]) = (weights[from] - moved, weights[to] + moved);
            for (((more, slope), price), change) in extra().zip(&mut *prices).zip(&mut *change) {
                (*price, *change) = (*price - slope * moved * more, *change + moved * more);
            }
        }
    }

    fn best_plan(&self, prices: &[f64], cutoff: f64, work: &mut Workspace) -> Option<Plan> {
        match &*self.planner {
            Planner::Thermal(unit) => unit.best_plan(prices, &self.status, cutoff, work),
            Planner::Storage(unit) => unit.best_plan(prices),
        }
    }

    fn find_differences(&mut self) {
        let supplies: Vec<&[f64]> = self.members.iter().map(|member| &member.plan.supply[..]).collect();
        let differs = |&nth: &usize| supplies[1..].iter().any(|supply| supply[nth] != supplies[0][nth]);
        let open: Vec<usize> = (0..self.slots.len()).filter(differs).collect();
        let mut supply = Vec::with_capacity(open.len() * supplies.len());
        supplies.iter().for_each(|own| supply.extend(open.iter().map(|&nth| own[nth])));
        self.differences = Arc::new(Differences { slots: open.iter().map(|&nth| self.slots[nth]).collect(), supply });
    }
}

fn refill(buffer: &mut Vec<f64>, values: impl Iterator<Item = f64>) {
    buffer.clear();
    buffer.extend(values);
}
