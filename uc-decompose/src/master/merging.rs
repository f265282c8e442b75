//! Merges identical blocks while the master problem is solved (Vanderbeck and Wolsey 2010, "Reformulation and
//! decomposition of integer programs", in *50 Years of Integer Programming*). With the same holds and terms, n of them have
//! one pricing problem, so they can be one block with
//!
//! ```text
//! Σ λ = n,   which adds n times its least reduced cost to the bound.
//! ```
//!
//! That is exact, whatever their rows: any such weights can be dealt out again, 1 to each.

use std::cmp::Reverse;
use std::sync::Arc;

use super::block::Differences;
use super::{Column, Master, Member};
use crate::settings::master::LEAST_WEIGHT;

impl Master<'_> {
    /// The first block of each set that it returns stands for them all, until they are [dealt out](Self::deal_out).
    pub(super) fn merge_identical_blocks(&mut self) -> Vec<Vec<usize>> {
        let sets = self.interchangeable_blocks();
        for set in &sets {
            let mut members: Vec<Member> = Vec::new();
            for &k in set {
                for member in std::mem::take(&mut self.blocks[k].members) {
                    match members.iter_mut().find(|known| known.column.is_same_as(&member.column)) {
                        Some(known) => {
                            (known.weight, known.idle) = (known.weight + member.weight, known.idle.min(member.idle))
                        }
                        None => members.push(member),
                    }
                }
                self.blocks[k].copies = 0;
            }
            let merged = &mut self.blocks[set[0]];
            (merged.members, merged.copies) = (members, set.len());
            merged.differences = Arc::new(Differences::of(merged));
        }
        sets
    }

    /// Fills one block after another, from the columns with the most decisions at 1. So few blocks are left undecided,
    /// where an even share would leave all of them so.
    pub(super) fn deal_out(&mut self, sets: &[Vec<usize>]) {
        for set in sets {
            let mut merged = self.blocks[set[0]].clone();
            merged.copies = 1;
            let mut order: Vec<usize> = (0..merged.members.len()).collect();
            order.sort_by_key(|&nth| {
                let Column { decisions, .. } = &*merged.members[nth].column;
                Reverse((decisions.iter().filter(|&&value| value).count(), decisions))
            });
            for (start, &k) in (0..).map(f64::from).zip(set) {
                let (mut block, mut dealt) = (merged.clone(), 0.0);
                for &nth in &order {
                    let (from, to) = (dealt, dealt + merged.members[nth].weight);
                    let weight = to.min(start + 1.0) - f64::max(from, start);
                    (block.members[nth].weight, dealt) = (if weight > LEAST_WEIGHT { weight } else { 0.0 }, to);
                }
                block.subproblem = self.blocks[k].subproblem;
                self.blocks[k] = block;
            }
        }
    }

    /// The sets of identical blocks that no hold and no term tells apart.
    fn interchangeable_blocks(&self) -> Vec<Vec<usize>> {
        let mut sets = Vec::new();
        for identical in &self.structure.identical {
            let mut rest = identical.clone();
            while let Some(first) = rest.first().map(|&k| &self.blocks[k]) {
                let is_like_first =
                    |k: &mut usize| self.blocks[*k].holds == first.holds && self.blocks[*k].terms == first.terms;
                let others: Vec<usize> = rest.extract_if(1.., is_like_first).collect();
                let set = [vec![rest.remove(0)], others].concat();
                sets.extend((set.len() > 1).then_some(set));
            }
        }
        sets
    }
}

#[cfg(test)]
mod tests {
    use crate::toy::{Toy, root};
    use crate::{Goal, Master};

    #[track_caller]
    fn assert_hires(master: &Master<'_>, expected: [f64; 4]) {
        let hired = master.decisions();
        let is_right = |k: usize| hired[k].0 == k && (hired[k].1 - expected[k]).abs() < 1e-3;
        assert!((0..4).all(is_right), "{hired:?}");
    }

    #[test]
    fn merged_blocks_have_the_bound_of_them_all_and_leave_one_undecided() {
        let structure = Toy::new(&[(10.0, 50.0); 4], 25.0).structure();
        let (mut master, bound) = root(&structure);
        assert!((bound - (2.5 * 50.0 + 25.0)).abs() < 1e-3, "{bound}");
        assert_hires(&master, [1.0, 1.0, 0.5, 0.0]);

        // A held block is no longer one of them.
        master.hold(0, &[Some(false)]);
        master.converge(Goal::from_scratch(1e-6)).unwrap();
        assert_hires(&master, [0.0, 1.0, 1.0, 0.5]);
    }
}
