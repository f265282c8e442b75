//! The list of the built-in kinds.

use crate::component::NestedOutput;
use crate::instance::ComponentKind;
use crate::kinds::{lines, reserves};
use crate::{
    Bus, Constraint, Contingency, Fuel, Interface, Line, Link, PriceSensitiveLoad, ProfiledUnit, Reserve, Shunt,
    StorageUnit, ThermalUnit, UserVariable, VirtualTransaction,
};
use uc_data::keys::SECTION_ORDER;

/// A kind comes after those whose variables or flows it uses.
pub(crate) static BUILT_IN: &[ComponentKind] = &[
    ComponentKind::of::<ThermalUnit>(),
    ComponentKind::of::<ProfiledUnit>(),
    ComponentKind::of::<PriceSensitiveLoad>(),
    ComponentKind::of::<StorageUnit>(),
    ComponentKind::of::<Fuel>(),
    ComponentKind::of::<Reserve>(),
    ComponentKind::of::<Bus>(),
    ComponentKind::of::<Line>(),
    ComponentKind::of::<Contingency>(),
    ComponentKind::of::<Shunt>(),
    ComponentKind::of::<Link>(),
    ComponentKind::of::<VirtualTransaction>(),
    ComponentKind::of::<Interface>(),
    ComponentKind::of::<UserVariable>(),
    ComponentKind::of::<Constraint>(),
];

/// The tables that are by two names, each with the kind of the first.
pub(super) static NESTED: &[(ComponentKind, &[NestedOutput])] = &[
    (ComponentKind::of::<Reserve>(), &reserves::tables::HOLDINGS),
    (ComponentKind::of::<Line>(), &[lines::tables::EMERGENCY_PRICE]),
];

/// The built-in kinds, and then the others among these, once each and by their nouns.
pub(crate) fn with_built_in(kinds: impl IntoIterator<Item = ComponentKind>) -> Vec<ComponentKind> {
    let mut added: Vec<_> = kinds.into_iter().filter(|kind| !BUILT_IN.contains(kind)).collect();
    added.sort_by_key(|kind| kind.noun);
    added.dedup();
    [BUILT_IN, &added].concat()
}

pub(crate) fn in_file_order(mut kinds: Vec<ComponentKind>) -> Vec<ComponentKind> {
    kinds.sort_by_key(|kind| SECTION_ORDER.iter().position(|section| *section == kind.section).unwrap_or(usize::MAX));
    kinds
}
