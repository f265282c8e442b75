//! A folder's tables, and the state of reading one span from them.

use std::collections::HashMap;
use std::path::PathBuf;

use uc_data::Findings;

use super::reservoirs::Reservoirs;
use crate::import::sheet::Sheet;
use crate::rts_gmlc::pointers::{Pointers, Span};
use crate::rts_gmlc::settings::Settings;
use crate::{Draft, ImportOptions};

/// The tables and one kind of series, from which an instance is made for any span.
pub struct Dataset {
    pub(super) given: PathBuf,
    pub(super) options: ImportOptions,
    pub(super) buses: Sheet,
    pub(super) generators: Sheet,
    pub(super) branches: Option<Sheet>,
    pub(super) dc_branches: Option<Sheet>,
    pub(super) reservoirs: Reservoirs,
    pub(super) reserves: Option<Sheet>,
    pub(super) initial_status: Option<Sheet>,
    pub(super) settings: Settings,
    pub(super) look_ahead_minutes: Option<usize>,
    pub(super) pointers: Pointers,
}

/// An instance in the making.
pub(super) struct Reading<'a> {
    pub(super) data: &'a Dataset,
    pub(super) span: Span,
    pub(super) scenario: Draft,
    pub(super) findings: Findings,
    /// Each bus's area, by its name.
    pub(super) areas: HashMap<&'a str, &'a str>,
    /// For each pointer, whether its series was used, or belongs to something that is left out with a warning.
    pub(super) is_used: Vec<bool>,
}
