//! The model, with columns and rows by number. A batch of edits is made whole, or not at all.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, TryLockError};

use pyo3::prelude::*;
use uc_core::model::{self, Key, Kind, LinExpr, Linear, Row, Var};
use uc_core::study::{Question, optimize_and_price};
use uc_core::{Result, UcModel, objective};

use crate::errors::{ModelError, detached, guarded};
use crate::instance::Instance;
use crate::results::Solved;
use crate::running::run;
use crate::settings::Settings;

/// Columns, their factors, and a constant.
type Terms = (Vec<usize>, Vec<f64>, f64);
/// A name, a lower and an upper limit, columns and their factors.
type NewRow = (String, f64, f64, Vec<usize>, Vec<f64>);
/// The first member's number, the names along each axis, and by axis each member's position. Steps have no names.
type Family = (usize, Vec<Vec<String>>, Vec<Vec<i64>>);

#[pyclass(frozen, module = "unitcommitment._native")]
pub struct Model(Mutex<UcModel>);

impl Model {
    fn lock(&self) -> PyResult<MutexGuard<'_, UcModel>> {
        match self.0.try_lock() {
            Ok(uc) => Ok(uc),
            Err(TryLockError::WouldBlock) => {
                Err(ModelError::new_err("the model is being solved; wait for that to end"))
            }
            Err(TryLockError::Poisoned(_)) => {
                Err(ModelError::new_err("an internal fault broke the model; build it again"))
            }
        }
    }

    /// The Python layer checks its numbers first, so a refusal here is the exception.
    fn edit<T>(&self, change: impl FnOnce(&mut model::Model) -> Result<T>) -> PyResult<T> {
        let model = &mut self.lock()?.model;
        guarded(|| {
            let result = change(model);
            model.take_error().map_or(result, |error| Err(error.into()))
        })
    }
}

fn variable(model: &model::Model, column: usize) -> Result<Var> {
    Ok(model.nth_variable(column).ok_or_else(|| model::Error::Query(format!("there is no variable {column}")))?)
}

fn row(model: &model::Model, position: usize) -> Result<Row> {
    Ok(model.nth_row(position).ok_or_else(|| model::Error::Query(format!("there is no row {position}")))?)
}

fn expression(model: &model::Model, (columns, factors, constant): &Terms) -> Result<LinExpr> {
    let terms = columns.iter().zip(factors).map(|(&column, &factor)| Ok((variable(model, column)?, factor)));
    let mut expression: LinExpr = terms.collect::<Result<_>>()?;
    expression.add_scaled(1.0, LinExpr::from(*constant));
    Ok(expression)
}

fn terms(expression: &LinExpr) -> Terms {
    let (columns, factors) = expression.terms().map(|(var, factor)| (var.index(), factor)).unzip();
    (columns, factors, expression.constant())
}

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, instance: &Instance, formulation: &str) -> PyResult<Self> {
        detached(py, || UcModel::build(&instance.0, &formulation.parse()?)).map(|uc| Self(Mutex::new(uc)))
    }

    fn size(&self) -> PyResult<(usize, usize)> {
        self.edit(|model| Ok((model.variable_count(), model.row_count())))
    }

    /// Or else the names of the families that there are.
    fn family(&self, name: &str, of_rows: bool) -> PyResult<(Option<Family>, Vec<String>)> {
        self.edit(|model| {
            let (first, members) = match model.family_members(name, of_rows) {
                Ok(family) => family,
                Err(names) => return Ok((None, names)),
            };
            if members.is_empty() {
                return Err(model::Error::Query(format!("this model has no member of the family {name}")).into());
            }
            let axis = |axis: usize| {
                let (mut names, mut positions) = (Vec::new(), HashMap::new());
                let position = |keys: &Vec<Key<'_>>| match keys[axis] {
                    Key::Number(number) => number,
                    key => *positions.entry(key.to_string()).or_insert_with(|| {
                        names.push(key.to_string());
                        names.len() as i64 - 1
                    }),
                };
                let all: Vec<i64> = members.iter().map(position).collect();
                (names, all)
            };
            let (names, positions) = (0..members[0].len()).map(axis).unzip();
            Ok((Some((first, names, positions)), Vec::new()))
        })
    }

    fn flows(&self, line: &str) -> PyResult<Vec<Terms>> {
        let uc = self.lock()?;
        guarded(|| (0..uc.instance().steps()).map(|t| Ok(terms(&uc.flow(line, t)?))).collect())
    }

    fn objective(&self) -> PyResult<Terms> {
        self.edit(|model| Ok(terms(&model.objective())))
    }

    /// Each is a name, its bounds and its cost. Returns the first one's column.
    fn add_variables(&self, variables: Vec<(String, f64, f64, f64)>, is_integer: bool) -> PyResult<usize> {
        self.edit(|model| {
            let (first, kind) = (model.variable_count(), if is_integer { Kind::Integer } else { Kind::Continuous });
            variables
                .into_iter()
                .for_each(|(name, lower, upper, cost)| model.add_named_variable(name, (lower, upper), kind, cost));
            Ok(first)
        })
    }

    /// Returns the first one's number.
    fn add_rows(&self, rows: Vec<NewRow>) -> PyResult<usize> {
        self.edit(|model| {
            rows.iter().flat_map(|row| &row.3).try_for_each(|&column| variable(model, column).map(drop))?;
            let first = model::backend::Problem::of(model).row_count();
            for (name, lower, upper, columns, factors) in rows {
                model.add_named_row(name, (lower, upper), &columns.into_iter().zip(factors).collect::<Vec<_>>());
            }
            Ok(first)
        })
    }

    fn change_objective(&self, terms: Terms, replaces: bool) -> PyResult<()> {
        self.edit(|model| {
            let expression = expression(model, &terms)?;
            if replaces {
                objective!(*model, Min, expression)
            } else {
                objective!(*model, += expression)
            }
            Ok(())
        })
    }

    /// Each is a column, and the factor on its square.
    fn add_quadratic_costs(&self, squares: Vec<(usize, f64)>) -> PyResult<()> {
        let mut uc = self.lock()?;
        guarded(|| {
            squares.into_iter().try_for_each(|(column, factor)| {
                let x = variable(&uc.model, column)?;
                uc.add_quadratic_cost(x, factor)
            })
        })
    }

    /// A bound of `None` stays as it is.
    fn set_bounds(&self, changes: Vec<(usize, Option<f64>, Option<f64>)>, of_rows: bool) -> PyResult<()> {
        self.edit(|model| {
            for (position, lower, upper) in changes {
                let changed = |old: (f64, f64)| (lower.unwrap_or(old.0), upper.unwrap_or(old.1));
                if of_rows {
                    let row = row(model, position)?;
                    let (lower, upper) = changed(model.row_bounds(row)?);
                    model.set_row_bounds(row, lower, upper);
                } else {
                    let var = variable(model, position)?;
                    let (lower, upper) = changed(model.bounds(var)?);
                    model.set_bounds(var, lower, upper);
                }
            }
            Ok(())
        })
    }

    /// Adds each expression to its row's terms.
    fn extend_rows(&self, additions: Vec<(usize, Terms)>) -> PyResult<()> {
        self.edit(|model| {
            for (position, terms) in additions {
                let (row, added) = (row(model, position)?, expression(model, &terms)?);
                let mut factors: HashMap<Var, f64> = model.row_terms(row)?.terms().collect();
                for (var, factor) in added.terms() {
                    let sum = factors.entry(var).or_default();
                    *sum += factor;
                    model.set_coefficient(row, var, *sum);
                }
                let (lower, upper) = model.row_bounds(row)?;
                model.set_row_bounds(row, lower - added.constant(), upper - added.constant());
            }
            Ok(())
        })
    }

    fn delete_rows(&self, positions: Vec<usize>) -> PyResult<()> {
        self.edit(|model| {
            positions.into_iter().try_for_each(|position| row(model, position).map(|row| model.delete_row(row)))
        })
    }

    fn show(&self, terms: Terms) -> PyResult<String> {
        self.edit(|model| Ok(model.show_expression(expression(model, &terms)?)))
    }

    fn show_row(&self, position: usize) -> PyResult<String> {
        self.edit(|model| Ok(model.show_row(row(model, position)?)))
    }

    fn start_from(&self, solved: &Solved) -> PyResult<()> {
        let mut uc = self.lock()?;
        guarded(|| uc.warm_start(solved.solution()?))
    }

    fn write(&self, py: Python<'_>, path: PathBuf, with_all_flow_limits: bool) -> PyResult<()> {
        let mut uc = self.lock()?.clone();
        detached(py, || {
            if with_all_flow_limits {
                uc.add_all_flow_limits()?;
            }
            Ok(uc.model.write(path)?)
        })
    }

    fn solve(&self, py: Python<'_>, settings: &Settings) -> PyResult<Solved> {
        let uc = &mut *self.lock()?;
        let (outcome, was_interrupted) =
            run(py, settings, |options| optimize_and_price(uc, settings.pricing, options))?;
        let mut solved = Solved::new(uc.instance(), &outcome, was_interrupted);
        solved.values = uc.model.solution().map(<[f64]>::to_vec).unwrap_or_default();
        Ok(solved)
    }

    /// As JSON. The result is one of this model.
    fn explain(&self, py: Python<'_>, solved: &Solved, question: Asked, settings: &Settings) -> PyResult<String> {
        let (uc, Asked { at, bus, unit, scenario }) = (&mut *self.lock()?, question);
        let question =
            Question::about(bus.as_deref(), unit.as_deref()).at(at.as_deref()).in_scenario(scenario.as_deref());
        let answer = move |options: &_| question.answer(uc.instance(), solved.solution()?, || Ok(&*uc), options);
        run(py, settings, answer).map(|(answer, _)| serde_json::json!(answer).to_string())
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Asked {
    at: Option<String>,
    bus: Option<String>,
    unit: Option<String>,
    scenario: Option<String>,
}
