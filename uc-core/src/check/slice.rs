use std::ops::Range;

use crate::{Error, Instance, Result};

impl Instance {
    /// The instance over some of its steps, counted from 0.
    ///
    /// Initial states and levels stay as they are. A storage unit's limits and value for the last step stay only if that step does.
    pub fn slice(&self, steps: Range<usize>) -> Result<Self> {
        if steps.is_empty() || steps.end > self.steps() {
            let (first, last, all) = (steps.start.saturating_add(1), steps.end, self.steps());
            return Err(Error::Argument(format!(
                "cannot take steps {first} to {last} of an instance with steps 1 to {all}"
            )));
        }
        let mut placed = self.clone();
        placed.first_step += steps.start;
        placed.edit(|scenario| {
            let all = scenario.steps;
            scenario.parameters().into_iter().for_each(|field| field.cut(&steps, all));
            for kind in scenario.kinds() {
                kind.behaviour().slice(scenario, &steps);
                let list = scenario.list_of_mut(kind);
                (0..list.len()).for_each(|nth| list.fields(nth).into_iter().for_each(|field| field.cut(&steps, all)));
            }
            (scenario.steps, scenario.start) = (steps.len(), scenario.timing().time_of(steps.start));
        })
    }
}
