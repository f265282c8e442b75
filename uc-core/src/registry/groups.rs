//! A schedule's tables, as CSV files and the report group them.

use crate::Scenario;
use crate::component::{Output, Role, Subset};
use crate::instance::ComponentKind;

/// Tables that have the same entries: those of a kind, or of a [`Subset`] of it.
#[derive(Clone)]
#[non_exhaustive]
pub struct TableGroup {
    /// The kind of the entries.
    pub kind: ComponentKind,
    /// The part of them that has these tables, if not all do.
    pub subset: Option<&'static Subset>,
    /// The tables.
    pub tables: Vec<&'static Output>,
}

impl TableGroup {
    /// The names of a scenario's entries that have these tables.
    pub fn names<'a>(&self, scenario: &'a Scenario) -> Vec<&'a str> {
        self.kind.holders(self.tables[0], scenario)
    }

    pub(crate) fn of_kinds(kinds: &[ComponentKind]) -> Vec<Self> {
        let mut groups: Vec<Self> = Vec::new();
        for (kind, output) in kinds.iter().flat_map(|&kind| kind.tables.iter().map(move |output| (kind, output))) {
            let file = |subset: Option<&Subset>| subset.map(|subset| subset.file);
            match groups.iter_mut().find(|group| group.kind == kind && file(group.subset) == file(output.subset)) {
                Some(group) => group.tables.push(output),
                None => groups.push(Self { kind, subset: output.subset, tables: vec![output] }),
            }
        }
        groups
    }
}

impl Scenario {
    /// The groups of the tables that its schedules can have.
    pub fn table_groups(&self) -> Vec<TableGroup> {
        TableGroup::of_kinds(&self.kinds())
    }

    /// Whether any entry has a decision for the whole horizon, such as an investment.
    pub(crate) fn has_decisions(&self) -> bool {
        let decides = |group: &TableGroup| group.tables.iter().any(|output| output.role == Role::Decision);
        self.table_groups().iter().any(|group| decides(group) && !group.names(self).is_empty())
    }
}
