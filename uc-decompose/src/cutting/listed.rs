//! The listed rows that can be rounded as the lazy ones are: those over the ports of one group alone, such as a balance.

use std::collections::BTreeMap;

use crate::master::dot;
use crate::structure::{Slot, Structure};
use crate::{Cut, CutKey};

/// Those that have no slack, and that a block with an open decision supplies. Of an equation, this is the side
/// `supply ≥ demand`: cuts from the other slow the master problem more than they raise its bound.
pub fn rows_within_groups(structure: &Structure) -> Vec<Cut> {
    let of_blocks = structure.blocks.iter().flat_map(|block| {
        let is_open = block.fixed.contains(&None);
        block.slots.iter().map(move |&slot| (slot, is_open))
    });
    let suppliers = of_blocks.chain(structure.terms.iter().map(|&(slot, _)| (slot, false)));

    let mut factors: BTreeMap<u32, (u32, Vec<f64>)> = BTreeMap::new();
    let is_grouped = |slot: &Slot| (slot.group as usize) < structure.groups.len();
    for (slot, _) in suppliers.clone().filter(|(slot, is_open)| *is_open && is_grouped(slot)) {
        let zeros = || (slot.group, vec![0.0; structure.groups[slot.group as usize].offsets.len()]);
        structure.links(slot).iter().for_each(|&(row, _)| _ = factors.entry(row).or_insert_with(zeros));
    }
    for (slot, _) in suppliers {
        for &(row, factor) in structure.links(slot) {
            match factors.get_mut(&row) {
                Some((group, factors)) if *group == slot.group => factors[slot.member as usize] = factor,
                _ => _ = factors.remove(&row),
            }
        }
    }
    // A slack would cap the row's price.
    factors.retain(|&row, _| structure.rows[row as usize].range.1.is_infinite());
    let cut = |(row, (group, factors)): (u32, (u32, Vec<f64>))| {
        let (row, group) = (row as usize, group as usize);
        let at_origin = dot(&factors, &structure.groups[group].offsets);
        let lower = structure.rows[row].demand + at_origin;
        Cut { key: CutKey::internal(group, row), factors: factors.into(), lower, penalty: f64::INFINITY }
    };
    factors.into_iter().map(cut).collect()
}
