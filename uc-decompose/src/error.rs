/// A `Result` with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why a decomposition cannot go on.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The model has no usable decomposition, or no exact prices. This names the block or the variable.
    #[error("{0}")]
    Unsuitable(String),
    /// The deadline passed.
    #[error("the time ran out, or the solve was interrupted")]
    Stopped,
    /// The solver failed.
    #[error(transparent)]
    Model(#[from] uc_model::Error),
    /// The search for [lazy rows](crate::LazyRows) failed.
    #[error(transparent)]
    Lazy(Box<dyn std::error::Error + Send + Sync>),
}
