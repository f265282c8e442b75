//! MPS and LP files.

mod lp_writer;
mod mps_reader;
mod mps_writer;
mod safe_names;

use std::io::Write;
use std::path::Path;

use crate::atomic::write_atomically;
use crate::{Error, Model, Result};

/// A format that a model can be written in.
///
/// Names are made safe and unique: `is_on[g 1,3]` becomes `is_on(g_1,3)`. Rows with no limits are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileFormat {
    /// Free-format MPS. A maximised objective is written negated, because CBC ignores `OBJSENSE`; a comment says
    /// so, and [`Model::read_mps`] undoes it.
    Mps,
    /// CPLEX's LP format. A two-sided row becomes two rows, and the objective's constant the cost of a variable
    /// fixed at 1.
    Lp,
}

impl FileFormat {
    /// The format that a path's extension names.
    pub fn of_path(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        match path.extension().map(|extension| extension.to_ascii_lowercase()) {
            Some(extension) if extension == "mps" => Ok(Self::Mps),
            Some(extension) if extension == "lp" => Ok(Self::Lp),
            _ => Err(Error::Format(format!("{}: a model file's name must end in .mps or .lp", path.display()))),
        }
    }
}

impl Model {
    /// Writes an `.mps` or `.lp` file, atomically.
    pub fn write(&self, path: impl AsRef<Path>) -> Result<()> {
        let (path, format) = (path.as_ref(), FileFormat::of_path(&path)?);
        self.check()?;
        write_atomically(path, |file| self.emit(file, format)).map_err(|cause| Error::io(path, cause))
    }

    /// Writes the model to a stream.
    pub fn write_to(&self, mut stream: impl Write, format: FileFormat) -> Result<()> {
        self.check()?;
        self.emit(&mut stream, format).map_err(|cause| Error::io(Path::new("the output"), cause))
    }

    /// Reads an MPS file, in free format or in fixed format with no spaces in its names.
    pub fn read_mps(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|cause| Error::io(path, cause))?;
        mps_reader::parse(&bytes).map_err(|cause| Error::Format(format!("{}: {cause}", path.display())))
    }

    /// Like [`read_mps`](Self::read_mps), from memory.
    pub fn from_mps(bytes: &[u8]) -> Result<Self> {
        mps_reader::parse(bytes).map_err(Error::Format)
    }

    fn emit(&self, out: &mut dyn Write, format: FileFormat) -> std::io::Result<()> {
        match format {
            FileFormat::Mps => mps_writer::write(self, out),
            FileFormat::Lp => lp_writer::write(self, out),
        }
    }

    /// The rows that limit anything.
    fn limiting_rows(&self) -> Vec<usize> {
        (0..self.rows.len()).filter(|&row| self.rows.bounds(row) != (f64::NEG_INFINITY, f64::INFINITY)).collect()
    }
}
