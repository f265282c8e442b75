//! Systems, their spans and their changes. Frames cross as CSV on the way in, and as lists of cells on the way out.

use std::path::PathBuf;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use uc_core::{ReadOptions, Result, TableCell};

use crate::errors::{detached, guarded};
use crate::instance::{Instance, Reading};

/// Each column's name and its cells.
type Columns = Vec<(String, Vec<Py<PyAny>>)>;

#[pyclass(frozen, module = "unitcommitment._native")]
pub struct System(pub uc_core::System);

fn checked(system: Result<uc_core::System>) -> Result<System> {
    system.and_then(|system| system.check().map(|()| System(system)))
}

#[pymethods]
impl System {
    #[staticmethod]
    fn read(py: Python<'_>, path: PathBuf, reading: Reading) -> PyResult<Self> {
        detached(py, || checked(reading.options()?.read_system(path)))
    }

    /// Like `read`, but its errors come out only for the span that is used.
    #[staticmethod]
    fn open(py: Python<'_>, path: PathBuf, reading: Reading, needs_costs: bool) -> PyResult<Self> {
        detached(py, || reading.options()?.allow_missing_costs(!needs_costs).read_system(path)).map(Self)
    }

    #[staticmethod]
    fn from_csv(py: Python<'_>, tables: Vec<(String, String)>, strict: bool) -> PyResult<Self> {
        detached(py, || checked(ReadOptions::default().strict(strict).system_of_csv("the frames", tables)))
    }

    #[staticmethod]
    fn from_instance(instance: &Instance, label: &str) -> PyResult<Self> {
        guarded(|| ReadOptions::default().system_of(instance.0.clone(), label)).map(Self)
    }

    #[staticmethod]
    fn example() -> PyResult<Self> {
        guarded(uc_core::System::example).map(Self)
    }

    fn label(&self) -> &str {
        self.0.label()
    }

    fn clock(&self) -> String {
        self.0.clock().to_string()
    }

    /// In minutes since 1970.
    fn times(&self, py: Python<'_>) -> PyResult<Option<[i64; 2]>> {
        detached(py, || Ok(self.0.times()?.map(|times| times.map(|time| time.minutes()))))
    }

    fn entries(&self, py: Python<'_>) -> PyResult<Vec<(String, String, Option<String>)>> {
        detached(py, || self.0.entries())
    }

    fn instance(&self, py: Python<'_>, reading: Reading) -> PyResult<Instance> {
        detached(py, || self.0.instance(reading.span()?)).map(Instance)
    }

    fn change(&self, py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        detached(py, || checked(self.0.change(path)))
    }

    fn change_by_csv(&self, py: Python<'_>, tables: Vec<(String, String)>) -> PyResult<Self> {
        detached(py, || checked(self.0.change_by_csv("the change", tables)))
    }

    fn add_single_outages(&self, py: Python<'_>, of_units: bool) -> PyResult<Self> {
        detached(py, || self.0.add_single_outages(of_units)).map(Self)
    }

    fn write(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.write(path))
    }

    /// A time in a table of series is in minutes since 1970, and any other is text.
    fn tables(&self, py: Python<'_>) -> PyResult<Vec<(String, Columns)>> {
        let tables = detached(py, || self.0.tables(Default::default()))?;
        let mut all = Vec::new();
        for table in tables.written(false) {
            let cell = |row: usize, column: usize| match (table.cell)(row, column) {
                TableCell::Empty => Ok(py.None()),
                TableCell::Number(number) => number.into_py_any(py),
                TableCell::Flag(flag) => flag.into_py_any(py),
                TableCell::Name(text) | TableCell::Text(text) => text.into_py_any(py),
                TableCell::Time(time) if column == 0 => time.minutes().into_py_any(py),
                TableCell::Time(time) => time.to_string().into_py_any(py),
            };
            let column = |(nth, (name, _)): (usize, &(String, _))| {
                Ok((name.clone(), (0..table.rows).map(|row| cell(row, nth)).collect::<PyResult<_>>()?))
            };
            all.push((table.name.clone(), table.header.iter().enumerate().map(column).collect::<PyResult<_>>()?));
        }
        Ok(all)
    }
}
