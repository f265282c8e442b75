//! Finds the blocks that could swap their points with no change to the model: the same columns, bounds, costs and local
//! rows, and the same terms in every linking row. It reads the model, so an edit of one block sets that one apart.

use std::collections::HashMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use uc_model::backend::Problem;

use super::Subproblem;
use crate::settings::master::MOST_COMPARISONS;

/// The sets of two or more, each in rising order. `rows` are each block's local ones.
pub fn sets(problem: Problem<'_>, blocks: &[Subproblem], rows: &[Vec<u32>], positions: &[u32]) -> Vec<Vec<usize>> {
    let (mut sets, mut by_fingerprint) = (Vec::<Vec<usize>>::new(), HashMap::<u64, Vec<usize>>::new());
    let row = |&row: &u32| {
        let terms = problem.row_terms(row as usize).map(|(column, coefficient)| (positions[column], coefficient));
        (problem.row_bounds(row as usize), terms)
    };
    let is_same_row = |(a, b): (&u32, &u32)| {
        let (a, b) = (row(a), row(b));
        a.0 == b.0 && a.1.eq(b.1)
    };
    let are_identical = |a: usize, b: usize| {
        have_same_columns(problem, &blocks[a], &blocks[b])
            && rows[a].len() == rows[b].len()
            && rows[a].iter().zip(&rows[b]).all(is_same_row)
    };
    for (k, block) in blocks.iter().enumerate() {
        let candidates = by_fingerprint.entry(fingerprint(block)).or_default();
        match candidates.iter().rev().take(MOST_COMPARISONS).find(|&&set| are_identical(sets[set][0], k)) {
            Some(&set) => sets[set].push(k),
            None => {
                candidates.push(sets.len());
                sets.push(vec![k]);
            }
        }
    }
    sets.retain(|set| set.len() > 1);
    sets
}

fn have_same_columns(problem: Problem<'_>, a: &Subproblem, b: &Subproblem) -> bool {
    let domain = |&column: &u32| {
        let column = column as usize;
        (problem.lower()[column], problem.upper()[column], problem.kinds()[column].is_integer())
    };
    (&a.costs, &a.slots, &a.entries, &a.decisions) == (&b.costs, &b.slots, &b.entries, &b.decisions)
        && a.columns.iter().map(domain).eq(b.columns.iter().map(domain))
}

/// Identical blocks have the same one.
fn fingerprint(block: &Subproblem) -> u64 {
    let mut hasher = DefaultHasher::new();
    let ports = [block.slots.first(), block.slots.last()].map(|slot| slot.map(|slot| slot.links));
    (block.costs.iter().sum::<f64>().to_bits(), block.stake.to_bits(), ports).hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use uc_model::constraint;

    use crate::toy::Toy;

    #[test]
    fn any_edit_of_one_block_sets_it_apart() {
        let toy = || Toy::new(&[(10.0, 50.0), (10.0, 50.0), (20.0, 50.0), (10.0, 50.0), (20.0, 50.0)], 25.0);
        assert_eq!(toy().structure().identical, [vec![0, 1, 3], vec![2, 4]]);
        let edits: [fn(&mut Toy); 8] = [
            |toy| toy.model.set_objective_coefficient(toy.is_hired[1], 51.0),
            |toy| toy.model.set_lower_bound(toy.made[1], 1.0),
            |toy| toy.model.set_rhs(toy.capacities[1], -1.0),
            |toy| toy.model.set_coefficient(toy.capacities[1], toy.is_hired[1], -9.0),
            |toy| toy.model.set_coefficient(toy.demand, toy.made[1], 0.9),
            |toy| toy.model.delete_row(toy.capacities[1]),
            |toy| _ = constraint!(toy.model, toy.made[1] >= 2 * toy.is_hired[1]),
            |toy| _ = constraint!(toy.model, toy.made[1] + toy.made[2] + toy.made[4] <= 30),
        ];
        for (nth, edit) in edits.into_iter().enumerate() {
            let mut toy = toy();
            edit(&mut toy);
            assert_eq!(toy.structure().identical, [vec![0, 3], vec![2, 4]], "edit {nth}");
        }
    }
}
