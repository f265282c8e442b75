//! A field that is no part of what its owner says, so that the owner can still derive `PartialEq` and `Debug`.

/// Equal to every other, and printed as `..`.
#[derive(Clone, Default)]
pub(crate) struct Incidental<T>(pub T);

impl<T> PartialEq for Incidental<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> std::fmt::Debug for Incidental<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("..")
    }
}
