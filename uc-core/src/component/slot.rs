/// A field of `Owner`.
pub(crate) struct Slot<Owner, T: ?Sized> {
    pub get: fn(&Owner) -> &T,
    pub get_mut: fn(&mut Owner) -> &mut T,
}

impl<Owner, T: ?Sized> Clone for Slot<Owner, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<Owner, T: ?Sized> Copy for Slot<Owner, T> {}
