//! Windows, hedging, markets and simulations.

use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::json;
use uc_core::study::{self, Cluster, Market, ProgressiveHedging, RollingHorizon, Simulation};
use uc_core::{Error, Formulation, UcModel};

use crate::errors::{detached, guarded};
use crate::instance::{Instance, Reading};
use crate::results::{Solved, write_page};
use crate::running::run;
use crate::settings::Settings;
use crate::system::System;
use crate::tables;

#[pyfunction]
pub fn solve_in_windows(
    py: Python<'_>,
    instance: &Instance,
    formulation: &str,
    settings: &Settings,
    steps: (usize, usize),
    checkpoint: Option<PathBuf>,
) -> PyResult<Solved> {
    let rolling = settings.pricing.into_iter().fold(RollingHorizon::new(steps.0, steps.1), RollingHorizon::prices);
    let rolling = checkpoint.into_iter().fold(rolling, RollingHorizon::checkpoint);
    let (outcome, was_interrupted) =
        run(py, settings, |options| rolling.solve(&instance.0, &formulation.parse()?, options))?;
    Ok(Solved::new(&instance.0, &outcome, was_interrupted))
}

#[pyfunction]
pub fn solve_by_hedging(
    py: Python<'_>,
    instance: &Instance,
    formulation: &str,
    settings: &Settings,
) -> PyResult<Solved> {
    let (outcome, was_interrupted) = run(py, settings, |options| {
        let formulation: Formulation = formulation.parse()?;
        let solve =
            |options: &_| ProgressiveHedging::default().solve(&instance.0, &formulation, options, &Cluster::local());
        uc_core::study::then_price(solve, || UcModel::build(&instance.0, &formulation), settings.pricing, options)
    })?;
    Ok(Solved::new(&instance.0, &outcome, was_interrupted))
}

/// Each market that was cleared, with its notes.
#[pyfunction]
pub fn clear_markets(
    py: Python<'_>,
    day_ahead: &Instance,
    real_time: Vec<Py<Instance>>,
    formulation: &str,
    settings: &Settings,
    advance: usize,
    quick_start: f64,
) -> PyResult<Vec<(Solved, Vec<String>)>> {
    let real_time: Vec<_> = real_time.iter().map(|instance| instance.get().0.clone()).collect();
    let market =
        Market::default().advance(advance).quick_start(quick_start).prices(settings.pricing.unwrap_or_default());
    let (clearings, was_interrupted) =
        run(py, settings, |options| market.solve(&day_ahead.0, &real_time, &formulation.parse()?, options))?;
    Ok(clearings
        .into_iter()
        .map(|clearing| (Solved::new(&clearing.instance, &clearing.outcome, was_interrupted), clearing.notes))
        .collect())
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Plan {
    days: usize,
    look_ahead: Option<usize>,
    real_time: bool,
    advance: Option<usize>,
    quick_start: f64,
    save_in: Option<PathBuf>,
    /// It is given each market's instance, and returns that with the rules added.
    add_rules: Option<Py<PyAny>>,
}

#[pyfunction]
pub fn simulate(
    py: Python<'_>,
    system: &System,
    reading: Reading,
    plan: Plan,
    formulation: &str,
    settings: &Settings,
) -> PyResult<Simulated> {
    let simulation = Simulation::new(plan.days).real_time(plan.real_time).quick_start(plan.quick_start);
    let simulation = plan
        .look_ahead
        .into_iter()
        .fold(simulation.prices(settings.pricing.unwrap_or_default()), Simulation::look_ahead);
    let simulation = plan
        .save_in
        .into_iter()
        .fold(plan.advance.into_iter().fold(simulation, Simulation::advance), Simulation::save_in);
    // What a rule raises is kept, and raised again on the caller's thread.
    let raised = Arc::new(OnceLock::<PyErr>::new());
    let simulation = plan.add_rules.into_iter().fold(simulation, |simulation, add_rules| {
        let raised = raised.clone();
        simulation.edit(move |instance| {
            let call = |py: Python<'_>| {
                Ok(add_rules.call1(py, (Instance(instance),))?.extract::<Py<Instance>>(py)?.get().0.clone())
            };
            Python::attach(call).map_err(|error: PyErr| Error::Argument(raised.get_or_init(|| error).to_string()))
        })
    });
    let done = run(py, settings, |options| {
        simulation.run_on(&system.0, reading.span()?, &formulation.parse()?, options, |_| {})
    });
    raised.get().map_or(done, |error| Err(error.clone_ref(py))).map(|(done, _)| Simulated(done))
}

#[pyclass(frozen, module = "unitcommitment._native")]
pub struct Simulated(study::Simulated);

#[pymethods]
impl Simulated {
    fn summary(&self) -> String {
        let study::Simulated { status, explanation, warnings, notes, ledgers, .. } = &self.0;
        let warnings = [&warnings[..], notes].concat();
        json!({"status": status, "dates": ledgers[0].dates, "explanation": explanation, "warnings": warnings})
            .to_string()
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
        detached(py, || write_page(&path, &uc_report::page::simulation::page(title, &self.0)))
    }
}
