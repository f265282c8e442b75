use super::built_in::with_built_in;
use crate::{Schedule, Table};

impl Schedule {
    /// Keeps its steps before `at`, and goes on with the first `steps` of `next`. A name that either lacks is zero there.
    pub(crate) fn splice(&mut self, at: usize, next: &Self, steps: usize) {
        let splice = |table: &mut Table, next: &Table| {
            next.keys().for_each(|name| _ = table.entry(name.clone()).or_default());
            for (name, series) in table {
                series.resize(at, 0.0);
                series.extend(next.get(name).into_iter().flatten().take(steps));
                series.resize(at + steps, 0.0);
            }
        };
        self.scenario.clone_from(&next.scenario);
        for kind in with_built_in(self.kinds().into_iter().chain(next.kinds())) {
            for output in kind.tables {
                let mut table = self.replace(kind, output, Table::new());
                splice(&mut table, next.get(output));
                self.replace(kind, output, table);
            }
        }
        for (_, nested) in Self::nested_outputs() {
            let (tables, next) = (self.nested_mut(nested), next.nested(nested));
            next.keys().for_each(|name| _ = tables.entry(name.clone()).or_default());
            tables.iter_mut().for_each(|(name, table)| splice(table, next.get(name).unwrap_or(&Table::new())));
        }
    }
}
