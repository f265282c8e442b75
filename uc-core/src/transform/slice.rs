use std::ops::Range;

use crate::instance::SeriesVisitor;
use crate::{Error, Instance, Result, Series};

struct Cut(Range<usize>);

impl SeriesVisitor for Cut {
    fn visit<T: Copy + PartialEq + Default>(&mut self, _: &[&str], series: &mut Series<T>) {
        series.cut(self.0.clone());
    }
}

impl Instance {
    /// The instance over some of its steps, counted from 0.
    ///
    /// Initial states and levels stay as they are. A storage unit's limits for the last step stay only if that step does.
    pub fn slice(&self, steps: Range<usize>) -> Result<Self> {
        if steps.is_empty() || steps.end > self.steps() {
            let (first, last, all) = (steps.start.saturating_add(1), steps.end, self.steps());
            return Err(Error::Argument(format!(
                "cannot take steps {first} to {last} of an instance with steps 1 to {all}"
            )));
        }
        let mut slice = self.edit(|scenario| {
            scenario.visit_series(&mut Cut(steps.clone()));
            if steps.end < scenario.steps {
                scenario
                    .storage_units
                    .iter_mut()
                    .for_each(|unit| (unit.final_min_level, unit.final_max_level) = (None, None));
            }
            scenario.steps = steps.len();
        })?;
        slice.first_step += steps.start;
        Ok(slice)
    }
}
