//! What describes a grid. Positions must be in range, and each series must have one value or one for every step.

/// A grid over some steps.
#[derive(Clone, Debug)]
pub struct GridData {
    /// The number of steps.
    pub steps: usize,
    /// The buses' names, for errors.
    pub buses: Vec<String>,
    /// The lines.
    pub lines: Vec<Branch>,
    /// The contingencies.
    pub contingencies: Vec<Contingency>,
    /// Whether all buses are one island, with no limit on flows. There must then be no lines.
    pub is_copper_plate: bool,
}

/// A line or a transformer.
#[derive(Clone, Debug)]
pub struct Branch {
    /// Its source and its target bus.
    pub ends: (usize, usize),
    /// In MW per radian.
    pub susceptance: f64,
    /// In radians.
    pub phase_shift: f64,
    /// The most flow before any contingency.
    pub normal_limit: Limit,
    /// The most flow after one.
    pub emergency_limit: Limit,
    /// By step, whether it is out of service. It is empty if it never is.
    pub is_out: Vec<bool>,
}

/// In MW, one value for all steps or one for each. It may be infinite.
#[derive(Clone, Debug)]
pub struct Limit(pub Box<[f64]>);

impl Limit {
    /// Its value at a step.
    #[inline]
    pub fn at(&self, step: usize) -> f64 {
        self.0[step.min(self.0.len() - 1)]
    }
}

/// Lines that are lost together.
#[derive(Clone, Debug)]
pub struct Contingency {
    /// Its name, for errors.
    pub name: String,
    /// The lines that it takes out.
    pub lines: Vec<usize>,
    /// Whether it also changes what some buses inject, so that the grid must rebalance.
    pub changes_injections: bool,
}
