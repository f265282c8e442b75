//! What makes up each port of a group, and between which values each part lies.

use std::collections::HashMap;

use uc_model::backend::Problem;

use crate::Method;
use crate::settings::cutting::RANGE_MARGIN;
use crate::structure::{Structure, Subproblem};

/// A block's supply to a port.
#[derive(Clone, Copy)]
pub struct Supplier {
    pub block: usize,
    pub slot: usize,
    /// The port's, in its group.
    pub member: usize,
    /// From its columns' bounds.
    pub range: (f64, f64),
    /// The decision that is likely to switch it, if the block has any.
    pub decision: Option<usize>,
}

pub struct GroupSupplies {
    pub suppliers: Vec<Supplier>,
    /// By port, the range of all else: its offset and its lone columns.
    pub rests: Vec<(f64, f64)>,
}

/// By group.
pub fn read(structure: &Structure, problem: Problem<'_>) -> Vec<GroupSupplies> {
    let at_origin = |offsets: &[f64]| offsets.iter().map(|&offset| (offset, offset)).collect();
    let mut groups: Vec<_> = structure
        .groups
        .iter()
        .map(|group| GroupSupplies { suppliers: Vec::new(), rests: at_origin(&group.offsets) })
        .collect();
    for interval in &structure.intervals {
        for &(slot, factor) in structure.terms_of(interval) {
            if let Some(group) = groups.get_mut(slot.group as usize) {
                widen(&mut group.rests[slot.member as usize], scaled(factor, interval.range));
            }
        }
    }
    for (block, subproblem) in structure.blocks.iter().enumerate() {
        let mut ranges = vec![(0.0, 0.0); subproblem.slots.len()];
        for entry in &subproblem.entries {
            let column = subproblem.columns[entry.position as usize] as usize;
            widen(
                &mut ranges[entry.slot as usize],
                scaled(entry.factor, (problem.lower()[column], problem.upper()[column])),
            );
        }
        for (slot, (port, range)) in subproblem.slots.iter().zip(ranges).enumerate() {
            if let Some(group) = groups.get_mut(port.group as usize) {
                let decision = (port.group as usize).checked_rem(subproblem.decisions.len());
                let decision = decision
                    .filter(|&nth| subproblem.fixed[nth].is_none() && subproblem.report.method != Method::Solver);
                group.suppliers.push(Supplier { block, slot, member: port.member as usize, range, decision });
            }
        }
    }
    groups
}

pub fn scaled(factor: f64, (least, most): (f64, f64)) -> (f64, f64) {
    match factor {
        0.0 => (0.0, 0.0),
        _ if factor > 0.0 => (factor * least, factor * most),
        _ => (factor * most, factor * least),
    }
}

fn widen(range: &mut (f64, f64), by: (f64, f64)) {
    *range = (range.0 + by.0, range.1 + by.1);
}

/// A supply's range while its decision is 0, and while it is 1.
type Switch = [(f64, f64); 2];

/// By block and slot. The blocks' own oracles prove these, so they hold however the model was edited.
#[derive(Default)]
pub struct Switches(HashMap<(usize, usize), Option<Switch>>);

impl Switches {
    pub fn of(&mut self, supplier: &Supplier, subproblem: &Subproblem) -> Option<Switch> {
        let decision = supplier.decision?;
        let range_while = |value: bool| {
            let mut holds = subproblem.fixed.to_vec();
            holds[decision] = Some(value);
            let least_of = |sign: f64| {
                let mut costs = vec![0.0; subproblem.costs.len()];
                let entries = subproblem.entries.iter().filter(|entry| entry.slot as usize == supplier.slot);
                entries.for_each(|entry| costs[entry.position as usize] += sign * entry.factor);
                let least = subproblem.oracle.minimise(&costs, &holds, f64::INFINITY).lower_bound;
                least.is_finite().then(|| least - RANGE_MARGIN * least.abs())
            };
            Some((least_of(1.0)?, -least_of(-1.0)?))
        };
        *self
            .0
            .entry((supplier.block, supplier.slot))
            .or_insert_with(|| Some([range_while(false)?, range_while(true)?]))
    }
}
