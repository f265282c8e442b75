//! Files to and from instances and solutions.

mod csv_file;
mod decode;
mod egret;
mod entry;
mod instance_reader;
mod instance_writer;
mod json;
mod output;
mod pglib;
mod recognise;
mod solution_file;
mod thermal_reader;

use std::fs::File;
use std::io::{Read, Write};
use std::path::Path;
use std::sync::Arc;

pub(crate) use csv_file::{as_cell, from_cell, read_csv, write_csv};
pub use output::check_writable;

use crate::{Diagnostics, Error, Instance, Result, Solution};

/// How to read an instance or a solution.
#[derive(Clone, Copy, Debug, Default)]
#[must_use]
pub struct ReadOptions {
    strict: bool,
}

impl ReadOptions {
    /// Makes an unknown key an error instead of a warning.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict }
    }

    /// Reads a file in any of UnitCommitment.jl's formats up to 0.4, or in PGLib-UC's, plain or gzipped.
    pub fn read(self, path: impl AsRef<Path>) -> Result<Instance> {
        let path = path.as_ref();
        self.read_from(open(path)?, &path.display().to_string())
    }

    /// Like [`read`](Self::read), from a stream. Messages call it `label`.
    pub fn read_from(self, stream: impl Read, label: &str) -> Result<Instance> {
        let read = || {
            let document = json::parse(decode::text(stream, label)?)?;
            if pglib::recognises(&document) {
                pglib::read(&document, stem(label), self.strict)
            } else {
                instance_reader::read(&document, stem(label), self.strict)
            }
        };
        let mut instance = read().map_err(|error| in_file(error, label))?;
        instance.warnings = Arc::new(Diagnostics::clone(&instance.warnings).in_file(label));
        Ok(instance)
    }

    /// Reads a solution of this instance, as this project, UnitCommitment.jl or Egret writes it.
    pub fn read_solution(self, path: impl AsRef<Path>, instance: &Instance) -> Result<Solution> {
        let path = path.as_ref();
        self.read_solution_from(open(path)?, &path.display().to_string(), instance)
    }

    /// Like [`read_solution`](Self::read_solution), from a stream. Messages call it `label`.
    pub fn read_solution_from(self, stream: impl Read, label: &str, instance: &Instance) -> Result<Solution> {
        let read = || {
            let document = json::parse(decode::text(stream, label)?)?;
            if egret::recognises(&document) {
                egret::read(&document, instance)
            } else {
                solution_file::read(&document, instance, self.strict)
            }
        };
        let mut solution = read().map_err(|error| in_file(error, label))?;
        solution.warnings = solution.warnings.in_file(label);
        Ok(solution)
    }
}

impl Instance {
    /// Reads a file with the default [`ReadOptions`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        ReadOptions::default().read(path)
    }

    /// Writes the instance in format 0.4, atomically; gzipped if the name ends in `.gz`. A file holds one scenario.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        output::write_file(path.as_ref(), &instance_writer::document(self)?)
    }

    /// Writes the instance in format 0.4 to a stream.
    pub fn write_to(&self, stream: impl Write) -> Result<()> {
        output::write_stream(stream, &instance_writer::document(self)?)
    }
}

impl Solution {
    /// Reads a solution of this instance with the default [`ReadOptions`].
    pub fn read(path: impl AsRef<Path>, instance: &Instance) -> Result<Self> {
        ReadOptions::default().read_solution(path, instance)
    }

    /// Writes the solution in the spelling of its instance's format, atomically; gzipped if the name ends in `.gz`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        output::write_file(path.as_ref(), &solution_file::document(self)?)
    }

    /// Writes the solution to a stream.
    pub fn write_to(&self, stream: impl Write) -> Result<()> {
        output::write_stream(stream, &solution_file::document(self)?)
    }
}

fn open(path: &Path) -> Result<File> {
    let file = File::open(path).map_err(|cause| Error::io(path, cause))?;
    let length = file.metadata().map_or(0, |metadata| metadata.len());
    decode::check_length(length).map_err(|error| in_file(error, &path.display().to_string()))?;
    Ok(file)
}

fn in_file(error: Error, label: &str) -> Error {
    match error {
        Error::Input(diagnostics) => Error::Input(diagnostics.in_file(label)),
        other => other,
    }
}

/// `day` for `data/day.json.gz`.
fn stem(label: &str) -> &str {
    let name = label.rsplit(['/', '\\']).next().unwrap_or(label);
    let name = name.strip_suffix(".gz").unwrap_or(name);
    name.strip_suffix(".json").unwrap_or(name)
}
