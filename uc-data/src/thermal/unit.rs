use super::initial::InitialState;
use crate::{ForcedOutages, Investment, ReserveOffer, Series};

/// A generator that is switched on and off. Power is in MW, costs and ramps are per step, and times are in steps.
#[derive(Clone, Debug, PartialEq)]
pub struct ThermalUnit {
    /// Unique among the thermal and profiled units.
    pub name: String,
    /// The name of its bus.
    pub bus: String,
    /// Its cost while on, from minimum to maximum output.
    pub cost_curve: Vec<CurvePoint>,
    /// Times its output squared, a cost on top of the curve.
    pub quadratic_cost: Series,
    /// What a start costs, from the shortest downtime to the longest.
    pub startup: Vec<StartupCategory>,
    /// What a stop costs. All scenarios have the first one's.
    pub shutdown_cost: f64,
    /// The name of the [`Fuel`](crate::Fuel) that it burns. It pays for that, and for what that emits, on top of its other costs.
    pub fuel: Option<String>,
    /// The MMBtu in a step at each point of the cost curve. It is empty if only starts burn fuel.
    pub fuel_curve: Vec<Series>,
    /// The MMBtu for a start of each category. It is empty if starts burn none.
    pub startup_fuel: Vec<f64>,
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
    /// The least output in the step of a start, as PyPSA's ramp limits imply.
    pub startup_floor: f64,
    /// The least output in the step before a stop, unless the unit is out of service or off by its data.
    pub shutdown_floor: f64,
    /// In time order, the MW that it injects just before its first step on. That power is fixed and free, and gives no reserve.
    pub startup_trajectory: Vec<f64>,
    /// Likewise from its first step off.
    pub shutdown_trajectory: Vec<f64>,
    /// The most starts in each 24 hours from the first step. An instance holds this as a constraint.
    pub max_daily_starts: Option<f64>,
    /// Likewise the most MWh.
    pub max_daily_energy: Option<f64>,
    /// Whether it must be on.
    pub must_run: Series<bool>,
    /// Whether it must be on, must be off, or is free.
    pub commitment: Series<Option<bool>>,
    /// False during an outage, which takes it off whatever its ramp, its shutdown limit and its minimum uptime.
    pub in_service: Series<bool>,
    /// Its state before the first step. A model needs it.
    pub initial: Option<InitialState>,
    /// The names of the reserve products that it may provide.
    pub reserves: Vec<String>,
    /// The reserve that it can give while it is off and free to start, to all its non-spinning products together.
    pub non_spinning_capacity: f64,
    /// Its prices and caps for reserve.
    pub reserve_offer: ReserveOffer,
    /// What makes it a candidate.
    pub investment: Investment,
    /// How often it breaks down.
    pub forced_outages: ForcedOutages,
    /// A label, such as "Wind", for constraints, tables and the report.
    pub category: Option<String>,
    /// Its maximum output before the first step, if a derate begins or ends there.
    pub max_power_before: Option<f64>,
    /// The steps at which it may provide its spinning products.
    pub provides_spinning: Series<bool>,
    /// Statuses that a study has settled. Unlike `commitment`, they leave a unit that is off able to hold reserve.
    pub settled: Series<Option<bool>>,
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
            quadratic_cost: 0.0.into(),
            startup: vec![StartupCategory { delay: 1, cost: 0.0 }],
            shutdown_cost: 0.0,
            fuel: None,
            fuel_curve: Vec::new(),
            startup_fuel: Vec::new(),
            min_uptime: 1,
            min_downtime: 1,
            ramp_up: f64::INFINITY,
            ramp_down: f64::INFINITY,
            startup_limit: f64::INFINITY,
            shutdown_limit: f64::INFINITY,
            startup_floor: 0.0,
            shutdown_floor: 0.0,
            startup_trajectory: Vec::new(),
            shutdown_trajectory: Vec::new(),
            max_daily_starts: None,
            max_daily_energy: None,
            must_run: false.into(),
            commitment: None.into(),
            in_service: true.into(),
            initial: None,
            reserves: Vec::new(),
            non_spinning_capacity: 0.0,
            reserve_offer: ReserveOffer::default(),
            investment: Investment::default(),
            forced_outages: ForcedOutages::default(),
            category: None,
            max_power_before: None,
            provides_spinning: true.into(),
            settled: None.into(),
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

    /// The cost of a step at its least output, by its curve alone.
    pub fn min_power_cost(&self, step: usize) -> f64 {
        self.cost_curve.first().map_or(0.0, |point| point.cost[step])
    }

    /// The position in [`startup`](Self::startup) of the category that a start after `steps_off` pays.
    pub fn startup_category(&self, steps_off: usize) -> usize {
        self.startup.iter().rposition(|category| category.delay <= steps_off).unwrap_or(0)
    }

    /// The cost of a start after `steps_off`.
    pub fn startup_cost(&self, steps_off: usize) -> f64 {
        self.startup.get(self.startup_category(steps_off)).map_or(0.0, |category| category.cost)
    }

    /// Whether it injects anything while it starts or stops.
    pub fn has_trajectory(&self) -> bool {
        !self.startup_trajectory.is_empty() || !self.shutdown_trajectory.is_empty()
    }

    /// The number of steps that its curve needs to be looked at: one, if it never changes.
    pub fn curve_steps(&self, steps: usize) -> usize {
        let is_constant = self.cost_curve.iter().all(|point| point.power.is_constant() && point.cost.is_constant());
        if is_constant { 1 } else { steps }
    }
}
