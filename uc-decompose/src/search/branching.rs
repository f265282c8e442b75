//! What a tree branches on: how many of a class of like blocks have one decision at 1.
//!
//! Holding one of several like blocks only moves the fraction to the next. Their count is what the cost depends on, and
//! branching on that of identical blocks keeps them interchangeable, so that the master still merges them (Knueven,
//! Ostrowski and Watson 2018, "Exploiting identical generators in unit commitment", *IEEE Transactions on Power
//! Systems* 33(4)).

use std::collections::HashMap;
use std::sync::Arc;

use crate::master::RowWithTerms;
use crate::master::block::Term;
use crate::settings::tree::{LIKE_SIZES, WHOLE_COUNT};
use crate::structure::Subproblem;
use crate::{Cut, CutKey, Master, Method, Structure};

/// A count that is not whole in a mix.
#[derive(Clone, Copy, Debug)]
pub(super) struct Count {
    pub class: usize,
    pub decision: usize,
    pub value: f64,
}

impl Count {
    /// How far it is from the whole number below, and from the one above.
    pub fn distances(self) -> [f64; 2] {
        [self.value - self.value.floor(), self.value.ceil() - self.value]
    }
}

/// Each block by itself, the blocks with the same costs and size, and those of about one size.
pub(super) struct Classes {
    members: Vec<Vec<usize>>,
    /// The largest of each class's stakes.
    pub stakes: Vec<f64>,
    /// The factors of a row that runs over no port, for each size of group.
    zeros: HashMap<usize, Arc<[f64]>>,
}

impl Classes {
    pub fn new(structure: &Structure) -> Self {
        let blocks = &structure.blocks;
        let is_open =
            |subproblem: &Subproblem| subproblem.fixed.contains(&None) && subproblem.report.method != Method::Solver;
        let mut by_size: Vec<usize> = (0..blocks.len()).filter(|&k| is_open(&blocks[k])).collect();
        by_size.sort_by(|&a, &b| blocks[b].stake.total_cmp(&blocks[a].stake));
        let mut members: Vec<Vec<usize>> = by_size.iter().map(|&k| vec![k]).collect();
        let mut rest = if structure.groups.is_empty() { &[] } else { &by_size[..] };
        while let Some(&first) = rest.first() {
            let count = rest.partition_point(|&k| blocks[k].stake * LIKE_SIZES >= blocks[first].stake);
            let mut like = rest.split_off(..count.max(1)).unwrap_or_default().to_vec();
            like.retain(|&k| blocks[k].decisions.len() == blocks[first].decisions.len());
            let order = |&a: &usize, &b: &usize| {
                let [a, b] = [a, b].map(|k| (blocks[k].stake, &blocks[k].costs));
                b.partial_cmp(&a).unwrap_or(std::cmp::Ordering::Equal)
            };
            like.sort_by(order);
            let same_size = like.chunk_by(|&a, &b| blocks[a].stake == blocks[b].stake);
            let same_costs = like.chunk_by(|a, b| order(a, b).is_eq());
            members.extend(same_size.chain(same_costs).chain([&like[..]]).map(<[usize]>::to_vec));
        }
        members.sort();
        members.dedup();
        let sizes = structure.groups.iter().map(|group| group.offsets.len());
        let mut zeros = HashMap::new();
        sizes.for_each(|size| _ = zeros.entry(size).or_insert_with(|| vec![0.0; size].into()));
        Self { stakes: members.iter().map(|class| blocks[class[0]].stake).collect(), members, zeros }
    }

    pub fn size(&self, class: usize) -> usize {
        self.members[class].len()
    }

    /// The counts that are not whole.
    pub fn open_counts(&self, master: &Master<'_>) -> Vec<Count> {
        let shares: Vec<Vec<f64>> = master.blocks.iter().map(|block| block.shares()).collect();
        let mut counts = Vec::new();
        for (class, members) in self.members.iter().enumerate() {
            if members.iter().any(|&k| master.blocks[k].members.len() > 1) {
                let count =
                    |decision| Count { class, decision, value: members.iter().map(|&k| shares[k][decision]).sum() };
                let is_open = |count: &Count| count.distances().iter().all(|&distance| distance > WHOLE_COUNT);
                counts.extend((0..shares[members[0]].len()).map(count).filter(is_open));
            }
        }
        counts
    }

    /// Holds a count to at most the whole number below, or at least the one above. Returns false if no point has that.
    pub fn impose(&self, master: &mut Master<'_>, count: Count, is_up: bool, depth: usize) -> bool {
        let (members, whole) =
            (&self.members[count.class], if is_up { count.value.ceil() } else { count.value.floor() });
        if whole == if is_up { members.len() as f64 } else { 0.0 } {
            return members.iter().all(|&k| {
                let mut holds = master.blocks[k].holds.to_vec();
                holds[count.decision].replace(is_up) != Some(!is_up) && master.hold(k, &holds)
            });
        }
        let group = count.decision % master.structure.groups.len();
        let of_group = &master.structure.groups[group];
        // In the units of the ports, the row's price and its deficit have the scales that the master expects.
        let factor = (self.stakes[count.class] / of_group.price_scale).max(1.0) * if is_up { 1.0 } else { -1.0 };
        let key = CutKey::internal(group, master.structure.rows.len() + depth);
        let cut = Cut {
            key,
            factors: self.zeros[&of_group.offsets.len()].clone(),
            lower: factor * whole,
            penalty: f64::INFINITY,
        };
        let terms =
            members.iter().map(|&k| (k, Term { supply: None, decision: Some((count.decision, factor)) })).collect();
        master.add_rows_with_terms(vec![RowWithTerms { cut, terms }]);
        true
    }
}
