//! The state of one reading, to which each kind of element adds.

use std::collections::BTreeSet;

use uc_data::Series;

use crate::Draft;
use crate::egret::values::Clock;
use crate::entry::Entry;

pub(super) struct Reader<'a> {
    pub(super) elements: Entry<'a>,
    pub(super) clock: Clock,
    pub(super) mismatch_cost: f64,
    pub(super) scenario: Draft,
    /// The elements that are not in service, by type and name.
    pub(super) dropped: BTreeSet<(&'static str, &'a str)>,
    pub(super) unused_keys: BTreeSet<&'a str>,
    /// The bus and the minimum output of each renewable or virtual generator.
    pub(super) renewables: Vec<(String, Series)>,
}
