//! The keyword arguments of a solve.

use std::time::Duration;

use pyo3::prelude::*;
use uc_core::model::Solver;
use uc_core::{Error, Method, Options, Pricing, Result, backends};

use crate::backend::PythonBackend;
use crate::errors::guarded;

#[pyclass(frozen, module = "unitcommitment._native")]
pub struct Settings {
    pub options: Options,
    pub pricing: Option<Pricing>,
    /// It is called with each report of progress.
    pub listener: Py<PyAny>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Keywords {
    gap: Option<f64>,
    time_limit: Option<f64>,
    threads: Option<usize>,
    seed: u32,
    method: String,
    solver: Choice,
    solver_options: Vec<(String, String)>,
    prices: Option<String>,
    verbose: bool,
}

#[derive(FromPyObject)]
enum Choice {
    BuiltIn(String),
    /// The class of a session of Gurobi.
    Gurobi(Py<PyAny>),
}

#[pymethods]
impl Settings {
    #[new]
    fn new(keywords: Keywords, listener: Py<PyAny>) -> PyResult<Self> {
        guarded(|| {
            let pricing = keywords.prices.as_deref().map(str::parse).transpose()?;
            Ok(Self { options: keywords.options()?, pricing, listener })
        })
    }
}

impl Keywords {
    fn options(self) -> Result<Options> {
        let solver = match self.solver {
            Choice::BuiltIn(name) => backends::solver_named(&name)?,
            Choice::Gurobi(class) => Solver::new(PythonBackend::new("gurobi", class)),
        };
        let options = self
            .gap
            .into_iter()
            .fold(Options::default(), Options::gap)
            .seed(self.seed)
            .verbose(self.verbose)
            .solver(solver);
        let options = self.threads.into_iter().fold(options.method(self.method.parse::<Method>()?), Options::threads);
        let options = self.time_limit.map(duration).transpose()?.into_iter().fold(options, Options::time_limit);
        let options = self.solver_options.into_iter().fold(options, |options, (name, value)| options.raw(name, value));
        options.check().map(|()| options)
    }
}

fn duration(seconds: f64) -> Result<Duration> {
    match seconds >= 0.0 {
        true => Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)),
        false => {
            Err(Error::Argument(format!("the time limit is {seconds}, but must be a number of seconds, from 0 up")))
        }
    }
}
