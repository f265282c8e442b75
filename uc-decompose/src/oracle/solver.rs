//! The oracle for any block: its linear relaxation from the last basis, and its integer program if that is not whole.

use std::sync::{Mutex, PoisonError};

use uc_model::backend::{Problem, is_feasible};
use uc_model::{Family, Kind, Model, SolveOptions, Solver, Termination, Var, constraint, variable};

use super::{BlockView, Oracle, Priced};
use crate::Deadline;
use crate::tools::Tools;

pub(crate) struct SolverOracle {
    sessions: Mutex<[(Model, Solver); 2]>,
    columns: Family<Var, 1>,
    /// Each decision, with its own bounds.
    decisions: Vec<(Var, (f64, f64))>,
    options: SolveOptions,
    deadline: Deadline,
}

impl SolverOracle {
    /// `decisions` are positions in the block.
    pub fn new(block: &BlockView<'_>, decisions: &[usize], tools: &Tools) -> Self {
        let (problem, mut model) = (block.problem(), Model::new());
        let x = variable!(model, block.bounds(j).0 <= [j in 0..block.columns.len()] <= block.bounds(j).1,
            kind = problem.kinds()[block.columns[j] as usize]);
        let row = |i: usize| block.rows[i] as usize;
        constraint!(model, [i in 0..block.rows.len()],
            problem.row_bounds(row(i)).0 <= sum(a * x[j] for (j, a) in block.terms(row(i))) <= problem.row_bounds(row(i)).1);
        let mut relaxed = model.clone();
        x.as_slice().iter().for_each(|&var| relaxed.set_kind(var, Kind::Continuous));
        Self {
            sessions: Mutex::new([(relaxed, tools.solver.clone()), (model, tools.solver.clone())]),
            decisions: decisions.iter().map(|&position| (x[position], block.bounds(position))).collect(),
            columns: x,
            options: tools.options.clone().gap(0.0).threads(1).lean(true),
            deadline: tools.deadline.clone(),
        }
    }

    fn hold(&self, model: &mut Model, holds: &[Option<bool>]) {
        for (&(var, (lower, upper)), hold) in self.decisions.iter().zip(holds) {
            let bounds = hold.map_or((lower, upper), |value| (lower.max(value.into()), upper.min(value.into())));
            if model.bounds(var).is_ok_and(|now| now != bounds) {
                model.set_bounds(var, bounds.0, bounds.1);
            }
        }
    }

    fn solve(&self, (model, solver): &mut (Model, Solver), costs: &[f64], holds: &[Option<bool>]) -> Priced {
        self.hold(model, holds);
        for (&var, &cost) in self.columns.into_iter().zip(costs) {
            if Problem::of(model).cost(var.index()) != cost {
                model.set_objective_coefficient(var, cost);
            }
        }
        let options = self.deadline.time_left().into_iter().fold(self.options.clone(), SolveOptions::time_limit);
        let Ok(report) = solver.solve(model, &options) else {
            model.take_error();
            return Priced::UNKNOWN;
        };
        if report.termination == Termination::Infeasible {
            return Priced::NONE;
        }
        let nonzeros = |values: &[f64]| (0..).zip(values.iter().copied()).filter(|term| term.1 != 0.0).collect();
        Priced { lower_bound: report.bound.unwrap_or(f64::NEG_INFINITY), point: model.solution().ok().map(nonzeros) }
    }
}

impl Oracle for SolverOracle {
    fn minimise(&self, costs: &[f64], holds: &[Option<bool>], cutoff: f64) -> Priced {
        let [relaxed, whole] = &mut *self.sessions.lock().unwrap_or_else(PoisonError::into_inner);
        let priced = self.solve(relaxed, costs, holds);
        let kinds = Problem::of(&whole.0).kinds();
        let is_fractional = |&(position, value): &(u32, f64)| {
            kinds[position as usize].is_integer() && (value - value.round()).abs() > 1e-9
        };
        match &priced.point {
            _ if priced.lower_bound >= cutoff => Priced::NONE,
            Some(point) if point.iter().any(is_fractional) => self.solve(whole, costs, holds),
            _ => priced,
        }
    }

    fn admits(&self, point: &[(u32, f64)]) -> bool {
        let mut values = vec![0.0; self.columns.len()];
        point.iter().for_each(|&(position, value)| values[position as usize] = value);
        let model = &mut self.sessions.lock().unwrap_or_else(PoisonError::into_inner)[1].0;
        self.hold(model, &vec![None; self.decisions.len()]);
        is_feasible(Problem::of(model), &values, false)
    }
}
