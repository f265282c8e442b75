//! Random edits of a model. They pick from all its rows and variables, and know nothing of what those mean.

use rand::RngExt;
use uc_core::model::Kind;
use uc_core::model::backend::Problem;
use uc_core::prelude::*;

use crate::random::Generator;

/// The kinds of edit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edit {
    /// Other costs on a few variables.
    Costs,
    /// A tighter or a wider bound.
    Bound,
    /// A row's limits, moved.
    RightHandSide,
    /// Another factor in a row, on one of its own variables or on a new one.
    Coefficient,
    /// Fewer rows.
    Deletion,
    /// A new row over any variables.
    Row,
    /// A new row over variables that share rows, and so most likely one unit.
    LocalRow,
    /// A new variable in a few rows: unbounded, free or integer.
    Variable,
    /// Another objective, in either sense.
    Objective,
    /// An integer variable made continuous, or the other way.
    Integrality,
}

impl Edit {
    /// Every kind.
    pub const ALL: [Self; 10] = [
        Self::Costs,
        Self::Bound,
        Self::RightHandSide,
        Self::Coefficient,
        Self::Deletion,
        Self::Row,
        Self::LocalRow,
        Self::Variable,
        Self::Objective,
        Self::Integrality,
    ];
}

/// What an edit may touch.
pub struct Scope {
    /// Some of the variables from before any edit.
    pub variables: Vec<Var>,
    /// Some rows that are still there.
    pub rows: Vec<Row>,
}

impl Scope {
    /// These variables, and the rows that run over them alone.
    pub fn of(model: &Model, variables: Vec<Var>) -> Self {
        let is_within = |row: &Row| variables_of(model, *row).iter().all(|var| variables.contains(var));
        Self { rows: model.rows().filter(is_within).collect(), variables }
    }
}

impl Generator {
    /// `point` is a solution from before any edit. New limits lie near it, so that they bind and can mostly be met.
    pub fn edit(&mut self, model: &mut Model, edit: Edit, Scope { variables, rows }: &Scope, point: &[f64]) {
        let (var, row) = (self.pick(variables), self.pick(rows));
        let bounded = |model: &Model| -> Vec<Var> {
            let is_bounded = |var: &Var| model.bounds(*var).is_ok_and(|(lower, upper)| (upper - lower).is_finite());
            variables.iter().copied().filter(is_bounded).collect()
        };
        match edit {
            Edit::Costs => {
                for var in self.several(&bounded(model), 12) {
                    model.set_objective_coefficient(var, self.rng.random_range(-60..=60));
                }
            }
            Edit::Bound => self.move_bound(model, var, point[var.index()]),
            Edit::RightHandSide => {
                let ((lower, upper), shift) = (model.row_bounds(row).unwrap(), self.pick(&[-4.0, -1.0, 1.0, 4.0]));
                model.set_row_bounds(row, lower + shift, upper + shift);
            }
            Edit::Coefficient => {
                let own = variables_of(model, row);
                let var = if own.is_empty() || self.rng.random_bool(0.3) { var } else { self.pick(&own) };
                model.set_coefficient(row, var, self.pick(&[-1.0, 0.0, 0.5, 2.0]));
            }
            Edit::Deletion => {
                let first = self.rng.random_range(0..rows.len());
                rows[first..].iter().take(self.pick(&[1, 1, 4])).for_each(|&row| model.delete_row(row));
            }
            Edit::Row => {
                let chosen = self.several(variables, 6);
                self.add_row(model, &chosen, point);
            }
            Edit::LocalRow => {
                let near = rows.iter().map(|&row| variables_of(model, row)).filter(|own| own.contains(&var));
                let near: Vec<Var> = near.flatten().chain([var]).collect();
                let chosen = self.several(&near, 3);
                self.add_row(model, &chosen, point);
            }
            Edit::Variable => self.add_variable(model, rows),
            Edit::Objective => {
                let chosen = self.several(&bounded(model), 15);
                let costs: Vec<i32> = chosen.iter().map(|_| self.rng.random_range(-9..=9)).collect();
                let own = expression!(sum(costs[j] * chosen[j] for j in 0..chosen.len()));
                let before = model.objective();
                match self.pick(&[0, 1, 2]) {
                    0 => objective!(model, Min, own + 5),
                    1 => objective!(model, Max, own),
                    _ if model.sense().sign() > 0.0 => objective!(model, Max, own - before),
                    _ => objective!(model, Min, own - before),
                };
            }
            Edit::Integrality => {
                for var in self.several(&bounded(model), 3) {
                    let was_integer = model.kind(var).unwrap().is_integer();
                    model.set_kind(var, if was_integer { Kind::Continuous } else { Kind::Integer });
                }
            }
        }
    }

    /// From one to `most` of them, perhaps with repeats.
    fn several(&mut self, variables: &[Var], most: usize) -> Vec<Var> {
        (0..self.rng.random_range(1..=most)).map(|_| self.pick(variables)).collect()
    }

    fn move_bound(&mut self, model: &mut Model, var: Var, value: f64) {
        let (lower, upper) = model.bounds(var).unwrap();
        let near = (value + self.pick(&[-6.0, -1.0, 1.0, 6.0])).round().max(lower).min(upper);
        match self.pick(&[0, 1, 2, 3, 4]) {
            0 => model.set_lower_bound(var, near),
            1 => model.set_upper_bound(var, near),
            2 => model.set_bounds(var, near, near),
            _ if model.kind(var).unwrap().is_integer() => model.set_bounds(var, 0, 1),
            3 => model.set_lower_bound(var, lower - 5.0),
            _ => model.set_upper_bound(var, upper + 5.0),
        }
    }

    fn add_row(&mut self, model: &mut Model, variables: &[Var], point: &[f64]) {
        let factors: Vec<f64> = variables.iter().map(|_| self.pick(&[-1.0, 0.4, 1.0, 1.0, 7.0])).collect();
        let activity: f64 = variables.iter().zip(&factors).map(|(var, factor)| factor * point[var.index()]).sum();
        let limit = (0.8 * activity).round() + self.pick(&[-1.0, 0.0, 1.0]);
        let (lower, upper) =
            self.pick(&[(f64::NEG_INFINITY, limit), (limit, f64::INFINITY), (limit - 3.0, limit), (limit, limit)]);
        let slack = self.rng.random_bool(0.4).then(|| variable!(model, slack >= 0, cost = 30.0 * model.sense().sign()));
        constraint!(model, lower <= sum(factors[j] * variables[j] for j in 0..factors.len()) - slack <= upper);
    }

    fn add_variable(&mut self, model: &mut Model, rows: &[Row]) {
        let kind = self.pick(&[Kind::Continuous, Kind::Integer]);
        let cost = model.sense().sign() * self.pick(&[0.0, 3.0, 70.0]);
        let (lower, upper) =
            self.pick(&[(0.0, f64::INFINITY), (0.0, 6.0), (-2.0, 1.0), (f64::NEG_INFINITY, f64::INFINITY)]);
        let own = variable!(model, lower <= own <= upper, kind = kind, cost = cost);
        if lower.is_infinite() {
            constraint!(model, -8 <= 2 * own <= 9);
        }
        for _ in 0..self.pick(&[1, 1, 2, 4]) {
            model.set_coefficient(self.pick(rows), own, self.pick(&[-1.0, 1.0, 2.5]));
        }
    }
}

fn variables_of(model: &Model, row: Row) -> Vec<Var> {
    let all: Vec<Var> = model.variables().collect();
    Problem::of(model).row_terms(row.index()).map(|(column, _)| all[column]).collect()
}
