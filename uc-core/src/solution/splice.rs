use super::{Schedule, Table};
use crate::instance::with_built_in;

impl Schedule {
    /// Keeps its steps before `at`, and goes on with the first `steps` of `next`. A name that either lacks is zero there.
    pub(crate) fn splice(&mut self, at: usize, next: &Self, steps: usize) {
        let splice = |own: &mut Table, next: &Table| {
            next.keys().for_each(|name| _ = own.entry(name.clone()).or_default());
            for (name, series) in own {
                series.resize(at, 0.0);
                series.extend(next.get(name).into_iter().flatten().take(steps));
                series.resize(at + steps, 0.0);
            }
        };
        self.scenario.clone_from(&next.scenario);
        for kind in with_built_in(self.kinds().into_iter().chain(next.kinds())) {
            for output in kind.tables {
                let mut own = self.replace(kind, output, Table::new());
                splice(&mut own, next.get(output));
                self.replace(kind, output, own);
            }
        }
        for (_, nested) in Self::nested_outputs() {
            let (own, next) = ((nested.slot.get_mut)(self), next.nested(nested));
            next.keys().for_each(|name| _ = own.entry(name.clone()).or_default());
            own.iter_mut().for_each(|(name, own)| splice(own, next.get(name).unwrap_or(&Table::new())));
        }
    }
}
