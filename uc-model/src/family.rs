use std::fmt;
use std::ops::Index;
use std::sync::Arc;

use crate::key_set::{self, KeySet, box_position};
use crate::{Key, Keys};

/// Variables, rows, expressions or values with `N` indices. It may be sparse, and cloning it is cheap.
///
/// Index it with one key or a tuple of them: `x[3]`, `on[("g1", 0)]`. Like a map's, the index operator panics on a
/// key that is absent; [`get`](Self::get) does not.
pub struct Family<T, const N: usize> {
    name: &'static str,
    keys: Arc<KeySet>,
    /// Lets numbers find their member by arithmetic. All lengths are zero if the family is sparse.
    shape: [(i64, usize); N],
    has_names: bool,
    members: Arc<[T]>,
}

impl<T, const N: usize> Family<T, N> {
    pub(crate) fn new(name: &'static str, keys: Arc<KeySet>, members: Arc<[T]>) -> Self {
        let shape = keys.as_box().unwrap_or([(0, 0); N]);
        Self { name, has_names: keys.has_names(), keys, shape, members }
    }

    /// The member with these indices, if there is one.
    #[inline(always)]
    pub fn get(&self, keys: impl Keys<N>) -> Option<&T> {
        self.members.get(self.position(keys.keys())?)
    }

    #[inline(always)]
    fn position(&self, keys: [Key<'_>; N]) -> Option<usize> {
        let code = |axis: usize| match keys[axis] {
            Key::Number(number) => number,
            Key::Id(id, _) if !self.has_names => id as i64,
            _ => i64::MAX,
        };
        box_position(&self.shape, code).or_else(|| self.search(keys))
    }

    #[inline(never)]
    fn search(&self, keys: [Key<'_>; N]) -> Option<usize> {
        self.keys.position(&keys)
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.members.len()
    }

    /// Whether there is no member.
    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// The members, in order of creation.
    pub fn as_slice(&self) -> &[T] {
        &self.members
    }

    /// Each member with its indices, in order of creation.
    pub fn entries(&self) -> impl Iterator<Item = ([Key<'_>; N], &T)> {
        self.members.iter().enumerate().map(|(position, member)| {
            let mut keys = self.keys.keys_at(position);
            (std::array::from_fn(|_| keys.next().unwrap_or(Key::Number(0))), member)
        })
    }

    /// A family with the same indices and other members.
    pub fn map<U>(&self, convert: impl FnMut(&T) -> U) -> Family<U, N> {
        self.with_members(self.members.iter().map(convert).collect())
    }

    pub(crate) fn with_members<U>(&self, members: Arc<[U]>) -> Family<U, N> {
        let Self { name, shape, has_names, .. } = *self;
        Family { name, keys: self.keys.clone(), shape, has_names, members }
    }

    #[cold]
    #[track_caller]
    fn absent(&self, keys: [Key<'_>; N]) -> ! {
        let wanted = key_set::label(self.name, keys.into_iter());
        match self.len().checked_sub(1) {
            Some(last) => {
                let (first, last) = (self.keys.label(self.name, 0), self.keys.label(self.name, last));
                panic!("there is no {wanted}; the family runs from {first} to {last}")
            }
            None => panic!("there is no {wanted}; the family is empty"),
        }
    }
}

impl<T, K: Keys<N>, const N: usize> Index<K> for Family<T, N> {
    type Output = T;

    #[inline(always)]
    #[track_caller]
    fn index(&self, keys: K) -> &T {
        match self.position(keys.keys()) {
            Some(position) => &self.members[position],
            None => self.absent(keys.keys()),
        }
    }
}

impl<'a, T, const N: usize> IntoIterator for &'a Family<T, N> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.members.iter()
    }
}

impl<T, const N: usize> Clone for Family<T, N> {
    fn clone(&self) -> Self {
        Self { keys: self.keys.clone(), members: self.members.clone(), ..*self }
    }
}

impl<T: fmt::Debug, const N: usize> fmt::Debug for Family<T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let labels = (0..self.len()).map(|position| self.keys.label(self.name, position));
        f.debug_map().entries(labels.zip(self.members.iter())).finish()
    }
}
