use crate::Series;

/// A transmission line. Its flow is positive from source to target.
#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    /// Unique among the lines.
    pub name: String,
    /// The name of the bus that it leaves.
    pub source: String,
    /// The name of the bus that it reaches.
    pub target: String,
    /// In MW per radian. It may be negative. At zero, the line carries nothing.
    pub susceptance: f64,
    /// Kept for other tools; flows do not use it.
    pub reactance: Option<f64>,
    /// The most flow before any contingency.
    pub normal_limit: Series,
    /// The most flow after a contingency.
    pub emergency_limit: Series,
    /// The price of flow above either limit. A negative one makes both hard.
    pub penalty: Series,
    /// Whether it is in service. Islands, flows and contingencies follow each step's topology.
    pub in_service: Series<bool>,
    /// In radians: the flow is the susceptance times the angle across the line less this.
    pub phase_shift: f64,
    /// In radians, a hard limit on the angle from source to target, before any contingency.
    pub min_angle: f64,
    /// Likewise the greatest angle.
    pub max_angle: f64,
}

impl Line {
    /// A line with no limits, and the default penalty.
    pub fn new(
        name: impl Into<String>,
        source: impl Into<String>,
        target: impl Into<String>,
        susceptance: f64,
    ) -> Self {
        Self {
            name: name.into(),
            source: source.into(),
            target: target.into(),
            susceptance,
            reactance: None,
            normal_limit: f64::INFINITY.into(),
            emergency_limit: f64::INFINITY.into(),
            penalty: 5000.0.into(),
            in_service: true.into(),
            phase_shift: 0.0,
            min_angle: f64::NEG_INFINITY,
            max_angle: f64::INFINITY,
        }
    }

    /// Whether it has a limit at any step.
    pub fn is_limited(&self) -> bool {
        self.normal_limit.stored().iter().chain(self.emergency_limit.stored()).any(|limit| limit.is_finite())
    }

    /// Whether the angle across it has a limit.
    pub fn has_angle_limit(&self) -> bool {
        self.min_angle.is_finite() || self.max_angle.is_finite()
    }

    /// Whether it may have no overflow at this step.
    pub fn is_hard(&self, step: usize) -> bool {
        self.penalty[step] < 0.0
    }

    /// The price of overflow, which is 0 where that is forbidden.
    pub fn overflow_price(&self, step: usize) -> f64 {
        self.penalty[step].max(0.0)
    }
}
