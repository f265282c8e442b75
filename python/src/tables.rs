//! Tidy tables as whole columns.

use numpy::IntoPyArray;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};
use uc_core::tidy::{Cells, TidyTable};

use crate::errors::ArgumentError;

/// By column: an array of numbers, or a list of texts. Steps count from 0, and times are minutes since 1970.
pub fn columns<'py>(py: Python<'py>, tables: &[TidyTable<'_>], name: &str) -> PyResult<Bound<'py, PyDict>> {
    let Some(table) = tables.iter().find(|table| table.name == name) else {
        let names: Vec<&str> = tables.iter().map(|table| &*table.name).collect();
        return Err(ArgumentError::new_err(format!("no table is called {name:?}; choose from {}", names.join(", "))));
    };
    let columns = PyDict::new(py);
    for (nth, header) in table.header.iter().enumerate() {
        let (mut numbers, mut steps, texts) = (Vec::new(), Vec::new(), PyList::empty(py));
        for run in &table.runs {
            match &run.cells[nth] {
                Cells::Text(text) => std::iter::repeat_n(PyString::new(py, text), run.rows)
                    .try_for_each(|repeated| texts.append(repeated))?,
                Cells::Texts(all) => all.iter().try_for_each(|text| texts.append(text))?,
                Cells::Steps => steps.extend(0..run.rows as i64),
                Cells::Times(timing) => {
                    steps.extend((0..run.rows).filter_map(|row| timing.time_of(row)).map(|time| time.minutes()))
                }
                Cells::Numbers(all) => numbers.extend(all.iter().take(run.rows).map(|number| number + 0.0)),
                Cells::Empty => numbers.extend(std::iter::repeat_n(f64::NAN, run.rows)),
            }
        }
        match (steps.is_empty(), texts.is_empty()) {
            (false, _) => columns.set_item(header, steps.into_pyarray(py))?,
            (_, false) => columns.set_item(header, texts)?,
            _ => columns.set_item(header, numbers.into_pyarray(py))?,
        }
    }
    Ok(columns)
}
