//! The risk of shedding load.

use std::path::PathBuf;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;
use uc_core::study::{self, Adequacy, Cluster};

use crate::errors::detached;
use crate::instance::Reading;
use crate::running::run_study;
use crate::settings::Settings;
use crate::system::System;
use crate::tables;

#[pyclass(frozen, module = "unitcommitment._native")]
pub struct Risk(study::Risk);

#[pymethods]
impl Risk {
    #[new]
    fn new(
        py: Python<'_>,
        system: &System,
        reading: Reading,
        draws: usize,
        seed: u64,
        folder: Option<PathBuf>,
        settings: &Settings,
    ) -> PyResult<Self> {
        let study = folder.into_iter().fold(Adequacy::new(draws).seed(seed), Adequacy::save_in);
        run_study(py, settings, "draws", |options, tell| {
            study.run(&system.0, reading.span()?, options, &Cluster::local(), tell)
        })
        .map(|(risk, _)| Self(risk))
    }

    fn summary(&self) -> String {
        json!({"indices": self.0.system, "draws": self.0.draws, "hours": self.0.hours, "warnings": self.0.warnings})
            .to_string()
    }

    fn table<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyDict>> {
        tables::columns(py, &self.0.tidy_tables(), name)
    }

    fn write_csv(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        detached(py, || self.0.write_csv(folder))
    }
}
