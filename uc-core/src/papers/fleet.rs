//! Thermal units in the notation of the papers.

use super::spinning::{Spinning, has_flexiramp};
use super::variables::{Production, Status};
use crate::{AsKey, InitialState, Key, LinExpr, Scenario, Segment, ThermalUnit, Var, expression};

/// One scenario's thermal units, with their variables. Loop over it with `g in fleet`.
pub struct Fleet<'a> {
    units: Vec<Unit<'a>>,
    steps: usize,
    probability: f64,
}

impl<'a> Fleet<'a> {
    pub(crate) fn new(
        scenario: &'a Scenario,
        units: &'a [ThermalUnit],
        probability: f64,
        status: &'a Status,
        production: &'a Production,
        spinning: &'a Spinning,
    ) -> Self {
        let steps = scenario.steps;
        let mut segments = production.segprod.as_slice();
        let unit = |(id, data): (usize, &'a ThermalUnit)| {
            let cells = id * steps..(id + 1) * steps;
            let segprod;
            (segprod, segments) = segments.split_at(steps * (data.cost_curve.len() - 1));
            Unit {
                id,
                data,
                initial: data.initial.unwrap_or(InitialState::off(1)),
                is_on: &status.is_on.as_slice()[cells.clone()],
                switch_on: &status.switch_on.as_slice()[cells.clone()],
                switch_off: &status.switch_off.as_slice()[cells.clone()],
                prod_above: &production.prod_above.as_slice()[cells],
                segprod,
                reserves: spinning.of_unit(id, steps, false),
                timed_reserves: spinning.of_unit(id, steps, true),
                has_flexiramp: has_flexiramp(scenario, data),
            }
        };
        Self { units: units.iter().enumerate().map(unit).collect(), steps, probability }
    }

    /// The number of steps, T.
    pub fn steps(&self) -> usize {
        self.steps
    }

    /// The scenario's probability, by which its costs are scaled. It is 1 if there is only one.
    pub fn probability(&self) -> f64 {
        self.probability
    }

    /// The units, in the instance's order.
    pub fn units(&self) -> &[Unit<'a>] {
        &self.units
    }
}

impl<'f, 'a> IntoIterator for &'f Fleet<'a> {
    type Item = &'f Unit<'a>;
    type IntoIter = std::slice::Iter<'f, Unit<'a>>;

    fn into_iter(self) -> Self::IntoIter {
        self.units.iter()
    }
}

/// A thermal unit's data, through `Deref`, and its variables. It can index a family.
///
/// Steps count from 0. Each `…_before(0)` is a constant from the initial state, in which the unit's minimum and
/// maximum are both its initial power; so one row covers the first step and the others alike.
pub struct Unit<'a> {
    pub(crate) id: usize,
    data: &'a ThermalUnit,
    initial: InitialState,
    is_on: &'a [Var],
    switch_on: &'a [Var],
    switch_off: &'a [Var],
    prod_above: &'a [Var],
    segprod: &'a [Var],
    reserves: Vec<&'a [Var]>,
    /// The spinning products that have a response time.
    pub(super) timed_reserves: Vec<&'a [Var]>,
    pub(super) has_flexiramp: bool,
}

impl std::ops::Deref for Unit<'_> {
    type Target = ThermalUnit;

    fn deref(&self) -> &ThermalUnit {
        self.data
    }
}

impl AsKey for Unit<'_> {
    fn key(&self) -> Key<'_> {
        Key::Id(self.id, &self.data.name)
    }
}

impl Unit<'_> {
    /// Whether it is on.
    pub fn u(&self, t: usize) -> Var {
        self.is_on[t]
    }

    /// Whether it starts.
    pub fn v(&self, t: usize) -> Var {
        self.switch_on[t]
    }

    /// Whether it stops, so that `t` is its first step off.
    pub fn w(&self, t: usize) -> Var {
        self.switch_off[t]
    }

    /// Its output above the minimum.
    pub fn p_above(&self, t: usize) -> Var {
        self.prod_above[t]
    }

    /// Its output from segment `k`.
    pub fn seg(&self, t: usize, k: usize) -> Var {
        self.segprod[t * self.segment_count()..][..self.segment_count()][k]
    }

    /// Its output.
    pub fn p(&self, t: usize) -> LinExpr {
        expression!(self.min_power(t) * self.u(t) + self.p_above(t))
    }

    /// Its spinning reserve, over the products that count against its ramp: those with no response time.
    pub fn r(&self, t: usize) -> LinExpr {
        expression!(sum(product[t] for product in &self.reserves))
    }

    /// `u(t − 1)`.
    pub fn u_before(&self, t: usize) -> LinExpr {
        match t.checked_sub(1) {
            Some(before) => self.u(before).into(),
            None if self.initial.has_status() => f64::from(self.initial.is_on).into(),
            None => self.u(0).into(),
        }
    }

    /// `p(t − 1)`.
    pub fn p_before(&self, t: usize) -> LinExpr {
        match t.checked_sub(1) {
            Some(before) => self.p(before),
            None if self.initial.has_power() => self.initial.power.into(),
            None => self.p(0),
        }
    }

    /// `p_above(t − 1)`.
    pub fn p_above_before(&self, t: usize) -> LinExpr {
        expression!(if t > 0 {
            self.p_above(t - 1)
        })
    }

    /// `w(t + 1)`, or zero at the last step.
    pub fn w_after(&self, t: usize) -> LinExpr {
        expression!(self.switch_off.get(t + 1))
    }

    /// Its state before the first step.
    pub fn initial_state(&self) -> InitialState {
        self.initial
    }

    /// The number of segments in its curve.
    pub fn segment_count(&self) -> usize {
        self.cost_curve.len() - 1
    }

    /// Whether [`r`](Self::r) has any product.
    pub fn has_reserve(&self) -> bool {
        !self.reserves.is_empty()
    }

    /// `min_power(t − 1)`.
    pub fn min_power_before(&self, t: usize) -> f64 {
        match t.checked_sub(1) {
            Some(previous) => self.min_power(previous),
            None if self.initial.is_on => self.initial.power,
            None => self.min_power(0),
        }
    }

    /// `max_power(t − 1)`.
    pub fn max_power_before(&self, t: usize) -> f64 {
        if t > 0 { self.max_power(t - 1) } else { self.min_power_before(0) }
    }

    /// The startup limit for a start at `t`, clipped to the capacity so that it is finite.
    pub fn su(&self, t: usize) -> f64 {
        self.startup_limit_at(t).min(self.max_power(t))
    }

    /// The shutdown limit for a stop at `t`, clipped to the capacity at `t − 1`.
    pub fn sd(&self, t: usize) -> f64 {
        self.shutdown_limit_at(t).min(self.max_power_before(t))
    }

    /// Whether the ramp up limit holds between `t − 1` and `t`, and can bind. If so, it is finite.
    pub fn ramp_up_binds(&self, t: usize) -> bool {
        self.ramp_up_at(t) == self.ramp_up && self.can_exceed_rise(t)
    }

    /// Whether the ramp down limit holds between `t − 1` and `t`, and can bind. If so, it is finite.
    pub fn ramp_down_binds(&self, t: usize) -> bool {
        self.ramp_down_at(t) == self.ramp_down && self.can_exceed_fall(t)
    }

    /// Whether its output limits leave room for a greater rise than this step allows.
    pub(super) fn can_exceed_rise(&self, t: usize) -> bool {
        (t > 0 || self.initial.is_on) && self.ramp_up_at(t) < self.max_power(t) - self.min_power_before(t)
    }

    /// Likewise for a fall.
    pub(super) fn can_exceed_fall(&self, t: usize) -> bool {
        (t > 0 || self.initial.is_on) && self.ramp_down_at(t) < self.max_power_before(t) - self.min_power(t)
    }

    /// The change in its minimum output from `t − 1` to `t`.
    pub fn delta(&self, t: usize) -> f64 {
        self.min_power(t) - self.min_power_before(t)
    }

    /// The width and end of segment `k`, as a [`Segment`] with no slope worked out.
    pub(crate) fn span(&self, t: usize, k: usize) -> Segment {
        let end = self.cost_curve[k + 1].power[t];
        Segment { width: end - self.cost_curve[k].power[t], end, slope: 0.0, jump: 0.0 }
    }
}

pub(super) fn plus(x: f64) -> f64 {
    x.max(0.0)
}
