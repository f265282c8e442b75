use crate::component::List;

/// The lists that have no field of their own. An empty one is as good as none.
#[derive(Clone, Debug, Default)]
pub(super) struct OtherLists(pub Vec<Box<dyn List>>);

impl OtherLists {
    pub fn filled(&self) -> impl Iterator<Item = &dyn List> {
        self.0.iter().map(|list| &**list).filter(|list| list.len() > 0)
    }
}

impl PartialEq for OtherLists {
    fn eq(&self, other: &Self) -> bool {
        self.filled().count() == other.filled().count()
            && self.filled().all(|own| other.filled().any(|list| own.equals(list)))
    }
}
