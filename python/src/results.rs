//! How a solve ended, with its instance and its schedule.

use std::path::{Path, PathBuf};

use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;
use uc_core::model::atomic::write_atomically;
use uc_core::{Error, Outcome, Result, Solution, Summary, validate};
use uc_report::{Digest, page, summary};

use crate::errors::{detached, guarded};
use crate::instance::Instance;
use crate::tables;

#[pyclass(frozen, module = "unitcommitment._native")]
pub struct Solved {
    instance: uc_core::Instance,
    solution: Option<Solution>,
    /// A solution from a file has none.
    summary: Option<Summary>,
    #[pyo3(get)]
    explanation: Vec<String>,
    /// Whether Ctrl-C stopped the solve.
    #[pyo3(get)]
    was_interrupted: bool,
    /// By column of the model that was solved, if there was one.
    pub values: Vec<f64>,
}

impl Solved {
    pub fn new(instance: &uc_core::Instance, outcome: &Outcome, was_interrupted: bool) -> Self {
        Self {
            instance: instance.clone(),
            solution: outcome.solution().ok(),
            summary: Some(outcome.summary().clone()),
            explanation: outcome.explanation().to_vec(),
            was_interrupted,
            values: Vec::new(),
        }
    }

    pub fn stored(instance: uc_core::Instance, solution: Solution) -> Self {
        let (explanation, values) = Default::default();
        Self { instance, solution: Some(solution), summary: None, explanation, was_interrupted: false, values }
    }

    pub fn solution(&self) -> Result<&Solution> {
        self.solution.as_ref().ok_or_else(|| Error::NoSchedule(self.explanation.join("\n")))
    }
}

#[pymethods]
impl Solved {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, instance: &Instance) -> PyResult<(Self, Vec<String>)> {
        let solution = detached(py, || Solution::read(path, &instance.0))?;
        let warnings = solution.warnings().lines();
        Ok((Self::stored(instance.0.clone(), solution), warnings))
    }

    fn instance(&self) -> Instance {
        Instance(self.instance.clone())
    }

    fn has_schedule(&self) -> bool {
        self.solution.is_some()
    }

    fn summary(&self) -> String {
        json!(self.summary).to_string()
    }

    fn summary_rows(&self, py: Python<'_>) -> PyResult<Vec<(&'static str, String)>> {
        detached(py, || {
            let digest = self.solution.as_ref().map(|solution| Digest::new(&self.instance, solution));
            summary::of_result(self.summary.as_ref(), digest.as_ref())
        })
    }

    fn values<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        guarded(|| self.solution()).map(|_| self.values.clone().into_pyarray(py))
    }

    fn table_names(&self) -> PyResult<Vec<String>> {
        guarded(|| Ok(self.solution()?.tidy_tables(&self.instance)?.into_iter().map(|table| table.name).collect()))
    }

    fn tables<'py>(&self, py: Python<'py>, names: Vec<String>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        let all = detached(py, || self.solution()?.tidy_tables(&self.instance))?;
        names.iter().map(|name| tables::columns(py, &all, name)).collect()
    }

    fn validate(&self, py: Python<'_>) -> PyResult<String> {
        let validation = detached(py, || Ok(validate(&self.instance, self.solution()?)))?;
        let (violations, penalties) = (validation.violations(), validation.penalties());
        let (cost, costs, text) = (validation.cost(), validation.costs(), validation.to_string());
        Ok(json!({"cost": cost, "costs": costs, "violations": violations, "penalties": penalties, "text": text})
            .to_string())
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.solution()?.write(path))
    }

    fn write_csv(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        detached(py, || self.solution()?.write_csv(folder, &self.instance))
    }

    fn write_workbook(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.solution()?.write_workbook(path, &self.instance))
    }

    fn write_report(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || write_page(&path, &page::of_solution(&Digest::new(&self.instance, self.solution()?))?))
    }
}

pub fn write_page(path: &Path, page: &str) -> Result<()> {
    write_atomically(path, |file| file.write_all(page.as_bytes()))
        .map_err(|cause| Error::Argument(format!("{}: {cause}", path.display())))
}
