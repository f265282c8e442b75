use crate::{CalendarUnit, Term};

pub(super) const CONSTRAINTS: &str = "Constraints";
pub(super) const TERMS: &str = "Terms";
pub(super) const PERIOD: &str = "Period (h)";
pub(super) const MINIMUM: &str = "Minimum";
pub(super) const MAXIMUM: &str = "Maximum";

/// Limits on a sum of results, in each step or each period: an energy budget, an emission cap, an inertia floor.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// Unique among the constraints.
    pub name: String,
    /// What is summed.
    pub terms: Vec<Term>,
    /// The time over which one row sums.
    pub period: Period,
    /// One value for all rows, one for each, or none.
    pub minimum: Vec<f64>,
    /// Likewise.
    pub maximum: Vec<f64>,
    /// The price of a unit of violation. With none, or a negative one, the limits are hard.
    pub penalty: Option<f64>,
    /// Whether it stands for one constraint for each member. An instance holds those, named `name: member`.
    pub is_for_each: bool,
    /// In a part of a longer horizon, the hours of that before the first step.
    pub(super) earlier_hours: f64,
    /// Likewise the hours after the last step.
    pub(super) later_hours: f64,
    /// What the earlier hours have used of the first period's limits, if that is known.
    pub(super) used: Option<f64>,
    /// What the later hours are expected to use of the last period's limits, if that is known.
    pub(super) later_use: Option<f64>,
    /// The periods whose sum has this price in place of a share of the limits. Only a study's solves have any.
    pub(super) tolls: Vec<(usize, f64)>,
    /// The periods whose share takes in at least this range of sums. Only a study's pricing has any.
    pub(super) taken: Vec<(usize, f64, f64)>,
}

impl Constraint {
    /// A hard constraint with no limits yet.
    pub fn new(name: impl Into<String>, terms: impl IntoIterator<Item = Term>, period: Period) -> Self {
        Self {
            name: name.into(),
            terms: terms.into_iter().collect(),
            period,
            minimum: Vec::new(),
            maximum: Vec::new(),
            penalty: None,
            is_for_each: false,
            earlier_hours: 0.0,
            later_hours: 0.0,
            used: None,
            later_use: None,
            tolls: Vec::new(),
            taken: Vec::new(),
        }
    }

    /// With this minimum for every row.
    #[must_use]
    pub fn at_least(self, minimum: f64) -> Self {
        Self { minimum: vec![minimum], ..self }
    }

    /// With this maximum for every row.
    #[must_use]
    pub fn at_most(self, maximum: f64) -> Self {
        Self { maximum: vec![maximum], ..self }
    }

    pub(crate) fn price_of_violation(&self) -> Option<f64> {
        self.penalty.filter(|&penalty| penalty >= 0.0)
    }
}

/// The time over which one row of a [`Constraint`] sums.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Period {
    /// Each step is a row.
    Step,
    /// So many hours, one after another from the start. The last may be shorter.
    Hours(f64),
    /// Each day, week, month or year of the scenario's clock. The first and the last may be shorter. With no
    /// [start](crate::Scenario::start), a day is 24 hours from the first step, and the others are an error.
    Calendar(CalendarUnit),
    /// All steps are one row.
    Horizon,
}
