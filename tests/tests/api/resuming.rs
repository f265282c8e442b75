//! A resumed run equals a fresh one, or is refused.
