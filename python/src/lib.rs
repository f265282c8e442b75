//! The private native module of the Python package. Its types are in `unitcommitment/_native.pyi`, and what users see is
//! the Python around it. Settings cross as dictionaries, summaries as JSON, and results as arrays.

mod adequacy;
mod backend;
mod errors;
mod instance;
mod model;
mod results;
mod running;
mod settings;
mod simulations;
mod studies;
mod system;
mod tables;

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs the `uc` program, and ends the process.
#[pyfunction]
fn run_program(py: Python<'_>, arguments: Vec<OsString>, launcher: Vec<OsString>) {
    py.detach(|| uc_cli::run_hosted(arguments, &launcher));
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<instance::Instance>()?;
    module.add_class::<system::System>()?;
    module.add_class::<model::Model>()?;
    module.add_class::<results::Solved>()?;
    module.add_class::<settings::Settings>()?;
    module.add_class::<simulations::Simulated>()?;
    module.add_class::<simulations::Comparison>()?;
    module.add_class::<adequacy::Risk>()?;
    module.add_class::<backend::Watch>()?;
    module.add_function(wrap_pyfunction!(run_program, module)?)?;
    module.add_function(wrap_pyfunction!(studies::solve_in_windows, module)?)?;
    module.add_function(wrap_pyfunction!(studies::solve_by_hedging, module)?)?;
    module.add_function(wrap_pyfunction!(studies::clear_markets, module)?)?;
    module.add_function(wrap_pyfunction!(simulations::simulate, module)?)
}
