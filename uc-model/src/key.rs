//! What a family can be indexed by.

use std::fmt;

/// One index of a family's member.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Key<'a> {
    /// A whole number.
    Number(i64),
    /// A name.
    Name(&'a str),
    /// An id with a name. A member created with both is found by either, and printed by name.
    Id(usize, &'a str),
}

impl fmt::Display for Key<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Name(name) | Self::Id(_, name) => name.fmt(f),
        }
    }
}

/// A value that can be an index of a family. Implement it for your own ids, enums and records.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be an index of a family",
    label = "not a whole number, a name or an id",
    note = "index by position, as in `i in 0..items.len()`, or implement `AsKey` for this type"
)]
pub trait AsKey {
    /// The number or name that stands for this value.
    fn key(&self) -> Key<'_>;
}

macro_rules! integer_keys {
    ($($integer:ty)*) => {$(
        #[diagnostic::do_not_recommend]
        impl AsKey for $integer {
            #[inline]
            fn key(&self) -> Key<'_> {
                Key::Number(*self as i64)
            }
        }
    )*};
}
integer_keys!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

impl AsKey for str {
    #[inline]
    fn key(&self) -> Key<'_> {
        Key::Name(self)
    }
}

impl AsKey for String {
    #[inline]
    fn key(&self) -> Key<'_> {
        Key::Name(self)
    }
}

impl AsKey for Key<'_> {
    #[inline]
    fn key(&self) -> Key<'_> {
        *self
    }
}

impl<K: AsKey + ?Sized> AsKey for &K {
    #[inline]
    fn key(&self) -> Key<'_> {
        (**self).key()
    }
}

/// The `N` indices of a family's member: one [`AsKey`] value, or a tuple of them.
#[diagnostic::on_unimplemented(
    message = "this family has {N} index(es), but was given `{Self}`",
    label = "expected {N} index(es)",
    note = "give one number, name or id for each index in the declaration: `x[g, t]` for `x[g in …, t in …]`"
)]
pub trait Keys<const N: usize> {
    /// The indices, in order.
    fn keys(&self) -> [Key<'_>; N];
}

#[diagnostic::do_not_recommend]
impl<K: AsKey> Keys<1> for K {
    #[inline]
    fn keys(&self) -> [Key<'_>; 1] {
        [self.key()]
    }
}

macro_rules! tuple_keys {
    ($($count:literal: $($name:ident $field:tt)*;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($name: AsKey),*> Keys<$count> for ($($name,)*) {
            #[inline]
            fn keys(&self) -> [Key<'_>; $count] {
                [$(self.$field.key()),*]
            }
        }
    )*};
}
tuple_keys! {
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
    5: A 0 B 1 C 2 D 3 E 4;
    6: A 0 B 1 C 2 D 3 E 4 F 5;
}
