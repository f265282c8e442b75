use std::any::TypeId;
use std::fmt;

use super::{Component, Field, Hooks, List, Output, Role};
use crate::{Scenario, UnitKind};

/// What is the same for all entries of a kind.
#[derive(Clone, Copy)]
#[must_use]
pub struct Description {
    /// The section of an instance file that holds the entries: `"Storage units"`.
    pub section: &'static str,
    /// What messages call one: `"storage unit"`. Its CSV file is named after this.
    pub noun: &'static str,
    /// Its tables of results.
    pub tables: &'static [Output],
    /// The section's name in format 0.5, if that differs.
    pub(crate) section_05: Option<&'static str>,
    /// The `Type` of its entries, if kinds share the section. The first such kind is the default.
    pub(crate) type_name: Option<&'static str>,
    /// The kind whose entries it adds keys to.
    pub(crate) host: Option<ComponentKind>,
    /// Its CSV file's stem, if that is not its noun with an s, and the column of its names.
    pub(crate) csv: Option<(&'static str, &'static str)>,
    /// Keys that matter only under AC flows.
    pub(crate) ac_keys: &'static [&'static str],
    pub(crate) account: Account,
    /// What its settlements call it, if it has any.
    pub(crate) settled_as: Option<UnitKind>,
    /// Whether it carries power between buses, so that they are no copper plate.
    pub(crate) is_transmission: bool,
    /// Whether its buses may throw a surplus away.
    pub(crate) may_produce: bool,
    /// Whether every scenario takes the first one's entries.
    pub(crate) is_first_stage: bool,
    pub(crate) hooks: Hooks,
}

/// The part of [`Costs`](crate::Costs) that a kind's charges go to.
#[derive(Clone, Copy)]
pub(crate) enum Account {
    Production,
    Shutdown,
    Fuel,
    Reserves,
    Storage,
    Demand,
    Investment,
    Penalties,
    Other,
}

impl Description {
    /// A kind with a section of its own, and no tables yet.
    pub const fn new(section: &'static str, noun: &'static str) -> Self {
        Self {
            section,
            noun,
            tables: &[],
            section_05: None,
            type_name: None,
            host: None,
            csv: None,
            ac_keys: &[],
            account: Account::Other,
            settled_as: Some(UnitKind::Other),
            is_transmission: false,
            may_produce: true,
            is_first_stage: false,
            hooks: Hooks::NONE,
        }
    }

    /// A kind whose keys stand in the entries of another, such as further keys of thermal units. Its entries have
    /// their hosts' names, and a host that gives none of its keys has none.
    pub const fn extending<Host: Component>(noun: &'static str) -> Self {
        Self { host: Some(ComponentKind::of::<Host>()), ..Self::new(Host::DESCRIPTION.section, noun) }
    }

    /// With these tables of results.
    pub const fn tables(self, tables: &'static [Output]) -> Self {
        Self { tables, ..self }
    }

    /// Whether it was made by [`extending`](Self::extending).
    pub fn is_extension(&self) -> bool {
        self.host.is_some()
    }

    pub(crate) fn table_with(&self, role: Role) -> Option<&'static Output> {
        self.tables.iter().find(|output| output.role == role && !output.is_derived_by_hook)
    }
}

/// A kind of component, whatever its type. Its [`Description`] is reached through `Deref`.
#[derive(Clone, Copy)]
pub struct ComponentKind {
    description: &'static Description,
    type_id: fn() -> TypeId,
    new_list: fn() -> Box<dyn List>,
}

impl ComponentKind {
    pub(crate) const fn of<C: Component>() -> Self {
        Self {
            description: const { &C::DESCRIPTION },
            type_id: TypeId::of::<C>,
            new_list: || Box::new(Vec::<C>::new()),
        }
    }

    /// The names of the scenario's entries of this kind.
    pub fn names(self, scenario: &Scenario) -> Vec<&str> {
        scenario.list_of(self).map_or_else(Vec::new, |list| (0..list.len()).map(|nth| list.name(nth)).collect())
    }

    pub(crate) fn new_list(self) -> Box<dyn List> {
        (self.new_list)()
    }

    /// What to call the owners of one of its tables, and the names that the table may hold.
    pub(crate) fn owners<'a>(self, output: &Output, scenario: &'a Scenario) -> (&'static str, Vec<&'a str>) {
        let owner = self.host.unwrap_or(self);
        output.owners.map_or_else(|| (owner.noun, owner.names(scenario)), |owners| owners(scenario))
    }

    /// Visits the fields of a blank entry; once for each option, which is passed too, if a choice changes the keys.
    pub(crate) fn visit_variants(self, mut visit: impl FnMut(Option<&'static str>, &[Field<'_>])) {
        let mut blank = self.new_list();
        blank.push_blank("");
        let options = blank.fields(0).iter().find_map(|field| Some(field.options()?.to_vec())).unwrap_or_default();
        let mut keys_of = |option: usize| {
            blank.fields(0).iter_mut().for_each(|field| field.choose(option));
            blank.fields(0).iter().map(|field| field.key).collect::<Vec<_>>()
        };
        if (1..options.len()).all(|option| keys_of(option) == keys_of(0)) {
            return visit(None, &blank.fields(0));
        }
        for (option, name) in options.into_iter().enumerate() {
            blank.fields(0).iter_mut().for_each(|field| field.choose(option));
            visit(Some(name), &blank.fields(0));
        }
    }
}

impl std::ops::Deref for ComponentKind {
    type Target = Description;

    fn deref(&self) -> &Description {
        self.description
    }
}

impl PartialEq for ComponentKind {
    fn eq(&self, other: &Self) -> bool {
        (self.type_id)() == (other.type_id)()
    }
}

impl fmt::Debug for ComponentKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.noun)
    }
}
