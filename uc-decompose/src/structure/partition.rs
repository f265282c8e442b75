//! Which block each column and each row belongs to.

use std::collections::BTreeMap;

use uc_model::backend::Problem;

use crate::Layout;

/// The owner of a column that stands alone, or of a row over only such columns.
pub const LONE: u32 = u32::MAX;
/// The owner of a port's column, or of a row that is priced.
pub const SHARED: u32 = u32::MAX - 1;
/// The owner of a row that limits nothing here.
const LEFT_OUT: u32 = u32::MAX - 2;

#[derive(Default)]
pub struct Members {
    pub columns: Vec<u32>,
    pub rows: Vec<u32>,
}

pub struct Partition {
    /// By column.
    pub owners: Vec<u32>,
    /// By column, its position in its block.
    pub positions: Vec<u32>,
    /// By column, whether it is in a linking row.
    pub is_linked: Vec<bool>,
    /// The layout's blocks, and then any that were found.
    pub blocks: Vec<Members>,
    pub linking_rows: Vec<usize>,
}

/// What a row's columns belong to.
#[derive(Clone, Copy)]
struct Reach {
    /// Their one block; `LONE` if they have none, and `SHARED` if they have several or a port.
    block: u32,
    has_lone: bool,
}

impl Partition {
    /// If it `keeps_integers_together`, integer columns outside the blocks form blocks with their own rows, so that no
    /// row is priced that the convex hull of a subproblem should hold.
    pub fn of(problem: Problem<'_>, layout: &Layout, keeps_integers_together: bool) -> Self {
        let mut owners = vec![LONE; problem.column_count()];
        for (k, block) in layout.blocks.iter().enumerate() {
            block.columns.iter().for_each(|range| owners[range.clone()].fill(k as u32));
        }
        let mut row_owners = vec![LONE; problem.row_count()];
        for port in layout.groups.iter().flat_map(|group| &group.ports) {
            owners[port.column] = SHARED;
        }
        layout.linking_rows.iter().for_each(|&(row, _)| row_owners[row] = SHARED);
        layout.lazy_rows.iter().for_each(|&row| row_owners[row] = LEFT_OUT);

        let mut open: Vec<usize> = (0..problem.row_count()).filter(|&row| row_owners[row] == LONE).collect();
        while join_blocks(problem, &mut owners, &mut row_owners, &mut open) && keeps_integers_together {}
        let mut count = layout.blocks.len();
        if keeps_integers_together {
            count = add_integer_components(problem, &mut owners, &open, count);
        }
        for row in open {
            let Reach { block, has_lone } = reach(problem, &owners, row);
            row_owners[row] = if has_lone { SHARED } else { block };
        }
        Self::collect(problem, owners, &row_owners, count)
    }

    fn collect(problem: Problem<'_>, owners: Vec<u32>, row_owners: &[u32], count: usize) -> Self {
        let mut blocks: Vec<Members> = (0..count).map(|_| Members::default()).collect();
        let (mut positions, mut is_linked) = (vec![0; owners.len()], vec![false; owners.len()]);
        for (column, &owner) in owners.iter().enumerate() {
            if let Some(block) = blocks.get_mut(owner as usize) {
                positions[column] = block.columns.len() as u32;
                block.columns.push(column as u32);
            }
        }
        let mut linking_rows = Vec::new();
        for (row, &owner) in row_owners.iter().enumerate() {
            if let Some(block) = blocks.get_mut(owner as usize) {
                block.rows.push(row as u32);
            } else if owner == SHARED {
                problem.row_terms(row).for_each(|(column, _)| is_linked[column] = true);
                linking_rows.push(row);
            }
        }
        Self { owners, positions, is_linked, blocks, linking_rows }
    }
}

fn reach(problem: Problem<'_>, owners: &[u32], row: usize) -> Reach {
    let mut reach = Reach { block: LONE, has_lone: false };
    for (column, _) in problem.row_terms(row) {
        match owners[column] {
            LONE => reach.has_lone = true,
            owner if reach.block == LONE || reach.block == owner => reach.block = owner,
            _ => return Reach { block: SHARED, has_lone: false },
        }
    }
    reach
}

/// Gives each lone column to the only block that its open rows touch, and returns whether any moved. The rows that
/// have no lone column get their owner, and are no longer open.
fn join_blocks(problem: Problem<'_>, owners: &mut [u32], row_owners: &mut [u32], open: &mut Vec<usize>) -> bool {
    let mut suitors = vec![LONE; owners.len()];
    open.retain(|&row| {
        let Reach { block, has_lone } = reach(problem, owners, row);
        let is_free = problem.row_bounds(row) == (f64::NEG_INFINITY, f64::INFINITY);
        if is_free || !has_lone || block == SHARED {
            row_owners[row] = if is_free || block == LONE { LEFT_OUT } else { block };
            return false;
        }
        for (column, _) in problem.row_terms(row).filter(|term| owners[term.0] == LONE && block != LONE) {
            suitors[column] = if suitors[column] == LONE || suitors[column] == block { block } else { SHARED };
        }
        true
    });
    let joining = owners.iter_mut().zip(suitors).filter(|(_, suitor)| *suitor < LEFT_OUT);
    joining.map(|(owner, suitor)| *owner = suitor).count() > 0
}

/// Makes a block of each set of lone columns that their own rows connect, if one is an integer. Returns the new count.
fn add_integer_components(problem: Problem<'_>, owners: &mut [u32], open: &[usize], count: usize) -> usize {
    fn root(parents: &mut BTreeMap<usize, usize>, mut column: usize) -> usize {
        while let parent = *parents.entry(column).or_insert(column)
            && parent != column
        {
            let grandparent = parents[&parent];
            parents.insert(column, grandparent);
            column = grandparent;
        }
        column
    }
    let mut parents = BTreeMap::new();
    for &row in open.iter().filter(|&&row| reach(problem, owners, row).block == LONE) {
        let roots: Vec<usize> = problem.row_terms(row).map(|(column, _)| root(&mut parents, column)).collect();
        roots.iter().for_each(|&other| _ = parents.insert(other, roots[0]));
    }
    let columns: Vec<usize> = parents.keys().copied().collect();
    let mut blocks = BTreeMap::new();
    for &column in columns.iter().filter(|&&column| problem.kinds()[column].is_integer()) {
        let next = (count + blocks.len()) as u32;
        blocks.entry(root(&mut parents, column)).or_insert(next);
    }
    for column in columns {
        owners[column] = blocks.get(&root(&mut parents, column)).copied().unwrap_or(LONE);
    }
    count + blocks.len()
}
