//! Simulations, and their comparison.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::{Value, json};
use uc_core::study::{self, Case, Cluster, Simulation, Total};
use uc_core::{Error, ReadOptions};
use uc_report::page;

use crate::errors::{detached, guarded};
use crate::instance::{Instance, Reading};
use crate::results::{Solved, write_page};
use crate::running::run_study;
use crate::settings::Settings;
use crate::system::System;
use crate::tables;

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Plan {
    days: usize,
    look_ahead: Option<usize>,
    real_time: bool,
    advance: Option<usize>,
    quick_start: f64,
    reliability_margin: f64,
    part_days: Option<usize>,
    save_in: Option<PathBuf>,
}

/// A name, a system, the seed of its outages, and what is given each market's instance and returns that with the rules added.
type GivenCase = (String, Py<System>, Option<u64>, Option<Py<PyAny>>);

#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    cases: Vec<GivenCase>,
    reading: Reading,
    plan: Plan,
    formulation: &str,
    settings: &Settings,
) -> PyResult<Vec<Simulated>> {
    let simulation = Simulation::new(plan.days).real_time(plan.real_time).prices(settings.pricing.unwrap_or_default());
    let simulation = simulation.quick_start(plan.quick_start).reliability_margin(plan.reliability_margin);
    let simulation = plan.look_ahead.into_iter().fold(simulation, Simulation::look_ahead);
    let simulation = plan.advance.into_iter().fold(simulation, Simulation::advance);
    let simulation = plan.part_days.into_iter().fold(simulation, Simulation::part_days);
    let simulation = plan.save_in.into_iter().fold(simulation, Simulation::save_in);
    // What a rule raises is kept, and raised again on the caller's thread.
    let raised = Arc::new(OnceLock::<PyErr>::new());
    let with_rules = |case: Case, add_rules: Py<PyAny>| {
        let raised = raised.clone();
        case.edit(move |instance| {
            let call = |py: Python<'_>| {
                Ok(add_rules.call1(py, (Instance(instance),))?.extract::<Py<Instance>>(py)?.get().0.clone())
            };
            Python::attach(call).map_err(|error: PyErr| Error::Argument(raised.get_or_init(|| error).to_string()))
        })
    };
    let case = |(name, system, seed, add_rules): GivenCase| {
        let case = seed.into_iter().fold(Case::new(name, system.get().0.clone()), Case::forced_outages);
        add_rules.into_iter().fold(case, with_rules)
    };
    let cases: Vec<Case> = cases.into_iter().map(case).collect();
    let done = run_study(py, settings, "days", |options, tell| {
        simulation.run_cases(&cases, reading.span()?, &formulation.parse()?, options, &Cluster::local(), |news| {
            tell(news.progress)
        })
    });
    raised
        .get()
        .map_or(done, |error| Err(error.clone_ref(py)))
        .map(|(done, _)| done.into_iter().map(Simulated).collect())
}

#[pyclass(frozen, module = "unitcommitment._native")]
pub struct Simulated(study::Simulated);

#[pymethods]
impl Simulated {
    #[staticmethod]
    fn read(py: Python<'_>, folder: PathBuf) -> PyResult<Self> {
        detached(py, || study::Simulated::read(folder)).map(Self)
    }

    fn summary(&self) -> String {
        let study::Simulated { status, explanation, warnings, notes, ledgers, .. } = &self.0;
        let (actual, warnings) = (self.0.actual(), [&warnings[..], notes].concat());
        let totals = actual.totals().into_iter().chain(self.0.settlements.totals());
        let totals: Value = totals.map(|Total { key, value, .. }| (key.to_owned(), json!(value))).collect();
        let markets: Vec<&str> = ledgers.iter().map(|ledger| ledger.market).collect();
        let clock = actual.start.map_or(String::new(), |start| start.clock().to_string());
        json!({"status": status, "dates": actual.dates, "markets": markets, "clock": clock, "totals": totals, "explanation": explanation, "warnings": warnings})
            .to_string()
    }

    /// The day of a time, or else that of the highest price at a bus.
    fn day(
        &self,
        py: Python<'_>,
        folder: PathBuf,
        market: &str,
        time: Option<&str>,
        bus: Option<&str>,
    ) -> PyResult<Solved> {
        detached(py, || {
            let ledger = self.0.ledger(market)?;
            let (instance, solution) = ledger.read_day(&folder, ledger.day_of(time, bus)?, ReadOptions::default())?;
            Ok(Solved::stored(instance, solution))
        })
    }

    fn table<'py>(&self, py: Python<'py>, name: &str) -> PyResult<Bound<'py, PyDict>> {
        tables::columns(py, &guarded(|| Ok(self.0.tidy_tables()))?, name)
    }

    fn write_csv(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        detached(py, || self.0.write_csv(folder))
    }

    fn write_workbook(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.write_workbook(path))
    }

    fn write_report(&self, py: Python<'_>, title: &str, path: PathBuf) -> PyResult<()> {
        detached(py, || write_page(&path, &page::simulation::page(title, &self.0)))
    }
}

#[pyclass(frozen, module = "unitcommitment._native")]
pub struct Comparison(study::Comparison);

/// Each subject's name, with its value in each run.
type Rows = Vec<(String, Vec<f64>)>;

#[pymethods]
impl Comparison {
    #[new]
    fn new(runs: Vec<(String, Py<Simulated>)>) -> PyResult<Self> {
        guarded(|| {
            study::Comparison::new(&runs.iter().map(|(name, done)| (&**name, &done.get().0)).collect::<Vec<_>>())
        })
        .map(Self)
    }

    fn verdicts(&self) -> Vec<String> {
        self.0.verdicts.clone()
    }

    fn tables(&self) -> Vec<(&'static str, Rows)> {
        let rows =
            |table: &study::Compared| table.rows.iter().map(|row| (row.key.clone(), row.values.clone())).collect();
        self.0.tables.iter().map(|table| (table.name, rows(table))).collect()
    }

    fn write_csv(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        detached(py, || self.0.write_csv(folder))
    }

    fn write_workbook(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.write_workbook(path))
    }

    fn write_report(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || write_page(&path, &page::comparison::page(&self.0)))
    }
}
