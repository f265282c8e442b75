//! What one solve hands to the next.

use crate::kinds::constraints::lags;
use crate::{Instance, Result, Solution};

/// `next`, starting from the state in which the first `steps` of this solution of `before` end. A component that `before`
/// lacks keeps its own. Each scenario follows the one of its name, or else the first.
pub(super) fn carry_over(next: &Instance, before: &Instance, solution: &Solution, steps: usize) -> Result<Instance> {
    next.edit(|scenario| {
        let position = before.scenarios().iter().position(|earlier| earlier.name == scenario.name).unwrap_or(0);
        for kind in scenario.kinds() {
            kind.behaviour().carry_over(
                scenario,
                &before.scenarios()[position],
                &solution.schedules()[position],
                steps,
            );
        }
        lags::carry_over(scenario, &before.scenarios()[position], &solution.schedules()[position], steps);
    })
}
