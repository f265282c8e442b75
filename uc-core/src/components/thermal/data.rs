use crate::Series;
use crate::component::indexes_by_name;

/// Hours written in decimals miss a whole step by about this much.
pub(super) const ROUNDING: f64 = 1e-9;

/// A generator that is switched on and off. Power is in MW, costs and ramps are per step, and times are in steps.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ThermalUnit {
    /// Unique among the thermal and profiled units.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// Its cost while on, from minimum to maximum output.
    pub cost_curve: Vec<CurvePoint>,
    /// What a start costs, from the shortest rest to the longest.
    pub startup: Vec<StartupCategory>,
    /// The fewest steps that it stays on.
    pub min_uptime: usize,
    /// The fewest steps that it stays off.
    pub min_downtime: usize,
    /// The most that output and reserve may exceed the last step's output.
    pub ramp_up: f64,
    /// The most that output may fall in a step.
    pub ramp_down: f64,
    /// The most output and reserve in the step of a start.
    pub startup_limit: f64,
    /// The most output in the step before a stop.
    pub shutdown_limit: f64,
    /// Whether it must be on.
    pub must_run: Series<bool>,
    /// Whether it must be on, must be off, or is free.
    pub commitment: Series<Option<bool>>,
    /// Its state before the first step. A model needs it.
    pub initial: Option<InitialState>,
    /// The names of the reserve products that it may provide.
    pub reserves: Vec<String>,
    /// A label, such as "Wind", for constraints, tables and the report.
    pub category: Option<String>,
    /// The steps at which it may provide its spinning products.
    pub(crate) provides_spinning: Series<bool>,
}

/// A corner of a cost curve.
#[derive(Clone, Debug, PartialEq)]
pub struct CurvePoint {
    /// The output.
    pub power: Series,
    /// The cost of a step at that output.
    pub cost: Series,
}

/// The cost of a start after at least `delay` steps off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StartupCategory {
    /// The steps off from which it applies.
    pub delay: usize,
    /// What the start costs.
    pub cost: f64,
}

/// A thermal unit's state before the first step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct InitialState {
    /// Whether it was on.
    pub is_on: bool,
    /// For how many whole steps it had been on, or off.
    pub steps: usize,
    /// Its last output.
    pub power: f64,
    /// For how many hours, if that was less than a step; else 0.
    pub(crate) brief_hours: f64,
}

impl InitialState {
    /// On for `steps`, and last producing `power`.
    pub fn on(steps: usize, power: f64) -> Self {
        Self { is_on: true, steps, power, brief_hours: 0.0 }
    }

    /// On for so many hours, or off if they are negative. What is short of a whole step does not count, which rounds
    /// up what it still owes of a minimum time.
    pub(crate) fn after(hours: f64, power: f64, step_minutes: usize) -> Self {
        let steps = (60.0 * hours.abs() / step_minutes as f64 * (1.0 + 1e-15) + ROUNDING) as usize;
        Self { is_on: hours > 0.0, steps, power, brief_hours: if steps == 0 { hours.abs() } else { 0.0 } }
    }

    /// Off for `steps`.
    pub fn off(steps: usize) -> Self {
        Self { is_on: false, steps, power: 0.0, brief_hours: 0.0 }
    }
}

/// A straight piece of a cost curve at one step.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// Its width in MW, which may be zero.
    pub width: f64,
    /// The output at which it ends.
    pub end: f64,
    /// Its cost per MW.
    pub slope: f64,
}

indexes_by_name!(ThermalUnit);

impl ThermalUnit {
    /// A unit with a constant curve of (MW, cost) points, free starts, no other limit and no initial state.
    pub fn new(name: impl Into<String>, bus: impl Into<String>, curve: &[(f64, f64)]) -> Self {
        Self {
            name: name.into(),
            bus: bus.into(),
            cost_curve: curve
                .iter()
                .map(|&(power, cost)| CurvePoint { power: power.into(), cost: cost.into() })
                .collect(),
            startup: vec![StartupCategory { delay: 1, cost: 0.0 }],
            min_uptime: 1,
            min_downtime: 1,
            ramp_up: f64::INFINITY,
            ramp_down: f64::INFINITY,
            startup_limit: f64::INFINITY,
            shutdown_limit: f64::INFINITY,
            must_run: false.into(),
            commitment: None.into(),
            initial: None,
            reserves: Vec::new(),
            category: None,
            provides_spinning: true.into(),
        }
    }

    /// Its least output while on.
    pub fn min_power(&self, step: usize) -> f64 {
        self.cost_curve.first().map_or(0.0, |point| point.power[step])
    }

    /// Its greatest output.
    pub fn max_power(&self, step: usize) -> f64 {
        self.cost_curve.last().map_or(0.0, |point| point.power[step])
    }

    /// The cost of a step at its least output.
    pub fn min_power_cost(&self, step: usize) -> f64 {
        self.cost_curve.first().map_or(0.0, |point| point.cost[step])
    }

    /// The pieces of its curve, each at least as steep as the one before.
    pub fn segments(&self, step: usize) -> impl Iterator<Item = Segment> {
        self.cost_curve.windows(2).scan(f64::NEG_INFINITY, move |steepest, pair| {
            let end = pair[1].power[step];
            let width = end - pair[0].power[step];
            if width > 0.0 {
                *steepest = steepest.max((pair[1].cost[step] - pair[0].cost[step]) / width);
            }
            Some(Segment { width, end, slope: if width > 0.0 { *steepest } else { 0.0 } })
        })
    }

    /// The cost of a step on, at this output.
    pub fn production_cost(&self, step: usize, output: f64) -> f64 {
        let used = |segment: &Segment| (output - (segment.end - segment.width)).min(segment.width).max(0.0);
        self.min_power_cost(step) + self.segments(step).map(|segment| segment.slope * used(&segment)).sum::<f64>()
    }

    /// The position in [`startup`](Self::startup) of the category that a start after `steps_off` pays.
    pub fn startup_category(&self, steps_off: usize) -> usize {
        self.startup.iter().rposition(|category| category.delay <= steps_off).unwrap_or(0)
    }

    /// The cost of a start after `steps_off`.
    pub fn startup_cost(&self, steps_off: usize) -> f64 {
        self.startup.get(self.startup_category(steps_off)).map_or(0.0, |category| category.cost)
    }

    /// Whether `must_run` or `commitment` holds it on.
    pub(crate) fn is_forced_on(&self, step: usize) -> bool {
        self.must_run[step] || self.commitment[step] == Some(true)
    }

    /// Whether `commitment` holds it off.
    pub(crate) fn is_forced_off(&self, step: usize) -> bool {
        self.commitment[step] == Some(false)
    }

    /// The number of steps that its curve needs to be looked at: one, if it never changes.
    pub(crate) fn curve_steps(&self, steps: usize) -> usize {
        let is_constant = self.cost_curve.iter().all(|point| point.power.is_constant() && point.cost.is_constant());
        if is_constant { 1 } else { steps }
    }
}

/// A unit's run of statuses, with the state before it.
pub(crate) struct History<'a> {
    pub initial: Option<InitialState>,
    pub is_on: &'a [f64],
}

impl History<'_> {
    pub fn on(&self, t: usize) -> bool {
        self.is_on[t] > 0.5
    }

    pub fn was_on(&self, t: usize) -> bool {
        if t > 0 { self.on(t - 1) } else { self.initial.is_some_and(|initial| initial.is_on) }
    }

    pub fn starts(&self, t: usize) -> bool {
        self.on(t) && !self.was_on(t)
    }

    /// How many steps it has been off before this one.
    pub fn steps_off(&self, t: usize) -> usize {
        match (0..t).rev().find(|&earlier| self.on(earlier)) {
            Some(last_on) => t - last_on - 1,
            None => t + self.initial.filter(|initial| !initial.is_on).map_or(0, |initial| initial.steps),
        }
    }
}
