//! Irreducible conflicts, by a deletion filter that needs nothing of a solver but "feasible or not".

use std::collections::BTreeSet;
use std::fmt;
use std::time::Instant;

use crate::{Error, Kind, Model, Result, Row, SolveOptions, Solver, Termination, Var, objective};

/// Rows and bounds that cannot all hold, while any smaller set of them can. Integrality always applies.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Conflict {
    /// The rows.
    pub rows: Vec<Row>,
    /// The rows' names, in the same order.
    pub row_names: Vec<String>,
    /// The variables whose lower bound takes part. A binary's 0 and 1 are not listed.
    pub lower_bounds: Vec<Var>,
    /// The variables whose upper bound takes part.
    pub upper_bounds: Vec<Var>,
    lines: Vec<String>,
}

/// With a precision, as in `{:.10}`, at most that many members.
impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "These cannot all hold:")?;
        let most = f.precision().unwrap_or(usize::MAX);
        self.lines.iter().take(most).try_for_each(|line| write!(f, "\n  {line}"))?;
        if self.lines.len() > most { write!(f, "\n  … and {} more", self.lines.len() - most) } else { Ok(()) }
    }
}

#[derive(Clone, Copy)]
enum Member {
    Row(usize),
    Lower(usize),
    Upper(usize),
}

impl Solver {
    /// Finds an irreducible conflict, or `None` if the model is feasible. The time limit covers the whole search,
    /// which takes a few solves for each member of the conflict.
    pub fn conflict(&self, model: &Model, options: &SolveOptions) -> Result<Option<Conflict>> {
        model.check()?;
        let mut filter =
            Filter { original: model, trial: model.clone(), solver: self.clone(), options, started: Instant::now() };
        filter.trial.clear_starts();
        objective!(filter.trial, Min, 0);
        let mut rows: Vec<_> = model.rows().map(|row| Member::Row(row.index())).collect();

        // The relaxation re-solves quickly, and usually holds a conflict already.
        let relaxation = filter.trial.relax_integrality();
        if filter.is_infeasible()? {
            rows = filter.keep_needed(&rows)?;
        }
        filter.trial.restore_integrality(relaxation);
        if !filter.is_infeasible()? {
            return Ok(None);
        }
        let mut members = filter.keep_needed(&rows)?;
        let bounds = filter.bounds_behind(&members);
        members.extend(filter.keep_needed(&bounds)?);
        Ok(Some(describe(model, &members)))
    }
}

struct Filter<'a> {
    original: &'a Model,
    trial: Model,
    solver: Solver,
    options: &'a SolveOptions,
    started: Instant,
}

impl Filter<'_> {
    fn is_infeasible(&mut self) -> Result<bool> {
        let mut options = self.options.clone();
        options.time_limit = options.time_limit.map(|limit| limit.saturating_sub(self.started.elapsed()));
        let report = self.solver.solve(&mut self.trial, &options)?;
        match report.termination {
            _ if report.objective.is_some() => Ok(false),
            Termination::Infeasible | Termination::InfeasibleOrUnbounded => Ok(true),
            other => Err(Error::Solver(format!("the search for a conflict stopped early ({other})"))),
        }
    }

    /// Drops from the trial model, half by half, the members that it stays infeasible without.
    fn keep_needed(&mut self, members: &[Member]) -> Result<Vec<Member>> {
        members.iter().for_each(|&member| self.switch(member, false));
        if members.is_empty() || self.is_infeasible()? {
            return Ok(Vec::new());
        }
        members.iter().for_each(|&member| self.switch(member, true));
        if members.len() == 1 {
            return Ok(members.to_vec());
        }
        let (first, second) = members.split_at(members.len() / 2);
        Ok([self.keep_needed(first)?, self.keep_needed(second)?].concat())
    }

    /// Writes to the storage directly: an edit would refuse indicator rows, or move their big-M.
    fn switch(&mut self, member: Member, on: bool) {
        match member {
            Member::Row(row) => {
                let (lower, upper) =
                    if on { self.original.rows.bounds(row) } else { (f64::NEG_INFINITY, f64::INFINITY) };
                self.trial.rows.set_bounds(row, lower, upper);
                self.trial.changes.row_changed(row);
            }
            Member::Lower(column) => {
                self.trial.columns.lower[column] =
                    if on { self.original.columns.lower[column] } else { self.widest(column).0 };
                self.trial.changes.column_changed(column);
            }
            Member::Upper(column) => {
                self.trial.columns.upper[column] =
                    if on { self.original.columns.upper[column] } else { self.widest(column).1 };
                self.trial.changes.column_changed(column);
            }
        }
    }

    fn widest(&self, column: usize) -> (f64, f64) {
        Kind::restrict(self.original.columns.kind[column], f64::NEG_INFINITY, f64::INFINITY)
    }

    /// The bounds of the rows' variables; with no rows, the conflict lies in some variable's own bounds.
    fn bounds_behind(&self, rows: &[Member]) -> Vec<Member> {
        let mut columns = BTreeSet::new();
        for member in rows {
            if let Member::Row(row) = *member {
                columns.extend(self.original.rows.terms(row).map(|(column, _)| column));
            }
        }
        if rows.is_empty() {
            columns.extend(0..self.original.columns.len());
        }
        let sides = |column| {
            let (bounds, widest) = (self.original.columns.bounds(column), self.widest(column));
            [
                (bounds.0 > widest.0).then_some(Member::Lower(column)),
                (bounds.1 < widest.1).then_some(Member::Upper(column)),
            ]
        };
        columns.into_iter().flat_map(sides).flatten().collect()
    }
}

fn describe(model: &Model, members: &[Member]) -> Conflict {
    let mut conflict = Conflict::default();
    for &member in members {
        conflict.lines.push(match member {
            Member::Row(row) => {
                conflict.rows.push(model.row_at(row));
                conflict.row_names.push(model.row_label(row));
                model.show_row(model.row_at(row))
            }
            Member::Lower(column) => {
                conflict.lower_bounds.push(model.var_at(column));
                format!("{} >= {}", model.variable_label(column), model.columns.lower[column])
            }
            Member::Upper(column) => {
                conflict.upper_bounds.push(model.var_at(column));
                format!("{} <= {}", model.variable_label(column), model.columns.upper[column])
            }
        });
    }
    conflict
}
