//! A thermal unit's state before the first step, and its statuses from then on.

use crate::keys::MOST_STEPS;

/// Hours written in decimals miss a whole step by about this much.
pub const ROUNDING: f64 = 1e-9;
/// In steps: longer than any horizon, and short enough to survive a trip through hours.
pub const LONGEST_TIME: usize = 10 * MOST_STEPS;

/// A thermal unit's state before the first step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InitialState {
    /// Whether it was on.
    pub is_on: bool,
    /// For how many whole steps it had been on, or off.
    pub steps: usize,
    /// Its last output.
    pub power: f64,
    /// For how many hours, if that was less than a step; else 0.
    pub brief_hours: f64,
    /// Which of the others the data gives.
    pub known: Known,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Known {
    Nothing,
    Status,
    StatusAndPower,
}

impl InitialState {
    /// On for `steps`, and last producing `power`.
    pub fn on(steps: usize, power: f64) -> Self {
        Self { is_on: true, steps, power, brief_hours: 0.0, known: Known::StatusAndPower }
    }

    /// Off for `steps`.
    pub fn off(steps: usize) -> Self {
        Self { is_on: false, ..Self::on(steps, 0.0) }
    }

    /// For data that does not say. The unit has long had whichever status and output the first step needs, so that
    /// step has no start, no stop and no ramp. The fields read as off.
    pub fn unknown() -> Self {
        Self { known: Known::Nothing, ..Self::off(LONGEST_TIME) }
    }

    /// The same status at an output that is not known, so that no ramp or shutdown limit holds at the first step.
    #[must_use]
    pub fn at_unknown_power(self) -> Self {
        if self.is_on { Self { power: 0.0, known: Known::Status, ..self } } else { self }
    }

    /// False if it is [unknown](Self::unknown).
    pub fn has_status(self) -> bool {
        self.known != Known::Nothing
    }

    /// Whether [`power`](Self::power) is known.
    pub fn has_power(self) -> bool {
        self.known == Known::StatusAndPower
    }

    /// On for so many hours, or off if they are negative. What is short of a whole step does not count, which rounds
    /// up what it still owes of a minimum time.
    pub fn after(hours: f64, power: f64, step_minutes: usize) -> Self {
        let steps = (60.0 * hours.abs() / step_minutes as f64 * (1.0 + 1e-15) + ROUNDING) as usize;
        Self { is_on: hours > 0.0, brief_hours: if steps == 0 { hours.abs() } else { 0.0 }, ..Self::on(steps, power) }
    }

    /// The state that a schedule with this first status implies.
    pub fn before(self, is_on_first: bool) -> Self {
        match self.known {
            Known::Nothing if is_on_first => Self::on(LONGEST_TIME, 0.0).at_unknown_power(),
            Known::Nothing => Self::off(LONGEST_TIME),
            _ => self,
        }
    }

    /// The state one step later.
    pub fn then(self, is_on: bool, power: f64) -> Self {
        let before = self.before(is_on);
        Self { is_on, ..Self::on(if is_on == before.is_on { before.steps + 1 } else { 1 }, power) }
    }
}

/// A unit's run of statuses, with the state before it.
pub struct History<'a> {
    /// The state before the first step.
    pub initial: Option<InitialState>,
    /// By step, 1 for on and 0 for off.
    pub is_on: &'a [f64],
}

impl History<'_> {
    /// Whether it is on.
    pub fn on(&self, t: usize) -> bool {
        self.is_on[t] > 0.5
    }

    /// Whether it was on at the step before.
    pub fn was_on(&self, t: usize) -> bool {
        if t > 0 { self.on(t - 1) } else { self.initial.is_some_and(|initial| initial.before(self.on(0)).is_on) }
    }

    /// Whether this is its first step on.
    pub fn starts(&self, t: usize) -> bool {
        self.on(t) && !self.was_on(t)
    }

    /// Whether this is its first step off.
    pub fn stops(&self, t: usize) -> bool {
        !self.on(t) && self.was_on(t)
    }

    /// How many steps it has been off before this one.
    pub fn steps_off(&self, t: usize) -> usize {
        match (0..t).rev().find(|&earlier| self.on(earlier)) {
            Some(last_on) => t - last_on - 1,
            None => t + self.initial.filter(|initial| !initial.is_on).map_or(0, |initial| initial.steps),
        }
    }
}
