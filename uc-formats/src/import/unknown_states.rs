//! The initial state of data that has none.

use uc_data::InitialState;

use crate::Draft;

/// What a reader says of it.
pub const LEFT_OPEN: &str = "each has long had whichever status and output the first step needs";

/// Marks the state of each thermal unit that lacks one as unknown. Any state that was made up could cause a penalty.
pub fn leave_states_open(scenario: &mut Draft) {
    scenario.thermal_units.iter_mut().for_each(|unit| _ = unit.initial.get_or_insert(InitialState::unknown()));
}
