//! Gives each block the first oracle that fits.

use std::sync::Arc;

use rayon::prelude::*;
use uc_model::Model;
use uc_model::backend::Problem;

use super::Slot;
use super::partition::Partition;
use crate::oracle::{Checked, SolverOracle, take_in_binaries};
use crate::tools::Tools;
use crate::{BlockLayout, BlockView, Layout, Oracle, Recognised};

/// How a block's pricing problem is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Method {
    /// By its recogniser's oracle.
    Recognised,
    /// Likewise, with prices on the rows or bounds that the oracle does not enforce.
    PartlyPriced,
    /// By the solver.
    Solver,
}

/// How one block is solved, and why.
#[derive(Clone, Debug)]
pub struct BlockReport {
    /// From its layout.
    pub kind: &'static str,
    /// From its layout.
    pub name: String,
    /// Its oracle.
    pub method: Method,
    /// What keeps it from a faster method.
    pub cause: Option<String>,
}

/// A term of a block's column in one of its ports.
#[derive(Clone, Copy, PartialEq)]
pub struct Entry {
    pub position: u32,
    /// Among the block's slots.
    pub slot: u32,
    pub factor: f64,
}

pub struct Subproblem {
    pub report: BlockReport,
    pub oracle: Box<dyn Oracle>,
    /// The model's columns.
    pub columns: Vec<u32>,
    pub costs: Vec<f64>,
    pub slots: Vec<Slot>,
    pub entries: Vec<Entry>,
    /// The positions of its decisions.
    pub decisions: Vec<usize>,
    /// By decision, the value that its bounds leave, if only one.
    pub fixed: Arc<[Option<bool>]>,
    /// About what its supply to one port is worth.
    pub stake: f64,
    /// The linking rows that only it supplies: each with its slot, the slot's factor, and the row.
    pub own_rows: Vec<(usize, f64, usize)>,
    /// The positions that the master problem has [taken over](crate::Recognised::untied), in rising order. Here they
    /// cost and supply nothing, so their values in a point mean nothing.
    pub untied: Vec<usize>,
    /// Whether all its points have the same cost, supply and decisions.
    pub is_constant: bool,
}

impl Subproblem {
    /// Whether the bounds fix every column that has a cost, supplies a port or is a decision.
    pub(super) fn has_nothing_to_choose(&self, problem: Problem<'_>) -> bool {
        let costly = (0..self.costs.len()).filter(|&position| self.costs[position] != 0.0);
        let supplying = self.entries.iter().map(|entry| entry.position as usize);
        let positions = self.decisions.iter().copied().chain(supplying).chain(costly);
        positions.map(|position| self.columns[position] as usize).all(|j| problem.lower()[j] == problem.upper()[j])
    }
}

/// What a block leaves to the master problem, in the model's numbers.
#[derive(Default)]
pub struct Leftovers {
    pub rows: Vec<usize>,
    pub bounds: Vec<usize>,
    pub columns: Vec<usize>,
    /// Each total, with its parts, which are among those columns.
    pub sums: Vec<(usize, Vec<usize>)>,
}

/// The subproblems still lack their ports.
pub fn recognise_all(
    model: &Model,
    layout: &Layout,
    partition: &Partition,
    tools: &Tools,
    is_exact: bool,
) -> Vec<(Subproblem, Leftovers)> {
    let one = |k: usize| {
        let (members, Partition { positions, is_linked, .. }) = (&partition.blocks[k], partition);
        let view = BlockView { model, columns: &members.columns, rows: &members.rows, positions, is_linked };
        recognise(&view, layout.blocks.get(k), tools, is_exact)
    };
    let all = 0..partition.blocks.len();
    match tools.workers.count() {
        1 => all.map(one).collect(),
        _ => tools.workers.run(|| all.into_par_iter().map(one).collect()),
    }
}

fn recognise(
    view: &BlockView<'_>,
    layout: Option<&BlockLayout>,
    tools: &Tools,
    is_exact: bool,
) -> (Subproblem, Leftovers) {
    let (problem, declared) = (view.problem(), layout.map_or(0..0, |layout| layout.decisions.clone()));
    let is_binary =
        |j: usize| problem.kinds()[j].is_integer() && problem.lower()[j] >= 0.0 && problem.upper()[j] <= 1.0;
    let decisions: Vec<usize> = match declared.clone().all(is_binary) {
        true => declared.map(|column| view.position(column)).collect(),
        false => Vec::new(),
    };
    let by_solver = || SolverOracle::new(view, &decisions, tools);
    let in_model =
        |positions: Vec<usize>| positions.into_iter().map(|position| view.columns[position] as usize).collect();
    let found = layout.and_then(|layout| layout.recogniser.as_ref()).map(|recogniser| recogniser.recognise(view));
    let found = found.map(|found| found.map(|found| take_in_binaries(found, view, &decisions)));

    let (mut leftovers, mut taken_over) = (Leftovers::default(), Vec::new());
    let (oracle, method, cause): (Box<dyn Oracle>, _, _) = match found {
        Some(Ok(Recognised { oracle, released, .. })) if is_exact && released.is_empty() => {
            (Box::new(Checked { fast: oracle, exact: by_solver() }), Method::Recognised, None)
        }
        Some(Ok(Recognised { oracle, priced_rows, priced_bounds, mut released, untied })) if !is_exact => {
            let row = priced_rows.first().map(|&row| format!("row {}", problem.row_name(row)));
            let cause = row.or_else(|| Some(format!("the bounds of {}", view.column_name(*priced_bounds.first()?))));
            released.extend(untied.iter().flat_map(|sum| sum.parts.clone()));
            taken_over.extend(untied.iter().flat_map(|sum| sum.parts.clone().chain([sum.total])));
            taken_over.sort_unstable();
            let sums = untied.into_iter().map(|sum| (view.columns[sum.total] as usize, in_model(sum.parts.collect())));
            let (bounds, columns) = (in_model(priced_bounds), in_model(released));
            leftovers = Leftovers { rows: priced_rows, bounds, columns, sums: sums.collect() };
            (oracle, if cause.is_some() { Method::PartlyPriced } else { Method::Recognised }, cause)
        }
        other => (Box::new(by_solver()), Method::Solver, other.and_then(Result::err)),
    };
    let (kind, name) = match layout {
        Some(layout) => (layout.kind, layout.name.clone()),
        None => ("set of variables", view.column_name(0)),
    };
    let only_value = |(lower, upper): (f64, f64)| (lower > 0.0 || upper < 1.0).then_some(lower > 0.0);
    let mut costs: Vec<f64> = (0..view.columns.len()).map(|position| view.cost(position)).collect();
    taken_over.iter().for_each(|&position| costs[position] = 0.0);
    let subproblem = Subproblem {
        report: BlockReport { kind, name, method, cause },
        oracle,
        columns: Vec::new(),
        costs,
        slots: Vec::new(),
        entries: Vec::new(),
        fixed: decisions.iter().map(|&position| only_value(view.bounds(position))).collect(),
        decisions,
        stake: 0.0,
        own_rows: Vec::new(),
        untied: taken_over,
        is_constant: false,
    };
    (subproblem, leftovers)
}
