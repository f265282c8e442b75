use std::path::{Path, PathBuf};

use crate::{Diagnostic, Diagnostics};

/// A `Result` with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What can go wrong. An infeasible instance is not an error, but an [`Outcome`](crate::Outcome).
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or an instance is unsound. This holds everything found wrong with it.
    #[error("{0}")]
    Input(Diagnostics),
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        cause: std::io::Error,
    },
    /// An argument or an option is out of range, or names something that does not exist.
    #[error("{0}")]
    Argument(String),
    /// A benchmark is unknown, or could not be fetched.
    #[error("{0}")]
    Benchmark(String),
    /// A schedule was needed, and there is none. This says why.
    #[error("{0}")]
    NoSchedule(String),
    /// The model refused an edit, or the solver failed.
    #[error(transparent)]
    Model(#[from] uc_model::Error),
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

impl From<uc_formats::Error> for Error {
    fn from(error: uc_formats::Error) -> Self {
        match error {
            uc_formats::Error::Input(diagnostics) => Self::Input(diagnostics),
            uc_formats::Error::Io { path, cause } => Self::Io { path, cause },
            uc_formats::Error::Argument(message) => Self::Argument(message),
        }
    }
}
