use std::fmt;

use serde::{Deserialize, Serialize};

/// Why a solve ended. There may be a schedule after any but `Infeasible`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// The schedule is secure, and proven to be within the gap.
    Optimal,
    /// A study ran to its end with a secure schedule, which is not proven to be within the gap.
    Feasible,
    /// The time ran out.
    TimeLimit,
    /// It was interrupted, a raw option ended it early, or the solver gave up after a schedule was found.
    Interrupted,
    /// There is no schedule.
    Infeasible,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::TimeLimit => "time limit",
            Self::Interrupted => "interrupted",
            Self::Infeasible => "infeasible",
        })
    }
}

/// How a solve went: what `uc solve --json` prints, and what a solution file keeps under `Summary`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// Why it ended.
    pub status: Status,
    /// The schedule's cost, if there is one.
    pub objective: Option<f64>,
    /// A proven bound on the cost of every secure schedule.
    pub bound: Option<f64>,
    /// `|objective − bound| / |objective|`, if the schedule is secure.
    pub gap: Option<f64>,
    /// Whether there is a schedule that meets every flow limit, with its overflow, under exact flows.
    pub secure: bool,
    /// The most MW by which the schedule overloads a line or an interface, and pays the penalty for it.
    #[serde(default)]
    pub max_overflow_mw: Option<f64>,
    /// How many contingencies the schedule is not held to: see [`Instance::skipped_contingencies`](crate::Instance::skipped_contingencies).
    #[serde(default)]
    pub skipped_contingencies: Option<usize>,
    /// The MMBtu of fuel that are burnt, if any unit has a fuel. With scenarios, this is the expected value.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fuel_mmbtu: Option<f64>,
    /// Likewise the tonnes that are emitted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub emissions_t: Option<f64>,
    /// How many times the solver was called.
    pub rounds: usize,
    /// How many flow limits the model holds as rows.
    pub flow_limits: usize,
    /// Where the time went.
    pub seconds: Seconds,
    /// Whether the model was changed after it was built, so that the objective may not be the instance's cost.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub edited: bool,
    /// How the schedule's prices were made, if it has any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prices: Option<PriceRule>,
    /// How the cost and the bound closed in, at a few dozen moments. A rolling horizon has none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub convergence: Vec<Milestone>,
    /// What went wrong without ending the solve, such as a false bound that was discarded.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// How the decomposition solved each kind of block. A study gives those of its first solve.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocks: Vec<Blocks>,
    /// Why the default method had to do without the decomposition, if it had to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub slow_path: Option<String>,
}

/// The blocks of one kind that the decomposition solved in the same way.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Blocks {
    /// Such as `thermal unit`.
    pub kind: String,
    /// How they were solved.
    pub method: BlockMethod,
    /// How many there are.
    pub count: usize,
    /// The row or variable that kept the first of them from a faster method.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cause: Option<String>,
}

/// How the best point of a block is found at given prices, from the fastest way to the slowest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BlockMethod {
    /// It is a single variable, which goes to one end of its range.
    Interval,
    /// By a dynamic program.
    DynamicProgram,
    /// Likewise, with prices on the rows that the program does not enforce.
    PricedRows,
    /// By the solver.
    Solver,
}

impl fmt::Display for Blocks {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let method = match self.method {
            BlockMethod::Interval => "by their bounds",
            BlockMethod::DynamicProgram => "by dynamic program",
            BlockMethod::PricedRows => "by dynamic program with priced rows",
            BlockMethod::Solver => "by the solver",
        };
        write!(f, "{} {}{} {method}", self.count, self.kind, if self.count == 1 { "" } else { "s" })?;
        self.cause.iter().try_for_each(|cause| write!(f, " ({cause})"))
    }
}

/// What was known at one moment of a solve.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Milestone {
    /// Since the model began to be built.
    pub seconds: f64,
    /// The cost of the best secure schedule.
    pub objective: Option<f64>,
    /// The best proven bound.
    pub bound: Option<f64>,
}

impl Summary {
    /// Of no work at all.
    pub(crate) fn new(status: Status) -> Self {
        let (objective, bound, gap, seconds) = Default::default();
        Self {
            status,
            objective,
            bound,
            gap,
            secure: false,
            max_overflow_mw: None,
            skipped_contingencies: None,
            fuel_mmbtu: None,
            emissions_t: None,
            warnings: Vec::new(),
            blocks: Vec::new(),
            slow_path: None,
            rounds: 0,
            flow_limits: 0,
            seconds,
            edited: false,
            prices: None,
            convergence: Vec::new(),
        }
    }

    /// Counts the work of one part of a study.
    pub(crate) fn add_work(&mut self, part: &Self) {
        (self.rounds, self.flow_limits) = (self.rounds + part.rounds, self.flow_limits + part.flow_limits);
        self.warnings.extend_from_slice(&part.warnings);
        if self.blocks.is_empty() {
            self.blocks.clone_from(&part.blocks);
        }
        self.slow_path = self.slow_path.take().or_else(|| part.slow_path.clone());
        self.seconds.build += part.seconds.build;
        self.seconds.solve += part.seconds.solve;
        self.seconds.screen += part.seconds.screen;
    }
}

/// The kinds of [`Pricing`](crate::Pricing).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum PriceRule {
    /// Locational marginal prices.
    Lmp,
    /// Approximate extended locational marginal prices.
    Aelmp,
    /// Convex hull prices.
    ConvexHull,
}

impl fmt::Display for PriceRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Lmp => "LMP",
            Self::Aelmp => "approximate extended LMP",
            Self::ConvexHull => "convex hull price",
        })
    }
}

/// Wall time by phase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Seconds {
    /// Reading the instance. Only the program fills it in.
    pub read: f64,
    /// Building the model, adding flow limits to it, and reducing it for the solver.
    pub build: f64,
    /// In the solver, and in the decomposition.
    pub solve: f64,
    /// Computing flows and looking for overloads.
    pub screen: f64,
    /// All of these, and the work between them.
    pub total: f64,
}
