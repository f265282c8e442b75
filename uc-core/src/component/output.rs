//! The tables of results that a kind declares.

use indexmap::IndexMap;

use crate::instance::ComponentKind;
use crate::solution::Account;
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
    /// The entries that have it, if not all do.
    pub(crate) subset: Option<&'static Subset>,
    /// The part of the costs that its charges go to, if not the kind's.
    pub(crate) account: Option<Account>,
    /// The names that it may hold, if those are not the entries'.
    pub(crate) owners: Option<Owners>,
    /// Whether a schedule must hold it, since zero is no default.
    pub(crate) is_required: bool,
    /// Whether the kind works this money out, in place of the audit's ledger.
    pub(crate) is_derived: bool,
    /// Whether it is a flow above a limit, which the summary reports.
    pub(crate) is_overflow: bool,
    /// Whether the last step has none, so that format 0.5 leaves that step out.
    pub(crate) skips_last_step: bool,
}

/// What to call one, and a scenario's names for them.
pub(crate) type Owners = fn(&Scenario) -> (&'static str, Vec<&str>);

/// What a table holds.
#[derive(Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Role {
    /// See [`Output::new`].
    Quantity,
    /// See [`Output::decision`].
    Decision,
    /// See [`Output::cost`].
    Cost,
    /// See [`Output::revenue`].
    Revenue,
    /// See [`Output::price`].
    Price,
}

/// Those entries of a kind that have further tables, such as the thermal units that burn fuel.
pub struct Subset {
    /// The heading of those tables in the report.
    pub title: &'static str,
    /// The stem of their CSV file.
    pub file: &'static str,
    /// Whether the entry at this position belongs to it.
    pub contains: fn(&Scenario, usize) -> bool,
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
            subset: None,
            account: None,
            owners: None,
            is_required: false,
            is_derived: false,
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

    /// With another role, for a table of money that has its own column.
    pub const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }

    /// With this key up to format 0.3.
    pub const fn in_03(self, key: &'static str) -> Self {
        Self { key_03: Some(key), ..self }
    }

    /// With this key in format 0.5, which has the table even if it is empty.
    pub const fn in_05(self, key: &'static str) -> Self {
        Self { key_05: Some(key), ..self }
    }

    /// Only these entries have it.
    pub const fn only(self, subset: &'static Subset) -> Self {
        Self { subset: Some(subset), ..self }
    }

    /// What is [charged to it](super::Audit::charge_to) goes to this part of the costs.
    pub const fn account(self, account: Account) -> Self {
        Self { account: Some(account), ..self }
    }

    /// Only these names may stand in it. The function also says what to call one.
    pub const fn of(self, owners: fn(&Scenario) -> (&'static str, Vec<&str>)) -> Self {
        Self { owners: Some(owners), ..self }
    }

    /// A schedule must hold it, since zero is no default.
    pub const fn required(self) -> Self {
        Self { is_required: true, ..self }
    }

    /// A table of money that [`Component::derive`](super::Component::derive) fills.
    pub const fn derived(self, role: Role) -> Self {
        Self { role, is_derived: true, ..self }
    }

    /// A flow above a limit, which the summary reports.
    pub const fn overflow(self) -> Self {
        Self { is_overflow: true, ..self }
    }

    /// The last step has none, so format 0.5 leaves that step out.
    pub const fn skipping_last_step(self) -> Self {
        Self { skips_last_step: true, ..self }
    }

    pub(crate) fn is_held_by(&self, scenario: &Scenario, nth: usize) -> bool {
        self.subset.is_none_or(|subset| (subset.contains)(scenario, nth))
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
    /// Its CSV file's stem, and the columns of the two names.
    pub csv: (&'static str, [&'static str; 2]),
}

impl Schedule {
    /// One of a kind's tables, which may be empty.
    pub fn get(&self, output: &Output) -> &Table {
        self.stored(output.key)
    }

    /// Returns the table that it had.
    pub(crate) fn replace(&mut self, kind: ComponentKind, output: &Output, table: Table) -> Table {
        self.store(kind, output.key, table)
    }

    pub(crate) fn nested(&self, nested: &NestedOutput) -> &IndexMap<String, Table> {
        self.nested_field(nested.output.key).expect("only built-in tables are nested")
    }

    pub(crate) fn nested_mut(&mut self, nested: &NestedOutput) -> &mut IndexMap<String, Table> {
        self.nested_field_mut(nested.output.key).expect("only built-in tables are nested")
    }
}
