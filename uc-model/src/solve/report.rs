use std::fmt;
use std::time::Duration;

/// Why a solve stopped. Whether it has a solution is another question: see [`SolveReport::objective`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Termination {
    /// The gap was reached.
    Optimal,
    /// No point is feasible.
    Infeasible,
    /// The objective can improve without end.
    Unbounded,
    /// One of the two above; the solver did not find out which.
    InfeasibleOrUnbounded,
    /// The time ran out.
    TimeLimit,
    /// The node limit was reached, or a raw limit on solutions, iterations or the objective.
    WorkLimit,
    /// The solver ran out of memory.
    MemoryLimit,
    /// The interrupt flag or the monitor stopped it.
    Interrupted,
    /// The solver gave up on the numbers.
    NumericalTrouble,
}

impl fmt::Display for Termination {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Optimal => "optimal",
            Self::Infeasible => "infeasible",
            Self::Unbounded => "unbounded",
            Self::InfeasibleOrUnbounded => "infeasible or unbounded",
            Self::TimeLimit => "time limit",
            Self::WorkLimit => "work limit",
            Self::MemoryLimit => "memory limit",
            Self::Interrupted => "interrupted",
            Self::NumericalTrouble => "numerical trouble",
        })
    }
}

/// How a solve went. Values and duals are read from the [`Model`](crate::Model).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SolveReport {
    /// Why it stopped.
    pub termination: Termination,
    /// The objective of the best solution, if one was found.
    pub objective: Option<f64>,
    /// A proven bound on the optimum: below it when minimising, above it when maximising.
    pub bound: Option<f64>,
    /// The simplex iterations.
    pub iterations: u64,
    /// The wall time.
    pub time: Duration,
}

impl SolveReport {
    /// The [relative gap](relative_gap), if there is both a solution and a bound.
    pub fn gap(&self) -> Option<f64> {
        Some(relative_gap(self.objective?, self.bound?))
    }
}

/// `|objective − bound| / |objective|`, or zero if they differ by at most 10⁻⁶.
pub fn relative_gap(objective: f64, bound: f64) -> f64 {
    let distance = (objective - bound).abs();
    if distance <= 1e-6 { 0.0 } else { distance / objective.abs() }
}
