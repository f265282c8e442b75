//! What the validator finds, and how it prints.

use std::collections::HashMap;
use std::fmt;

use indexmap::{IndexMap, IndexSet};
use serde::Serialize;
use uc_data::Timing;
use uc_data::text::{number, quoted};

/// The rules that a solution can break.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rule {
    /// A table is missing, has the wrong length or names, or holds what is not a number.
    Shape,
    /// The instance lacks what the check needs: initial states, or a grid with defined flows.
    Instance,
    /// A flag is neither 0 nor 1.
    Binary,
    /// A thermal or profiled unit's output is outside its limits.
    OutputLimits,
    /// Output and reserve rise too fast.
    RampUp,
    /// Output falls too fast.
    RampDown,
    /// Output and reserve are too high at a start.
    StartupLimit,
    /// Output is too high before a stop.
    ShutdownLimit,
    /// A unit stops too soon.
    MinimumUptime,
    /// A unit starts too soon.
    MinimumDowntime,
    /// A unit is off that must run.
    MustRun,
    /// A unit departs from its fixed commitment status.
    CommitmentStatus,
    /// Scenarios disagree on whether a unit is on, or is built.
    SharedCommitment,
    /// Reserve is negative, or held by a unit that is not eligible.
    ReserveLimits,
    /// Flexiramp is offered that the unit could not deliver.
    FlexirampLimits,
    /// A reserve product is short by more than is allowed, or stated.
    ReserveRequirement,
    /// A price-sensitive load is served outside its demand.
    DemandLimits,
    /// A storage unit's rate is outside its limits.
    StorageRate,
    /// A storage unit charges and discharges at once where it may not.
    StorageDirection,
    /// A storage unit's level is outside its limits.
    StorageLevel,
    /// A storage unit's level does not follow from its rates.
    StorageBalance,
    /// More is curtailed than the bus's load.
    CurtailmentLimits,
    /// There is surplus where none is allowed.
    Surplus,
    /// An island's supply and demand differ.
    PowerBalance,
    /// A flow exceeds the normal limit and the stated overflow.
    NormalFlow,
    /// A flow after a contingency exceeds the emergency limit and the stated overflow.
    ContingencyFlow,
    /// A stated cost is not the schedule's.
    Cost,
    /// A stated start, stop, direction, injection or flow is not the schedule's.
    Consistency,
    /// An interface's flow is outside its limits and the stated overflow.
    InterfaceFlow,
    /// The angle across a line is outside its limits.
    AngleLimits,
    /// A candidate runs that is not built, or departs from a decision that was already made.
    Investment,
    /// Any other rule of a component's own; the message says which.
    Component,
    /// A [`Constraint`](crate::Constraint) is broken by more than it may be.
    Constraint,
    /// The loss of a generator cannot be made up within the reserves, the stated shortfall and the emergency limits.
    GeneratorOutage,
}

/// One breach of a rule.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Violation {
    /// What is broken.
    pub rule: Rule,
    /// In which scenario, if there are several.
    pub scenario: Option<String>,
    /// By which unit, bus, line or product.
    pub component: Option<String>,
    /// At which step: from 0 here, and from 1 when printed or serialised.
    #[serde(serialize_with = "from_one")]
    pub step: Option<usize>,
    /// When that step starts, if the instance has a start.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    /// By how much, in the rule's own unit: MW, MWh, money or steps.
    pub amount: f64,
    /// The component and the breach, in words.
    pub message: String,
}

fn from_one<S: serde::Serializer>(step: &(impl Copy + Into<Option<usize>>), serializer: S) -> Result<S::Ok, S::Error> {
    (*step).into().map(|step| step + 1).serialize(serializer)
}

impl fmt::Display for Violation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(scenario) = &self.scenario {
            write!(f, "scenario {}, ", quoted(scenario))?;
        }
        if let Some(step) = self.step {
            write!(f, "{}, ", self.time.clone().unwrap_or_else(|| format!("step {}", step + 1)))?;
        }
        f.write_str(&self.message)
    }
}

/// What a valid schedule may do at a price.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PenaltyKind {
    /// Fixed load is not served.
    Curtailment,
    /// Production is thrown away.
    Surplus,
    /// A line is above its limit.
    Overflow,
    /// A reserve product is short.
    ReserveShortfall,
    /// An interface is beyond a limit.
    InterfaceOverflow,
    /// A [`Constraint`](crate::Constraint) is broken, by an amount in its own unit.
    Constraint,
    /// Load would be shed after the loss of a generator. Each step pays for its worst contingency.
    ContingencyShortfall,
}

/// One miss that the schedule pays for.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Penalty {
    /// What is missed.
    pub kind: PenaltyKind,
    /// In which scenario, if there are several.
    pub scenario: Option<String>,
    /// At which bus, line or product.
    pub component: String,
    /// At which step: from 0 here, and from 1 when printed or serialised.
    #[serde(serialize_with = "from_one")]
    pub step: usize,
    /// By how many MW.
    pub amount: f64,
    /// What it costs, if its scenario comes about.
    pub cost: f64,
}

/// A schedule's cost by kind; the expected cost if there are several scenarios.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Costs {
    /// Output of thermal and profiled units.
    pub production: f64,
    /// Starts.
    pub startup: f64,
    /// Charging and discharging, less the value of what is left at the end.
    pub storage: f64,
    /// Price-sensitive loads, whose revenue is a negative cost.
    pub demand: f64,
    /// Everything in [`Validation::penalties`].
    pub penalties: f64,
    /// Stops.
    pub shutdown: f64,
    /// Fuel, and the price of its emissions.
    pub fuel: f64,
    /// Offers of reserve.
    pub reserves: f64,
    /// The candidates that are built.
    pub investment: f64,
    /// Links, virtual transactions, and components of your own.
    pub other: f64,
}

/// The part of [`Costs`] that a charge goes to.
#[derive(Clone, Copy)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each is described at its field of `Costs`")]
pub enum Account {
    Production,
    Shutdown,
    Fuel,
    Reserves,
    Storage,
    Demand,
    Investment,
    Penalties,
    Other,
}

impl Costs {
    fn parts(mut self) -> [f64; 10] {
        self.parts_mut().map(|part| *part)
    }

    fn parts_mut(&mut self) -> [&mut f64; 10] {
        let Self { production, startup, storage, demand, penalties, shutdown, fuel, reserves, investment, other } =
            self;
        [production, startup, storage, demand, penalties, shutdown, fuel, reserves, investment, other]
    }

    pub(crate) fn of_mut(&mut self, account: Account) -> &mut f64 {
        match account {
            Account::Production => &mut self.production,
            Account::Shutdown => &mut self.shutdown,
            Account::Fuel => &mut self.fuel,
            Account::Reserves => &mut self.reserves,
            Account::Storage => &mut self.storage,
            Account::Demand => &mut self.demand,
            Account::Investment => &mut self.investment,
            Account::Penalties => &mut self.penalties,
            Account::Other => &mut self.other,
        }
    }

    pub(crate) fn add_scaled(&mut self, factor: f64, other: &Self) {
        self.parts_mut().into_iter().zip(other.parts()).for_each(|(part, added)| *part += factor * added);
    }

    /// The size of the sums behind the total, which sets how much rounding it can hold.
    pub(crate) fn turnover(&self) -> f64 {
        self.parts().iter().map(|part| part.abs()).sum()
    }
}

/// The result of [`validate`](crate::validate()). It prints as a short report.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
pub struct Validation {
    pub(crate) violations: Vec<Violation>,
    pub(crate) penalties: Vec<Penalty>,
    pub(crate) costs: Costs,
    pub(crate) timing: Timing,
    /// By scenario and noun, then step.
    pub(crate) supplies: HashMap<(usize, &'static str), Vec<f64>>,
}

impl Validation {
    /// Whether no rule is broken.
    pub fn is_valid(&self) -> bool {
        self.violations.is_empty()
    }

    /// Every breach of a rule.
    pub fn violations(&self) -> &[Violation] {
        &self.violations
    }

    /// Every curtailment, surplus, overflow and reserve shortfall.
    pub fn penalties(&self) -> &[Penalty] {
        &self.penalties
    }

    /// The schedule's cost by kind. It means nothing after a [`Rule::Shape`] violation.
    pub fn costs(&self) -> Costs {
        self.costs
    }

    /// The schedule's whole cost.
    pub fn cost(&self) -> f64 {
        self.costs.parts().iter().sum()
    }

    /// One sentence for each kind of penalty: where, when, how much and at what cost.
    pub fn penalty_notes(&self) -> Vec<String> {
        let mut groups: IndexMap<_, Vec<&Penalty>> = IndexMap::new();
        self.penalties
            .iter()
            .for_each(|penalty| groups.entry((&penalty.scenario, penalty.kind)).or_default().push(penalty));
        groups
            .into_iter()
            .map(|((scenario, kind), group)| penalty_note(scenario.as_deref(), kind, group, self.timing))
            .collect()
    }

    pub(crate) fn reject(&mut self, rule: Rule, message: String) {
        self.violations.push(Violation {
            rule,
            scenario: None,
            component: None,
            step: None,
            time: None,
            amount: 0.0,
            message,
        });
    }
}

fn penalty_note(scenario: Option<&str>, kind: PenaltyKind, mut group: Vec<&Penalty>, timing: Timing) -> String {
    const NAMED: usize = 4;
    let action = match kind {
        PenaltyKind::Curtailment => "curtails load at bus",
        PenaltyKind::Surplus => "throws production away at bus",
        PenaltyKind::Overflow => "overloads line",
        PenaltyKind::ReserveShortfall => "misses reserve",
        PenaltyKind::InterfaceOverflow => "overloads interface",
        PenaltyKind::Constraint => "breaks constraint",
        PenaltyKind::ContingencyShortfall => "would shed load after contingency",
    };
    group.sort_by(|a, b| b.amount.total_cmp(&a.amount));
    let places: IndexSet<&str> = group.iter().map(|penalty| &*penalty.component).collect();
    let named: Vec<String> = places.iter().take(NAMED).map(|place| quoted(place)).collect();
    let more = if places.len() > NAMED { format!(" and {} more", places.len() - NAMED) } else { String::new() };
    let steps: std::collections::BTreeSet<usize> = group.iter().map(|penalty| penalty.step).collect();
    format!(
        "{}the schedule {action} {}{more} at {}, by up to {}{}, at a cost of {:.2}",
        scenario.map_or(String::new(), |scenario| format!("in scenario {}, ", quoted(scenario))),
        named.join(", "),
        timing.when_all(&steps.into_iter().collect::<Vec<_>>()),
        number(group[0].amount),
        if kind == PenaltyKind::Constraint { "" } else { " MW" },
        group.iter().map(|penalty| penalty.cost).sum::<f64>(),
    )
}

impl fmt::Display for Validation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN_PER_RULE: usize = 8;
        if self.is_valid() {
            write!(f, "valid, at a cost of {:.2}", self.cost())?;
            return self.penalty_notes().iter().try_for_each(|note| write!(f, "\nnote: {note}"));
        }
        write!(f, "invalid: {} violation(s)", self.violations.len())?;
        let mut by_rule: IndexMap<Rule, Vec<&Violation>> = IndexMap::new();
        self.violations.iter().for_each(|violation| by_rule.entry(violation.rule).or_default().push(violation));
        for violations in by_rule.values() {
            violations.iter().take(SHOWN_PER_RULE).try_for_each(|violation| write!(f, "\n  {violation}"))?;
            if violations.len() > SHOWN_PER_RULE {
                write!(f, "\n  … and {} more of this kind", violations.len() - SHOWN_PER_RULE)?;
            }
        }
        Ok(())
    }
}

/// The MW, or MWh, by which a limit may be missed.
pub(crate) const TOLERANCE: f64 = 0.01;
