//! The capacity that flow limits imply, as rows for the solver. A line that holds a unit to 45% of its size lets a
//! relaxation keep it 45% on. [Rounding](most_violated) the limit rules that out, for one unit or a pocket of several.
//!
//! Everything is read from the model's own rows and bounds, so the cuts hold however it was edited. They are never added
//! to that model, and never to a problem whose duals are wanted.

use std::collections::{BTreeMap, HashMap};

use uc_decompose::{Summand, most_violated};
use uc_model::backend::Problem;

use super::reduction::{CapacityCut, defining_rows, solved_for};
use super::settings::general::{LEAST_CUT_DEPTH, NEAR_LIMIT};
use crate::UcModel;

const NONE: u32 = u32::MAX;
/// A status pins a segment through one row, and the output through the row that sums the segments.
const PINNING_PASSES: usize = 2;

pub(super) struct CapacitySeparator {
    /// By column, the status that keeps it at its lower bound while that is 0. A status pins itself.
    pins: Vec<u32>,
    /// By net injection, its row.
    definitions: HashMap<usize, usize>,
}

impl CapacitySeparator {
    pub fn new(uc: &UcModel) -> Self {
        let problem = Problem::of(&uc.model);
        let mut pins = vec![NONE; problem.column_count()];
        let is_binary = |&column: &usize| {
            problem.kinds()[column].is_integer() && (problem.lower()[column], problem.upper()[column]) == (0.0, 1.0)
        };
        uc.statuses().into_iter().flatten().filter(is_binary).for_each(|status| pins[status] = status as u32);
        for row in (0..PINNING_PASSES).flat_map(|_| 0..problem.row_count()) {
            let (lower, upper) = problem.row_bounds(row);
            pin(problem, row, 1.0, upper, &mut pins);
            pin(problem, row, -1.0, -lower, &mut pins);
        }
        Self { pins, definitions: defining_rows(uc).into_iter().map(|(row, column)| (column, row)).collect() }
    }

    /// For each flow limit in the model, the rounding that this point breaks most, if any.
    pub fn violated(&self, uc: &UcModel, point: &[f64]) -> Vec<CapacityCut> {
        let problem = Problem::of(&uc.model);
        let rows = uc.dispatches().iter().flat_map(|dispatch| dispatch.transmission.rows.values());
        let sides = rows.map(|row| row.0.index()).filter(|&row| row < problem.row_count()).flat_map(|row| {
            let (lower, upper) = problem.row_bounds(row);
            [(row, 1.0, upper), (row, -1.0, -lower)]
        });
        let is_near = |&(row, sign, limit): &(usize, f64, f64)| {
            let value: f64 = problem.row_terms(row).map(|(column, a)| sign * a * point[column]).sum();
            limit.is_finite() && limit - value <= NEAR_LIMIT * limit.abs().max(1.0)
        };
        sides.filter(is_near).filter_map(|side| self.round(problem, &self.over_supply(problem, side), point)).collect()
    }

    /// One side of a row, with each net injection replaced by what makes it up.
    fn over_supply(&self, problem: Problem<'_>, (row, sign, mut limit): (usize, f64, f64)) -> CapacityCut {
        let mut terms = BTreeMap::<usize, f64>::new();
        for (column, a) in problem.row_terms(row) {
            let mut add = |(other, b): (usize, f64)| *terms.entry(other).or_default() += sign * a * b;
            match self.definitions.get(&column).map(|&definition| solved_for(problem, definition, column)) {
                None => add((column, 1.0)),
                Some((parts, constant)) => {
                    parts.for_each(add);
                    limit -= sign * a * constant;
                }
            }
        }
        CapacityCut { terms: terms.into_iter().filter(|term| term.1 != 0.0).collect(), limit }
    }

    /// The columns that one status pins are one summand, and each other column is its own.
    fn round(&self, problem: Problem<'_>, row: &CapacityCut, point: &[f64]) -> Option<CapacityCut> {
        let mut by_owner = BTreeMap::<usize, Vec<(usize, f64)>>::new();
        for &(column, a) in &row.terms {
            let status = self.pins.get(column).filter(|&&status| status != NONE);
            by_owner.entry(status.map_or(column, |&status| status as usize)).or_default().push((column, a));
        }
        let summand = |(&owner, terms): (&usize, &Vec<(usize, f64)>)| {
            let is_status = self.pins.get(owner) == Some(&(owner as u32));
            let (mut value, mut off, mut on) = (0.0, 0.0, (0.0, 0.0));
            for &(column, a) in terms {
                let (lower, upper) = (problem.lower()[column], problem.upper()[column]);
                let ends = [a * if is_status && column == owner { upper } else { lower }, a * upper];
                (value, off) = (value + a * point[column], off + a * lower);
                on = (on.0 + ends[0].min(ends[1]), on.1 + ends[0].max(ends[1]));
            }
            if is_status {
                Summand { value, share: point[owner], ranges: [(off, off), on] }
            } else {
                Summand::within(value, on)
            }
        };
        let summands: Vec<Summand> = by_owner.iter().map(summand).collect();
        let rounded = most_violated(&summands, 0.0, row.limit)?;
        let largest = rounded.terms.iter().fold(1.0, |most, term| term.1.abs().max(most));
        let mut terms = Vec::new();
        for ((owner, columns), (is_kept, factor)) in by_owner.into_iter().zip(rounded.terms) {
            terms.extend(columns.into_iter().filter(|_| is_kept).chain((factor != 0.0).then_some((owner, factor))));
        }
        (rounded.violation > LEAST_CUT_DEPTH * largest).then_some(CapacityCut { terms, limit: rounded.limit })
    }
}

/// For the row `sign × terms ≤ limit` with one status among its columns' pins: if it has no room while that is 0, each
/// column that would take room is pinned too.
fn pin(problem: Problem<'_>, row: usize, sign: f64, limit: f64, pins: &mut [u32]) {
    let terms = || problem.row_terms(row).map(|(column, a)| (column, sign * a));
    let Some(status) = terms().map(|term| pins[term.0]).find(|&status| status != NONE) else { return };
    let least = |(column, a): (usize, f64)| {
        a * if a >= 0.0 || pins[column] == status { problem.lower()[column] } else { problem.upper()[column] }
    };
    if terms().map(least).sum::<f64>() >= limit {
        terms().filter(|term| term.1 > 0.0).for_each(|(column, _)| {
            pins[column] = if pins[column] == NONE { status } else { pins[column] };
        });
    }
}
