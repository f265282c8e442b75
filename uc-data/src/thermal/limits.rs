//! What holds a thermal unit at one step, given its outages, its derates and what is known of its initial state.

use super::unit::ThermalUnit;

impl ThermalUnit {
    /// Whether its data or a study keeps it on.
    pub fn is_forced_on(&self, step: usize) -> bool {
        self.must_run[step] || self.commitment[step] == Some(true) || self.settled[step] == Some(true)
    }

    /// Whether its data or a study keeps it off.
    pub fn is_forced_off(&self, step: usize) -> bool {
        !self.is_available(step) || self.settled[step] == Some(false)
    }

    /// Whether its data lets it be on.
    pub fn is_available(&self, step: usize) -> bool {
        self.in_service[step] && self.commitment[step] != Some(false)
    }

    /// Whether it is available, and no downtime that began before the horizon keeps it off.
    pub fn may_be_called(&self, step: usize) -> bool {
        let owes_downtime = self.initial.is_some_and(|state| !state.is_on && state.steps + step < self.min_downtime);
        self.is_available(step) && !owes_downtime
    }

    /// The first step from which a start still keeps it on at `step`, if no outage has come between.
    pub fn uptime_begins(&self, step: usize) -> usize {
        let first = (step + 1).saturating_sub(self.min_uptime);
        let outage = || (first..=step).rev().find(|&earlier| !self.in_service[earlier]);
        if self.in_service == true.into() { first } else { outage().unwrap_or(first) }
    }

    /// Whether an uptime that began before the horizon still keeps it on.
    pub fn owes_uptime(&self, step: usize) -> bool {
        self.initial.is_some_and(|state| state.is_on && state.steps + step < self.min_uptime)
            && (0..=step).all(|earlier| self.in_service[earlier])
    }

    /// The most that output may rise into this step. Where a derate ends, that is as far as the minimum rises.
    pub fn ramp_up_at(&self, step: usize) -> f64 {
        let before = match step.checked_sub(1) {
            Some(before) => Some((self.min_power(before), self.max_power(before))),
            None => self.initial_power().map(|power| (power, self.max_power_before.unwrap_or(f64::INFINITY))),
        };
        match before {
            None => f64::INFINITY,
            Some((least, most)) if self.max_power(step) > most => self.ramp_up.max(self.min_power(step) - least),
            Some(_) => self.ramp_up,
        }
    }

    /// The most that output may fall into this step. At a derate, that is as far as the maximum falls.
    pub fn ramp_down_at(&self, step: usize) -> f64 {
        let at_first = || self.initial_power().map(|power| power.max(self.max_power_before.unwrap_or(0.0)));
        let most_before = if step > 0 { Some(self.max_power(step - 1)) } else { at_first() };
        let known = most_before.filter(|_| self.in_service[step]);
        known.map_or(f64::INFINITY, |most_before| self.ramp_down.max(most_before - self.max_power(step)))
    }

    /// The most output for a start at this step. A limit below the minimum means a start at the minimum.
    pub fn startup_limit_at(&self, step: usize) -> f64 {
        self.startup_limit.max(self.min_power(step))
    }

    /// The most output before a stop at this step.
    pub fn shutdown_limit_at(&self, step: usize) -> f64 {
        if self.in_service[step] { self.shutdown_limit } else { f64::INFINITY }
    }

    /// Whether its ordinary ramp limits hold between this step and the one before.
    pub fn ramps_as_usual(&self, step: usize) -> bool {
        self.in_service[step] && self.ramp_up_at(step) == self.ramp_up && self.ramp_down_at(step) == self.ramp_down
    }

    fn initial_power(&self) -> Option<f64> {
        self.initial.filter(|state| state.has_power()).map(|state| state.power)
    }
}
