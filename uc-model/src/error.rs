use std::panic::Location;
use std::path::PathBuf;
use std::sync::Arc;

/// A `Result` with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What can go wrong in building, solving, querying or saving a model.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A macro or an edit was refused, and changed nothing.
    #[error("{message} (at {location})")]
    #[non_exhaustive]
    Refused {
        /// Names the row or variable, and the cause.
        message: String,
        /// The calling line of code.
        location: &'static Location<'static>,
    },
    /// A query has no answer: there is no solution, it is stale, or the handle or name is not this model's.
    #[error("{0}")]
    Query(String),
    /// An option is out of range or unknown to the solver.
    #[error("{0}")]
    Argument(String),
    /// The solver failed, or rejected the model.
    #[error("{0}")]
    Solver(String),
    /// A model file is malformed, or its name does not tell its format.
    #[error("{0}")]
    Format(String),
    /// A file could not be read or written.
    #[error("{}: {cause}", path.display())]
    #[non_exhaustive]
    Io {
        /// The file.
        path: PathBuf,
        /// What the system reported.
        cause: Arc<std::io::Error>,
    },
}

impl Error {
    pub(crate) fn io(path: &std::path::Path, cause: std::io::Error) -> Self {
        Self::Io { path: path.to_owned(), cause: Arc::new(cause) }
    }
}
