use super::{Schedule, Table};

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
        self.tables_mut().into_iter().zip(next.tables()).for_each(|((_, own), (_, next))| splice(own, next));
        for ((_, own), (_, next)) in self.nested_tables_mut().into_iter().zip(next.nested_tables()) {
            next.keys().for_each(|name| _ = own.entry(name.clone()).or_default());
            own.iter_mut().for_each(|(name, own)| splice(own, next.get(name).unwrap_or(&Table::new())));
        }
    }
}
