//! Our errors, and panics, as the package's exceptions.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use pyo3::import_exception;
use pyo3::prelude::*;
use uc_core::{Error, Result, model};

import_exception!(unitcommitment._errors, InputError);
import_exception!(unitcommitment._errors, FileError);
import_exception!(unitcommitment._errors, ArgumentError);
import_exception!(unitcommitment._errors, ModelError);
import_exception!(unitcommitment._errors, NoScheduleError);
import_exception!(unitcommitment._errors, SolverError);
import_exception!(unitcommitment._errors, InternalError);

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(_) | Error::Model(model::Error::Format(_)) => InputError::new_err(message),
        Error::Io { .. } | Error::Benchmark(_) | Error::Model(model::Error::Io { .. }) => FileError::new_err(message),
        Error::NoSchedule(_) => NoScheduleError::new_err(message),
        // Its place is a line of Rust, which says nothing to the caller.
        Error::Model(model::Error::Refused { message, .. }) => ModelError::new_err(message),
        Error::Model(model::Error::Query(_)) => ModelError::new_err(message),
        Error::Model(model::Error::Solver(_)) => SolverError::new_err(message),
        _ => ArgumentError::new_err(message),
    }
}

pub fn from_panic(panic: Box<dyn Any + Send>) -> PyErr {
    let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
    InternalError::new_err(format!(
        "this is a fault in unitcommitment; please report it: {}",
        message.unwrap_or("a panic")
    ))
}

/// PyO3's own exception for a panic is no `Exception`, so it would end a user's loop.
pub fn guarded<T>(task: impl FnOnce() -> Result<T>) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(task)).map_err(from_panic)?.map_err(exception)
}

/// Like [`guarded`], and lets other Python threads run meanwhile.
pub fn detached<T: Send>(py: Python<'_>, task: impl FnOnce() -> Result<T> + Send) -> PyResult<T> {
    py.detach(|| guarded(task))
}
