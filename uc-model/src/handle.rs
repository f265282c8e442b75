//! Handles, and how a model tells its own from another's.

use std::sync::atomic::{AtomicU32, Ordering};

/// A variable of a [`Model`](crate::Model). It also works on clones made after it was added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var {
    pub(crate) index: u32,
    pub(crate) tag: u32,
}

/// A row of a [`Model`](crate::Model). It also works on clones made after it was added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Row {
    pub(crate) index: u32,
    pub(crate) tag: u32,
}

impl Var {
    /// Its position among the model's variables, in order of creation.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

impl Row {
    /// Its position among the model's rows, in order of creation. Deleting a row moves no other.
    #[inline]
    pub fn index(self) -> usize {
        self.index as usize
    }
}

/// The tag of the handles that a refused macro call returns.
pub(crate) const NEVER_ADDED: u32 = 0;

/// The tags of one kind of handle. A clone has a tag of its own, and remembers which of its entries it inherited.
#[derive(Clone, Debug)]
pub(crate) struct Lineage {
    pub tag: u32,
    /// Each ancestor's tag and how many entries it had when cloned, oldest first.
    inherited: Vec<(u32, u32)>,
}

impl Lineage {
    pub fn new() -> Self {
        static NEXT_TAG: AtomicU32 = AtomicU32::new(NEVER_ADDED + 1);
        Self { tag: NEXT_TAG.fetch_add(1, Ordering::Relaxed), inherited: Vec::new() }
    }

    pub fn fork(&self, entries: usize) -> Self {
        let mut inherited = self.inherited.clone();
        if inherited.last().is_none_or(|&(_, count)| (count as usize) < entries) {
            inherited.push((self.tag, entries as u32));
        }
        Self { inherited, ..Self::new() }
    }

    #[inline]
    pub fn tag_of(&self, index: u32) -> u32 {
        self.inherited.iter().find(|&&(_, count)| index < count).map_or(self.tag, |&(tag, _)| tag)
    }

    #[inline]
    pub fn owns(&self, tag: u32, index: u32) -> bool {
        tag == self.tag || tag == self.tag_of(index)
    }
}

/// Why a handle with this tag is not the model's.
pub(crate) fn stranger(tag: u32) -> &'static str {
    if tag == NEVER_ADDED { "was never added, as its macro call was refused" } else { "belongs to another model" }
}
