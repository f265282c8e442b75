//! What is the same for all entries of a kind.

use super::{Output, Role};
use crate::UnitKind;
use crate::instance::ComponentKind;
use crate::solution::Account;

/// A kind's section, its noun, its tables of results, and how the rest of the product treats it.
#[derive(Clone, Copy)]
#[must_use]
pub struct Description {
    /// The section of an instance file that holds the entries: `"Storage units"`.
    pub section: &'static str,
    /// What messages call one: `"storage unit"`. Its CSV file is named after this.
    pub noun: &'static str,
    /// Its tables of results.
    pub tables: &'static [Output],
    /// The kind whose entries it adds keys to.
    pub(crate) host: Option<ComponentKind>,
    // Each of the rest is described at the method that sets it.
    pub(crate) section_05: Option<&'static str>,
    pub(crate) type_name: Option<&'static str>,
    pub(crate) csv: Option<(&'static str, &'static str)>,
    pub(crate) ac_keys: &'static [&'static str],
    pub(crate) account: Account,
    pub(crate) settled_as: Option<UnitKind>,
    pub(crate) is_settled_by_owner: bool,
    pub(crate) may_produce: bool,
    pub(crate) is_unit: bool,
    pub(crate) weighs_its_costs: bool,
}

impl Description {
    /// A kind with a section of its own, and no tables yet.
    pub const fn new(section: &'static str, noun: &'static str) -> Self {
        Self {
            section,
            noun,
            tables: &[],
            host: None,
            section_05: None,
            type_name: None,
            csv: None,
            ac_keys: &[],
            account: Account::Other,
            settled_as: Some(UnitKind::Other),
            is_settled_by_owner: false,
            may_produce: true,
            is_unit: false,
            weighs_its_costs: false,
        }
    }

    /// With these tables of results.
    pub const fn tables(self, tables: &'static [Output]) -> Self {
        Self { tables, ..self }
    }

    /// Its entries are units, which a contingency may name. See [`Builder::inject_unit`](super::Builder::inject_unit).
    pub const fn units(self) -> Self {
        Self { is_unit: true, ..self }
    }

    /// Its section has this name in format 0.5.
    pub const fn in_05(self, section: &'static str) -> Self {
        Self { section_05: Some(section), ..self }
    }

    /// It shares its section with other kinds, and its entries have this `Type`. The first such kind is the default.
    pub const fn of_type(self, type_name: &'static str) -> Self {
        Self { type_name: Some(type_name), ..self }
    }

    /// The stem of its CSV file, and the column of its names, if those do not follow from its noun.
    pub const fn in_csv(self, stem: &'static str, name_column: &'static str) -> Self {
        Self { csv: Some((stem, name_column)), ..self }
    }

    /// These keys matter only under AC flows, and are accepted and ignored.
    pub const fn ac_keys(self, ac_keys: &'static [&'static str]) -> Self {
        Self { ac_keys, ..self }
    }

    /// Its charges go to this part of the [`Costs`](crate::Costs), in place of `other`.
    pub const fn account(self, account: Account) -> Self {
        Self { account, ..self }
    }

    /// What its [settlements](crate::Settlement) call it, or `None` if its revenue is no one's income.
    pub const fn settled_as(self, settled_as: Option<UnitKind>) -> Self {
        Self { settled_as, ..self }
    }

    /// Its entries are parts, named `owner: part`, and each owner has one settlement for all of its parts.
    pub const fn settled_by_owner(self) -> Self {
        Self { is_settled_by_owner: true, ..self }
    }

    /// It cannot be forced to produce, so it gives its buses no right to throw a surplus away.
    pub const fn never_in_surplus(self) -> Self {
        Self { may_produce: false, ..self }
    }

    /// It multiplies its costs by [`Builder::probability`](super::Builder::probability) itself, and
    /// [`report`](super::Component::report) returns them. That suits a kind whose model may understate its cost.
    pub const fn weighing_its_costs(self) -> Self {
        Self { weighs_its_costs: true, ..self }
    }

    /// Whether it was made by [`extending`](Self::extending).
    pub fn is_extension(&self) -> bool {
        self.host.is_some()
    }

    /// The table of the charges that name none.
    pub(crate) fn cost_table(&self) -> Option<Output> {
        self.tables
            .iter()
            .find(|output| output.role == Role::Cost && !output.is_derived && output.subset.is_none())
            .copied()
    }
}
