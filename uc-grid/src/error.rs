/// Why flows cannot be worked out.
#[derive(Clone, Debug, thiserror::Error)]
pub enum Error {
    /// The Laplacian of the island with this bus is singular.
    #[error("the susceptances of its island cancel out or differ too much in size, so flows are undefined")]
    SingularIsland {
        /// Its name.
        bus: String,
    },
    /// The Laplacian is singular after this contingency.
    #[error("the susceptances that remain cancel out or are too small, so flows are undefined")]
    SingularAfter {
        /// Its name.
        contingency: String,
    },
    /// An array has the wrong shape, or a value that is not finite.
    #[error("{0}")]
    Argument(String),
}

/// A result with this crate's error.
pub type Result<T> = std::result::Result<T, Error>;
