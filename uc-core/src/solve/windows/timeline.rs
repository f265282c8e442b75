//! The step that each column belongs to. A model has no notion of time, and a user may have added any variable, so most
//! columns take their step from the rows that they share with the statuses, outputs and levels.

use std::ops::Range;

use uc_model::backend::Problem;

use crate::UcModel;

const UNKNOWN: u32 = u32::MAX;
/// A column that is more rows away than this from every known one counts as of the first step.
const MOST_ROUNDS: usize = 12;

/// A wrong step makes a window less useful, and never makes a schedule or a bound wrong.
pub(super) struct Timeline {
    step_of_column: Vec<u32>,
    /// By step, its columns, and the slacks of the longer rows that run over it.
    columns: Vec<Vec<u32>>,
    /// By step, the rows with a column of that step.
    rows: Vec<Vec<u32>>,
}

impl Timeline {
    pub fn of(uc: &UcModel) -> Self {
        let (problem, steps) = (Problem::of(&uc.model), uc.instance().steps());
        let mut step_of_column = vec![UNKNOWN; problem.column_count()];
        let of_scenarios = uc.dispatches().iter().flat_map(|d| [&d.net_injection, &d.prod_above, &d.storage_level]);
        for family in [&uc.is_on, &uc.switch_on, &uc.switch_off].into_iter().chain(of_scenarios) {
            family.into_iter().enumerate().for_each(|(cell, var)| step_of_column[var.index()] = (cell % steps) as u32);
        }
        spread(problem, &mut step_of_column);

        let (mut columns, mut rows) = (vec![Vec::new(); steps], vec![Vec::new(); steps]);
        (0..).zip(&step_of_column).for_each(|(column, &step)| columns[step as usize].push(column));
        let mut row_counts = vec![0_u32; problem.column_count()];
        (0..problem.row_count()).flat_map(|row| problem.row_terms(row)).for_each(|term| row_counts[term.0] += 1);
        let is_slack = |&column: &usize| row_counts[column] == 1 && !problem.kinds()[column].is_integer();
        for row in 0..problem.row_count() {
            let slacks: Vec<usize> = problem.row_terms(row).map(|term| term.0).filter(is_slack).take(2).collect();
            for step in problem.row_terms(row).map(|(column, _)| step_of_column[column]) {
                if rows[step as usize].last() != Some(&(row as u32)) {
                    rows[step as usize].push(row as u32);
                    let from_elsewhere = slacks.iter().filter(|&&slack| step_of_column[slack] != step);
                    columns[step as usize].extend(from_elsewhere.map(|&slack| slack as u32));
                }
            }
        }
        Self { step_of_column, columns, rows }
    }

    pub fn steps(&self) -> usize {
        self.rows.len()
    }

    pub fn step_of(&self, column: usize) -> usize {
        self.step_of_column[column] as usize
    }

    /// In rising order.
    pub fn columns(&self, steps: Range<usize>) -> Vec<usize> {
        merged(&self.columns[steps])
    }

    /// In rising order.
    pub fn rows(&self, steps: Range<usize>) -> Vec<usize> {
        merged(&self.rows[steps])
    }
}

fn merged(lists: &[Vec<u32>]) -> Vec<usize> {
    let mut all: Vec<usize> = lists.iter().flatten().map(|&index| index as usize).collect();
    all.sort_unstable();
    all.dedup();
    all
}

/// Gives each unknown column the step of its shortest row. Rows over many steps say least, so they are asked last.
fn spread(problem: Problem<'_>, step_of_column: &mut [u32]) {
    let mut open_rows: Vec<usize> = (0..problem.row_count()).collect();
    for _ in 0..MOST_ROUNDS {
        open_rows.retain(|&row| problem.row_terms(row).any(|term| step_of_column[term.0] == UNKNOWN));
        let mut guesses = vec![(UNKNOWN, UNKNOWN); step_of_column.len()];
        for &row in &open_rows {
            let steps = problem.row_terms(row).map(|term| step_of_column[term.0]);
            let Some(guess) = span_and_step(steps.filter(|&step| step != UNKNOWN)) else { continue };
            let unknown = problem.row_terms(row).filter(|term| step_of_column[term.0] == UNKNOWN);
            unknown.for_each(|(column, _)| guesses[column] = guesses[column].min(guess));
        }
        let Some(shortest) = guesses.iter().map(|guess| guess.0).min().filter(|&span| span != UNKNOWN) else { break };
        for (step, (span, guess)) in step_of_column.iter_mut().zip(guesses) {
            if span <= 1 || shortest > 1 && span != UNKNOWN {
                *step = guess;
            }
        }
    }
    step_of_column.iter_mut().filter(|step| **step == UNKNOWN).for_each(|step| *step = 0);
}

/// A row looks back from its last step, unless most of it lies one step earlier, as in a limit before a stop.
fn span_and_step(steps: impl Iterator<Item = u32> + Clone) -> Option<(u32, u32)> {
    let (first, last) = (steps.clone().min()?, steps.clone().max()?);
    let lean: i64 = steps.map(|step| if step == last { 1 } else { -1 }).sum();
    Some((last - first, if last - first == 1 && lean < 0 { first } else { last }))
}
