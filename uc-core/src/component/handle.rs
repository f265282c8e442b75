//! Typed names for the families that one kind publishes and another uses.

use std::marker::PhantomData;

use crate::{Error, Family, Result, Row, Var};
use uc_data::text::quoted;

/// The name and the type of a family of variables or rows. See [`Builder::publish`](super::Builder::publish).
pub struct Handle<T> {
    name: &'static str,
    family: PhantomData<fn() -> T>,
}

impl<T> Handle<T> {
    /// The name must be no other handle's.
    pub const fn new(name: &'static str) -> Self {
        Self { name, family: PhantomData }
    }
}

/// A family that can be published: of variables by one, two or three keys, or of rows by two.
pub trait Published: Clone {
    #[doc(hidden)]
    fn wrap(self) -> AnyFamily;
    #[doc(hidden)]
    fn unwrap(family: &AnyFamily) -> Option<&Self>;
}

macro_rules! published {
    ($($variant:ident: $family:ty,)*) => {
        #[derive(Clone)]
        pub enum AnyFamily {
            $($variant($family),)*
        }

        $(impl Published for $family {
            fn wrap(self) -> AnyFamily {
                AnyFamily::$variant(self)
            }

            fn unwrap(family: &AnyFamily) -> Option<&Self> {
                if let AnyFamily::$variant(family) = family { Some(family) } else { None }
            }
        })*
    };
}

published! {
    Decisions: Family<Var, 1>,
    Series: Family<Var, 2>,
    NestedSeries: Family<Var, 3>,
    Rows: Family<Row, 2>,
}

/// What has been published, in order.
#[derive(Clone, Default)]
pub(crate) struct Families(pub(super) Vec<(&'static str, AnyFamily)>);

impl Families {
    pub(super) fn insert<T: Published>(&mut self, handle: Handle<T>, family: &T) -> Result<()> {
        if self.0.iter().any(|(name, _)| *name == handle.name) {
            return Err(Error::Argument(format!("{} is published twice", quoted(handle.name))));
        }
        self.0.push((handle.name, family.clone().wrap()));
        Ok(())
    }

    pub fn get<T: Published>(&self, handle: Handle<T>) -> Result<T> {
        let found = self.0.iter().find(|(name, _)| *name == handle.name).and_then(|(_, family)| T::unwrap(family));
        found.cloned().ok_or_else(|| {
            let name = quoted(handle.name);
            Error::Argument(format!(
                "no kind has published {name} of that type yet; ask for it in `link`, which runs after every `build`"
            ))
        })
    }
}
