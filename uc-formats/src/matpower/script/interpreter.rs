//! The state of a script while it runs.

use std::cell::Cell;

use indexmap::IndexMap;

use super::matrix::Value;
use crate::matpower::script::cursor::Cursor;
use crate::{Error, Result};

/// The deepest nesting of blocks, and of expressions.
pub(super) const MOST_DEPTH: usize = 32;

pub(super) type Variables<'a> = IndexMap<&'a str, (Value, usize)>;

pub(super) fn look_up<'v>(variables: &'v Variables<'_>, name: &str) -> Result<Option<&'v (Value, usize)>> {
    // A field is unknown if the structure that holds it is.
    let holders = name.match_indices('.').take(MOST_DEPTH).map(|(dot, _)| &name[..dot]);
    match holders.chain([name]).filter_map(|name| variables.get(name)).find(|set| matches!(set.0, Value::Unknown(_))) {
        Some((Value::Unknown(cause), _)) => Err(Error::Input((**cause).clone())),
        _ => Ok(variables.get(name)),
    }
}

pub(super) struct Interpreter<'a> {
    pub(super) at: Cursor<'a>,
    pub(super) variables: Variables<'a>,
    pub(super) cells_left: Cell<f64>,
}
