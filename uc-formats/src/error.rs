use std::path::{Path, PathBuf};

use uc_data::{Diagnostic, Diagnostics};

/// A `Result` with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a file was not read or written.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It is unsound. This holds everything found wrong with it.
    #[error("{0}")]
    Input(Diagnostics),
    /// The system refused.
    #[error("{}: {cause}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        cause: std::io::Error,
    },
    /// An option is out of range.
    #[error("{0}")]
    Argument(String),
}

impl Error {
    pub(crate) fn io(path: &Path, cause: std::io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause }
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Input(Diagnostics(vec![diagnostic]))
    }
}

/// Names the file in each diagnostic that names none yet.
pub fn in_file(error: Error, label: &str) -> Error {
    match error {
        Error::Input(diagnostics) => Error::Input(diagnostics.in_file(label)),
        other => other,
    }
}
