//! Instances and solutions to and from our own files, which are UnitCommitment.jl's. `uc-formats` reads other tools'.

mod case_setup;
pub(crate) mod entry_reader;
pub(crate) mod fields;
mod imported;
mod instance_reader;
pub(crate) mod instance_writer;
mod key_tables;
mod read_options;
mod schema;
mod sections;
mod solution_05;
mod solution_file;
mod span;
mod version;

use std::io::Write;
use std::path::Path;

use uc_formats::output::{write_file, write_stream};

use crate::{Error, Instance, Result, Solution};

pub use case_setup::CaseSetup;
pub use read_options::ReadOptions;
pub use span::Span;

impl Instance {
    /// Writes the instance, atomically; gzipped if the name ends in `.gz`. A file holds one scenario. The format is 0.4,
    /// or 0.5 if the instance was read in that, or uses anything that 0.4 lacks.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(write_file(path.as_ref(), &instance_writer::document(self)?)?)
    }

    /// Writes the instance to a stream.
    pub fn write_to(&self, stream: impl Write) -> Result<()> {
        Ok(write_stream(stream, &instance_writer::document(self)?)?)
    }
}

impl Solution {
    /// Reads a solution of this instance with the default [`ReadOptions`].
    pub fn read(path: impl AsRef<Path>, instance: &Instance) -> Result<Self> {
        ReadOptions::default().read_solution(path, instance)
    }

    /// Writes the solution in the spelling of its instance's format, atomically; gzipped if the name ends in `.gz`.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        Ok(write_file(path.as_ref(), &solution_file::document(self)?)?)
    }

    /// Writes the solution to a stream.
    pub fn write_to(&self, stream: impl Write) -> Result<()> {
        Ok(write_stream(stream, &solution_file::document(self)?)?)
    }
}

/// Fails if a file could not be written at this path, and changes nothing. Call it before a long solve.
pub fn check_writable(path: impl AsRef<Path>) -> Result<()> {
    let path = path.as_ref();
    uc_model::atomic::check_writable(path).map_err(|cause| Error::io(path, cause))
}
