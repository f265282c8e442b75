//! Entries with their positions, for indexing families.

use crate::{AsKey, Key};

/// An entry with its position. It indexes a family, which then finds it by either.
pub struct Numbered<'a, C> {
    /// Its position among its kind.
    pub id: usize,
    pub(crate) label: &'a str,
    pub(crate) data: &'a C,
}

/// Numbers entries that are their own keys, as the built-in ones are.
pub(crate) fn enumerated<C: AsKey>(all: &[C]) -> impl Iterator<Item = Numbered<'_, C>> {
    all.iter().enumerate().map(|(id, data)| {
        let label = if let Key::Name(name) = data.key() { name } else { "" };
        Numbered { id, label, data }
    })
}

impl<C> Clone for Numbered<'_, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<C> Copy for Numbered<'_, C> {}

impl<C> AsKey for Numbered<'_, C> {
    fn key(&self) -> Key<'_> {
        Key::Id(self.id, self.label)
    }
}

impl<C> std::ops::Deref for Numbered<'_, C> {
    type Target = C;

    fn deref(&self) -> &C {
        self.data
    }
}
