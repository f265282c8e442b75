//! Index arithmetic that may pass below zero on its way.

use std::marker::PhantomData;
use std::ops::{Add, Range, Sub};

/// A signed intermediate result that remembers the integer type it returns to.
pub struct Signed<T>(i64, PhantomData<T>);

pub trait Integer: Copy {
    const LEAST: i64;
    fn widen(self) -> i64;
    fn narrow(value: i64) -> Self;
}

macro_rules! integers {
    ($($integer:ty)*) => {$(
        impl Integer for $integer {
            const LEAST: i64 = <$integer>::MIN as i64;

            #[inline(always)]
            fn widen(self) -> i64 {
                i64::try_from(self).unwrap_or(i64::MAX)
            }

            #[inline(always)]
            fn narrow(value: i64) -> Self {
                Self::try_from(value.max(Self::LEAST)).unwrap_or(Self::MAX)
            }
        }

        impl Operand<$integer> for &$integer {
            #[inline(always)]
            fn integer(self) -> $integer {
                *self
            }
        }
    )*};
}
integers!(i8 i16 i32 i64 isize u8 u16 u32 u64 usize);

#[diagnostic::on_unimplemented(
    message = "`{Self}` does not fit this index arithmetic",
    label = "expected a whole number of the same type as the others"
)]
pub trait Operand<T> {
    fn integer(self) -> T;
}

impl<T: Integer> Operand<T> for T {
    #[inline(always)]
    fn integer(self) -> T {
        self
    }
}

impl<T> Add for Signed<T> {
    type Output = Self;
    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0), PhantomData)
    }
}

impl<T> Sub for Signed<T> {
    type Output = Self;
    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0), PhantomData)
    }
}

#[inline(always)]
pub fn signed<T: Integer>(operand: impl Operand<T>) -> Signed<T> {
    Signed(operand.integer().widen(), PhantomData)
}

#[inline(always)]
#[track_caller]
pub fn unsigned<T: Integer>(index: Signed<T>) -> T {
    assert!(index.0 >= T::LEAST, "the index is {}; add a filter that skips it", index.0);
    T::narrow(index.0)
}

/// The part of the range that the type can hold.
#[inline(always)]
pub fn window<T: Integer>(start: Signed<T>, end: Signed<T>, inclusive: bool) -> Range<T> {
    T::narrow(start.0)..T::narrow(end.0.saturating_add(i64::from(inclusive)))
}
