//! Shows results to people: a [summary] of a few rows for a terminal or a notebook, and a [page] of HTML that works offline.

mod digest;
mod limits;
pub mod page;
pub mod summary;
pub mod text;

pub use digest::Digest;
