//! The functions and types that expanded macros call.

mod algebra;
mod signed;
mod stage;

pub use algebra::*;
pub use signed::*;
pub use stage::{RowStage, VariableStage};

use crate::Family;
use crate::key_set::KeyRecorder;

pub fn family<T, const N: usize>(name: &'static str, keys: KeyRecorder<N>, members: Vec<T>) -> Family<T, N> {
    Family::new(name, keys.finish(), members.into())
}
