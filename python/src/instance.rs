//! Reading, changing and writing instances.

use std::path::PathBuf;

use pyo3::prelude::*;
use uc_core::component::Component;
use uc_core::{Benchmarks, Error, Options, ReadOptions, Result, SeriesKind, Span, XavQiuAhm2021};

use crate::errors::{detached, guarded};

#[pyclass(frozen, module = "unitcommitment._native")]
pub struct Instance(pub uc_core::Instance);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Reading {
    start: Option<String>,
    end: Option<String>,
    hours: Option<usize>,
    step_minutes: Option<usize>,
    series: Option<String>,
    strict: bool,
    approximate: bool,
}

impl Reading {
    pub fn span(&self) -> Result<Span> {
        let span = match self.series.as_deref() {
            None => Span::default(),
            Some("day-ahead") => Span::default().series(SeriesKind::DayAhead),
            Some("real-time") => Span::default().series(SeriesKind::RealTime),
            Some(other) => {
                return Err(Error::Argument(format!(
                    "no series are called {other:?}; choose from day-ahead, real-time"
                )));
            }
        };
        let span =
            self.step_minutes.into_iter().fold(self.hours.into_iter().fold(span, Span::hours), Span::step_minutes);
        self.end
            .iter()
            .try_fold(self.start.iter().try_fold(span, |span, date| span.start(date))?, |span, date| span.end(date))
    }

    pub fn options(&self) -> Result<ReadOptions> {
        Ok(ReadOptions::default().strict(self.strict).approximate(self.approximate).span(self.span()?))
    }
}

#[pymethods]
impl Instance {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, reading: Reading) -> PyResult<Self> {
        detached(py, || reading.options()?.read(path)).map(Self)
    }

    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str, label: &str, strict: bool) -> PyResult<Self> {
        detached(py, || ReadOptions::default().strict(strict).read_from(text.as_bytes(), label)).map(Self)
    }

    #[staticmethod]
    fn example(name: &str) -> PyResult<Self> {
        guarded(|| uc_core::Instance::example(name)).map(Self)
    }

    #[staticmethod]
    fn benchmark(py: Python<'_>, name: &str) -> PyResult<Self> {
        detached(py, || uc_core::Instance::read(Benchmarks::from_env().locate(name)?)).map(Self)
    }

    #[staticmethod]
    fn from_scenarios(scenarios: Vec<Py<Self>>) -> PyResult<Self> {
        let scenarios: Vec<_> = scenarios.iter().map(|scenario| scenario.get().0.clone()).collect();
        guarded(|| uc_core::Instance::from_scenarios(&scenarios)).map(Self)
    }

    fn to_json(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let mut text = Vec::new();
        detached(py, || self.0.write_to(&mut text)).map(|()| text)
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.write(path))
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings().lines()
    }

    fn steps(&self) -> (usize, usize) {
        (self.0.steps(), self.0.scenario().step_minutes)
    }

    /// In minutes since 1970, with the name of its clock.
    fn start(&self) -> Option<(i64, String)> {
        self.0.scenario().start.map(|start| (start.minutes(), start.clock().to_string()))
    }

    fn add_entries(&self, py: Python<'_>, json: &str) -> PyResult<Self> {
        detached(py, || self.0.add_entries(json)).map(Self)
    }

    fn scenarios(&self) -> Vec<(&str, f64)> {
        self.0.scenarios().iter().map(|scenario| &*scenario.name).zip(self.0.probabilities()).collect()
    }

    /// By the noun of each kind of component, the names in the first scenario.
    fn names(&self) -> Vec<(&str, Vec<&str>)> {
        let data = self.0.scenario();
        let with_fields = [
            of_kind(&data.buses),
            of_kind(&data.thermal_units),
            of_kind(&data.profiled_units),
            of_kind(&data.storage_units),
            of_kind(&data.price_sensitive_loads),
            of_kind(&data.lines),
            of_kind(&data.reserves),
            of_kind(&data.contingencies),
        ];
        let others = data.other_kinds().into_iter().filter(|kind| !kind.is_extension());
        with_fields.into_iter().chain(others.map(|kind| (kind.noun, kind.names(data)))).collect()
    }

    /// By thermal unit and step.
    fn minimum_outputs(&self, scenario: usize) -> PyResult<Vec<Vec<f64>>> {
        let units = || self.0.scenarios()[scenario].thermal_units.iter();
        guarded(|| Ok(units().map(|unit| (0..self.0.steps()).map(|t| unit.min_power(t)).collect()).collect()))
    }

    fn slice(&self, py: Python<'_>, start: usize, stop: usize) -> PyResult<Self> {
        detached(py, || self.0.slice(start..stop)).map(Self)
    }

    fn randomize(&self, py: Python<'_>, seed: u64) -> PyResult<Self> {
        detached(py, || self.0.randomize(&XavQiuAhm2021::default(), seed)).map(Self)
    }

    fn add_single_outages(&self, py: Python<'_>, of_units: bool) -> PyResult<Self> {
        detached(py, || self.0.add_single_outages(of_units)).map(Self)
    }

    fn generate_initial_conditions(&self, py: Python<'_>) -> PyResult<Self> {
        detached(py, || self.0.generate_initial_conditions(&Options::default())).map(Self)
    }
}

fn of_kind<C: Component>(all: &[C]) -> (&'static str, Vec<&str>) {
    (C::DESCRIPTION.noun, all.iter().map(C::name).collect())
}
