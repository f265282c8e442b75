//! Goes over the horizon a window at a time, with all else held. From a relaxation's point that is relax-and-fix, and
//! from a schedule it is fix-and-optimise (Pochet and Wolsey 2006, *Production Planning by Mixed Integer Programming*,
//! section 3.6). Storage levels and budgets beyond a window stay as the whole horizon wants them.

use std::collections::HashMap;
use std::ops::Range;

use uc_model::backend::Problem;

use super::diving::dive;
use super::part::{Limited, Part};
use super::pass::Windows;
use crate::Result;
use crate::solve::settings::windows::*;

/// How far a merged point may break a row, as a share of its largest term.
const ROW_TOLERANCE: f64 = 1e-6;

pub(super) struct Sweep<'a> {
    pub windows: &'a Windows<'a>,
    pub point: Vec<f64>,
    /// By row, the relaxation's. A row with no price may be missing.
    pub duals: &'a [f64],
    /// Columns that no window may change, in rising order.
    pub held: &'a [usize],
    /// By step, whether its integer columns are whole yet.
    pub is_decided: Vec<bool>,
    /// How many times its share of the gap a window may leave.
    pub haste: f64,
}

/// What solving a window changes.
struct Revision {
    steps: Range<usize>,
    /// Each column, with its old value and its new one.
    changes: Vec<(usize, f64, f64)>,
    rows: Vec<Limited>,
}

impl Sweep<'_> {
    /// Solves windows that lie apart side by side. Returns false if one of them is left undecided.
    pub fn revise(&mut self, windows: Vec<Range<usize>>) -> Result<bool> {
        let revisions = self.windows.side_by_side(&windows, |steps| self.solve_widening(steps.clone()))?;
        for (steps, revision) in windows.into_iter().zip(revisions) {
            // Two windows can clash on a row that runs over both. The later one is then solved again.
            let is_merged = match revision {
                Some(revision) => {
                    self.merge(revision) || self.solve_widening(steps.clone())?.is_some_and(|again| self.merge(again))
                }
                None => false,
            };
            if !is_merged && self.is_decided[steps].contains(&false) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// What is held may leave an undecided window no whole point. It then takes in more steps.
    fn solve_widening(&self, mut steps: Range<usize>) -> Result<Option<Revision>> {
        for _ in 0..=MOST_WIDENINGS {
            if self.windows.deadline.has_passed() {
                break;
            }
            let revision = self.solve(steps.clone())?;
            if revision.is_some() || !self.is_decided[steps.clone()].contains(&false) {
                return Ok(revision);
            }
            steps = self.widened(&steps, steps.len().div_ceil(2));
        }
        Ok(None)
    }

    fn widened(&self, steps: &Range<usize>, margin: usize) -> Range<usize> {
        steps.start.saturating_sub(margin)..(steps.end + margin).min(self.is_decided.len())
    }

    /// The steps to either side are free too, so that the window can depart from what is held beyond them.
    fn solve(&self, steps: Range<usize>) -> Result<Option<Revision>> {
        let Windows { problem, timeline, total, .. } = self.windows;
        let is_new = self.is_decided[steps.clone()].contains(&false);
        let mut free = self.widened(&steps, if is_new { FIRST.1 } else { MARGIN });
        if self.is_decided[free.start] {
            free.start = steps.start.saturating_sub(MARGIN);
        }
        let mut columns = timeline.columns(free.clone());
        columns.retain(|column| self.held.binary_search(column).is_err());
        let (rows, tolls) = self.rows_and_tolls(&free, &columns);
        let cost = |column: usize| problem.cost(column) + tolls.get(&column).unwrap_or(&0.0);
        let mut part = Part::new(*problem, columns, &rows, cost, &self.point, *total);
        let is_whole = |step: usize| (steps.start..steps.end + MARGIN).contains(&step) || self.is_decided[step];
        part.relax(|column| !is_whole(timeline.step_of(column)));

        let gap = self.haste * self.windows.gap_of(&steps);
        let mut values = if is_new { dive(self.windows, &part, gap * total.abs() / 2.0)? } else { None };
        if values.is_none() {
            if !is_new {
                part.start_from(&self.point);
            }
            let options = self.windows.options().gap(gap).node_limit(NODES).lean(true).probe(is_new);
            let cost = self.windows.solver.clone().solve(&mut part.model, &options)?.objective;
            let is_wanted = cost.is_some_and(|cost| is_new || cost < *total);
            values = part.model.solution().ok().filter(|_| is_wanted).map(<[f64]>::to_vec);
        }
        Ok(values.map(|values| {
            let changes = part.columns.iter().zip(values).map(|(&column, value)| (column, self.point[column], value));
            Revision { steps, changes: changes.filter(|change| change.1 != change.2).collect(), rows }
        }))
    }

    /// Holding an undecided step at its fractions would make a window pay for starts and stops that no schedule has. So
    /// a row that ties statuses to such a step is loosened as far as that step allows, and its price is put on its columns.
    fn rows_and_tolls(&self, free: &Range<usize>, columns: &[usize]) -> (Vec<Limited>, HashMap<usize, f64>) {
        let Windows { problem, timeline, .. } = self.windows;
        let is_open =
            |column: usize| !self.is_decided[timeline.step_of(column)] && columns.binary_search(&column).is_err();
        let mut tolls = HashMap::new();
        let limited = |row: usize| {
            let mut limited = Limited::as_it_is(*problem, row);
            if problem.row_terms(row).any(|term| is_open(term.0)) && self.ties_statuses(row) {
                for (column, factor) in problem.row_terms(row) {
                    if is_open(column) {
                        let [a, b] = [problem.lower()[column], problem.upper()[column]]
                            .map(|end| factor * (end - self.point[column]));
                        (limited.lower, limited.upper) = (limited.lower - a.max(b), limited.upper - a.min(b));
                    } else {
                        *tolls.entry(column).or_default() -= factor * self.duals.get(row).unwrap_or(&0.0);
                    }
                }
            }
            limited
        };
        let rows = timeline
            .rows(free.clone())
            .into_iter()
            .map(limited)
            .filter(|row| row.lower.is_finite() || row.upper.is_finite())
            .collect();
        (rows, tolls)
    }

    /// Whether the row has integer columns, and is no budget: its other columns are of at most two steps in a row.
    fn ties_statuses(&self, row: usize) -> bool {
        let Windows { problem, timeline, .. } = self.windows;
        let is_integer = |column: &usize| problem.kinds()[*column].is_integer();
        let columns = problem.row_terms(row).map(|term| term.0);
        let steps = columns.clone().filter(|column| !is_integer(column)).map(|column| timeline.step_of(column));
        columns.clone().any(|column| is_integer(&column))
            && steps.clone().max().zip(steps.min()).is_none_or(|(last, first)| last - first <= 1)
    }

    /// Adds the changes to those of other windows. Returns false, and changes nothing, if they then break a row.
    fn merge(&mut self, Revision { steps, changes, rows }: Revision) -> bool {
        let problem = self.windows.problem;
        let before: Vec<f64> = changes.iter().map(|change| self.point[change.0]).collect();
        let mut is_sound = true;
        for (&(column, old, new), &now) in changes.iter().zip(&before) {
            is_sound &= now == old || !problem.kinds()[column].is_integer();
            let shared = || (now + new - old).max(problem.lower()[column]).min(problem.upper()[column]);
            self.point[column] = if now == old { new } else { shared() };
        }
        if is_sound && rows.iter().all(|&row| holds(problem, row, &self.point)) {
            self.is_decided[steps].fill(true);
            return true;
        }
        changes.iter().zip(before).for_each(|(change, value)| self.point[change.0] = value);
        false
    }
}

pub(super) fn holds(problem: Problem<'_>, Limited { row, lower, upper }: Limited, point: &[f64]) -> bool {
    let terms = problem.row_terms(row).map(|(column, factor)| factor * point[column]);
    let (activity, largest) = terms.fold((0.0, 1.0), |(sum, most), term| (sum + term, term.abs().max(most)));
    (lower - ROW_TOLERANCE * largest..=upper + ROW_TOLERANCE * largest).contains(&activity)
}
