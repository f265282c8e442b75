use indexmap::IndexMap;

use super::Slot;
use crate::{Scenario, Schedule, Table};

/// A table of results, with a series for each entry.
#[derive(Clone, Copy)]
pub struct Output {
    /// Its key in a solution file, with its unit: `"Storage level (MWh)"`.
    pub key: &'static str,
    /// Its column in the kind's CSV file.
    pub(crate) column: &'static str,
    pub(crate) role: Role,
    /// Its key up to format 0.3, and in format 0.5, where those differ.
    pub(crate) key_03: Option<&'static str>,
    pub(crate) key_05: Option<&'static str>,
    /// The field of [`Schedule`] that holds it, if one does.
    pub(crate) slot: Option<Slot<Schedule, Table>>,
    /// Whose it is, if not every entry's.
    pub(crate) owners: Option<Owners>,
    /// Whether a schedule must hold it, since zero is no default.
    pub(crate) is_required: bool,
    /// Whether a hook works this money out, in place of the audit's ledger.
    pub(crate) is_derived_by_hook: bool,
    /// Whether it is a flow above a limit, which the summary reports.
    pub(crate) is_overflow: bool,
    /// Whether the last step has none, so that format 0.5 leaves that step out.
    pub(crate) skips_last_step: bool,
}

/// What to call one, and a scenario's names for them.
pub(crate) type Owners = fn(&Scenario) -> (&'static str, Vec<&str>);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Quantity,
    Decision,
    Cost,
    Revenue,
    Price,
}

impl Output {
    /// A quantity from the model, with this key and this CSV column. See [`Builder::table`](super::Builder::table).
    pub const fn new(key: &'static str, column: &'static str) -> Self {
        Self {
            key,
            column,
            role: Role::Quantity,
            key_03: None,
            key_05: None,
            slot: None,
            owners: None,
            is_required: false,
            is_derived_by_hook: false,
            is_overflow: false,
            skips_last_step: false,
        }
    }

    /// A yes or no for the whole horizon and all scenarios. See [`Builder::decide`](super::Builder::decide).
    pub const fn decision(key: &'static str, column: &'static str) -> Self {
        Self { role: Role::Decision, ..Self::new(key, column) }
    }

    /// The shadow prices of some rows. See [`Builder::prices`](super::Builder::prices).
    pub const fn price(key: &'static str, column: &'static str) -> Self {
        Self { role: Role::Price, ..Self::new(key, column) }
    }

    /// What each entry [charges](super::Audit::charge). It is filled in for you.
    pub const fn cost(key: &'static str) -> Self {
        Self { role: Role::Cost, ..Self::new(key, "cost") }
    }

    /// What the prices pay each entry for its energy and reserves. It is filled in for you, and gives the entry a
    /// [`Settlement`](crate::Settlement).
    pub const fn revenue(key: &'static str) -> Self {
        Self { role: Role::Revenue, ..Self::new(key, "revenue") }
    }

    pub(crate) const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    pub(crate) const fn in_03(self, key: &'static str) -> Self {
        Self { key_03: Some(key), ..self }
    }

    pub(crate) const fn in_05(self, key: &'static str) -> Self {
        Self { key_05: Some(key), ..self }
    }

    pub(crate) const fn of(self, owners: Owners) -> Self {
        Self { owners: Some(owners), ..self }
    }

    pub(crate) const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    pub(crate) const fn derived_by_hook(self, role: Role) -> Self {
        Self { role, is_derived_by_hook: true, ..self }
    }

    pub(crate) const fn overflow(self) -> Self {
        Self { is_overflow: true, ..self }
    }

    pub(crate) const fn skipping_last_step(self) -> Self {
        Self { skips_last_step: true, ..self }
    }

    /// Whether it is a price for each MW and step. Tables with no unit in their headers show that per MWh.
    pub(crate) fn is_per_mw_and_step(&self) -> bool {
        self.role == Role::Price && self.key.ends_with("($/MW)")
    }

    /// Whether pricing fills it.
    pub(crate) fn is_priced(&self) -> bool {
        matches!(self.role, Role::Revenue | Role::Price)
    }
}

/// A table by two names. Its output's owners are the first of them.
pub(crate) struct NestedOutput {
    pub output: Output,
    pub inner: Owners,
    pub slot: Slot<Schedule, IndexMap<String, Table>>,
    /// Its CSV file's stem, and the columns of the two names.
    pub csv: (&'static str, [&'static str; 2]),
}

/// An output that a field of [`Schedule`] holds. Its column has the field's name.
macro_rules! table_in {
    ($field:ident, $key:literal) => {
        $crate::component::Output {
            slot: Some($crate::component::Slot { get: |own| &own.$field, get_mut: |own| &mut own.$field }),
            ..$crate::component::Output::new($key, stringify!($field))
        }
    };
}
pub(crate) use table_in;
