//! A solver that is written in Python, behind the contract that HiGHS and CBC keep.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use uc_core::model::backend::{Answer, Backend, Changes, Limits, OwnedLimits, Problem};
use uc_core::model::{Error, Result, Termination};

use crate::errors::ArgumentError;

pub struct PythonBackend {
    name: &'static str,
    class: Arc<Py<PyAny>>,
    /// An instance of the class, which holds the last problem.
    session: Option<Py<PyAny>>,
}

/// What a running solver asks and tells.
#[pyclass(frozen, module = "unitcommitment._native")]
pub struct Watch(OwnedLimits);

#[pymethods]
impl Watch {
    fn is_interrupted(&self) -> bool {
        self.0.get().is_interrupted()
    }

    /// Returns whether to stop.
    fn report(&self, py: Python<'_>, objective: Option<f64>, bound: Option<f64>) -> bool {
        py.detach(|| self.0.get().report(objective, bound).is_break())
    }

    fn report_solution(&self, py: Python<'_>, values: Vec<f64>) {
        py.detach(|| self.0.get().report_solution(&values));
    }
}

#[derive(FromPyObject)]
struct Reply {
    termination: String,
    values: Option<Vec<f64>>,
    bound: Option<f64>,
    duals: Option<(Vec<f64>, Vec<f64>)>,
    iterations: u64,
}

impl PythonBackend {
    pub fn new(name: &'static str, class: Py<PyAny>) -> Self {
        Self { name, class: Arc::new(class), session: None }
    }
}

impl Backend for PythonBackend {
    fn name(&self) -> &'static str {
        self.name
    }

    fn fresh(&self) -> Box<dyn Backend> {
        Box::new(Self { name: self.name, class: self.class.clone(), session: None })
    }

    /// A session is kept while the problem only grows, as it does from one round of flow limits to the next.
    fn solve(&mut self, problem: Problem<'_>, changes: Option<&Changes>, limits: Limits<'_>) -> Result<Answer> {
        let only_grew = |changes: &&Changes| {
            changes.columns.is_empty() && changes.rows.is_empty() && changes.coefficients.is_empty()
        };
        let kept = self.session.take().zip(changes.filter(only_grew));
        let (old_columns, old_rows) =
            kept.as_ref().map_or((0, 0), |(_, changes)| (changes.old_columns, changes.old_rows));
        let (columns, rows) =
            (old_columns..problem.column_count(), problem.sparse_rows(old_rows..problem.row_count())?);
        Python::attach(|py| {
            let call = || -> PyResult<(Py<PyAny>, Reply)> {
                let session = kept.map_or_else(|| self.class.call0(py), |(session, _)| Ok(session))?;
                let costs: Vec<f64> = columns.clone().map(|column| problem.cost(column)).collect();
                let integers: Vec<bool> =
                    problem.kinds()[columns.clone()].iter().map(|kind| kind.is_integer()).collect();
                let bounds = (&problem.lower()[columns.clone()], &problem.upper()[columns]);
                session.call_method1(py, "add_columns", (bounds.0, bounds.1, costs, integers))?;
                session.call_method1(
                    py,
                    "add_rows",
                    (rows.lower, rows.upper, rows.starts, rows.columns, rows.coefficients),
                )?;
                let starts: Vec<(usize, f64)> = problem.starts().collect();
                let arguments = (problem.offset(), starts, as_dict(py, limits)?, Watch(limits.into_owned()));
                let reply = session.call_method1(py, "solve", arguments)?.extract(py)?;
                Ok((session, reply))
            };
            let (session, reply) = call().map_err(|error| match error.is_instance_of::<ArgumentError>(py) {
                true => Error::Argument(error.value(py).to_string()),
                false => Error::Solver(format!("{}: {}", self.name, error.value(py))),
            })?;
            self.session = Some(session);
            let mut answer = Answer::new(termination(&reply.termination));
            (answer.values, answer.bound, answer.duals, answer.iterations) =
                (reply.values, reply.bound, reply.duals, reply.iterations);
            Ok(answer)
        })
    }
}

fn as_dict<'py>(py: Python<'py>, limits: Limits<'_>) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    dict.set_item("gap", limits.gap())?;
    dict.set_item("time_limit", limits.time_limit().map(|limit| limit.as_secs_f64()))?;
    dict.set_item("node_limit", limits.node_limit())?;
    dict.set_item("threads", limits.threads())?;
    dict.set_item("seed", limits.seed())?;
    dict.set_item("is_verbose", limits.is_verbose())?;
    dict.set_item("skips_presolve", limits.precautions().skips_presolve)?;
    dict.set_item("is_strict", limits.precautions().is_strict)?;
    dict.set_item("raw", limits.raw())?;
    Ok(dict)
}

fn termination(name: &str) -> Termination {
    match name {
        "optimal" => Termination::Optimal,
        "infeasible" => Termination::Infeasible,
        "unbounded" => Termination::Unbounded,
        "infeasible or unbounded" => Termination::InfeasibleOrUnbounded,
        "time limit" => Termination::TimeLimit,
        "work limit" => Termination::WorkLimit,
        "memory limit" => Termination::MemoryLimit,
        "interrupted" => Termination::Interrupted,
        _ => Termination::NumericalTrouble,
    }
}
