//! One commitment out of several scenarios' own.

use crate::{InitialState, ThermalUnit};

/// By unit and step, in one list: on wherever the probability of on is above the threshold, and for as much longer as
/// the minimum times need. Any other decisions follow the statuses.
pub(super) fn round_up(units: &[ThermalUnit], steps: usize, mean: &[f64], threshold: f64) -> Vec<bool> {
    let mut commitment: Vec<bool> = mean.iter().map(|&share| share > threshold).collect();
    units.iter().zip(commitment.chunks_mut(steps)).for_each(|(unit, status)| keep_minimum_times(unit, status));
    commitment
}

fn keep_minimum_times(unit: &ThermalUnit, status: &mut [bool]) {
    let InitialState { mut is_on, steps: mut age, .. } = unit.initial.unwrap_or(InitialState::off(1)).before(status[0]);
    for t in 0..status.len() {
        let is_needed_soon = status[t..].iter().take(unit.min_downtime).any(|&on| on);
        status[t] |= is_on && unit.in_service[t] && (age < unit.min_uptime || is_needed_soon);
        (age, is_on) = (if status[t] == is_on { age + 1 } else { 1 }, status[t]);
    }
}
