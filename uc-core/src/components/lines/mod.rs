//! Transmission lines. Their limits become rows only as they are needed: see `formulation/flow_limits.rs`.

mod file;
mod results;
mod validate;

use crate::component::{
    Audit, Builder, Checker, Component, Description, Domain, Field, Hooks, NestedOutput, Output, Role, Slot, Value,
    indexes_by_name, list_in, table_in,
};
use crate::diagnostic::Findings;
use crate::instance::keys::{FLOW_PENALTY, LINES, SOURCE_BUS, TARGET_BUS};
use crate::{Model, Result, Scenario, Series};

const SUSCEPTANCE: &str = "Susceptance (S)";
const NORMAL_LIMIT: &str = "Normal flow limit (MW)";
const EMERGENCY_LIMIT: &str = "Emergency flow limit (MW)";

pub(crate) const FLOW: Output = table_in!(line_flow, "Line flow (MW)").in_05("Branch: Base flow (MW)");
const OVERFLOW: Output = table_in!(line_overflow, "Line overflow (MW)").in_05("Branch: Overflow (MW)").overflow();
const NORMAL_PRICE: Output = table_in!(normal_limit_price, "Normal limit shadow price ($/MW)").role(Role::Price);
const EMERGENCY_PRICE: NestedOutput = NestedOutput {
    output: Output::price("Emergency limit shadow price ($/MW)", "emergency_limit_price"),
    inner: |scenario| ("contingency", scenario.contingencies.iter().map(Component::name).collect()),
    slot: Slot { get: |own| &own.emergency_limit_price, get_mut: |own| &mut own.emergency_limit_price },
    csv: ("contingencies", ["line", "contingency"]),
};

/// A transmission line. Its flow is positive from source to target.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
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
        }
    }

    /// Whether it has a limit at any step.
    pub fn is_limited(&self) -> bool {
        self.normal_limit.stored().iter().chain(self.emergency_limit.stored()).any(|limit| limit.is_finite())
    }

    /// Whether it may have no overflow at this step.
    pub(crate) fn is_hard(&self, step: usize) -> bool {
        self.penalty[step] < 0.0
    }

    fn needs_05(&self) -> bool {
        self.penalty.stored().iter().any(|&penalty| penalty < 0.0)
            || self.in_service != true.into()
            || self.phase_shift != 0.0
    }

    pub(crate) fn overflow_price(&self, step: usize) -> f64 {
        self.penalty[step].max(0.0)
    }
}

indexes_by_name!(Line);

impl Component for Line {
    const DESCRIPTION: Description = Description {
        section_05: Some("Branches"),
        ac_keys: &["Tap ratio (p.u.)", "Phase shift (rad)", "Shunt conductance (p.u.)", "Shunt susceptance (p.u.)"],
        is_transmission: true,
        may_produce: false,
        hooks: Hooks {
            list: list_in!(lines),
            nested_tables: &[EMERGENCY_PRICE],
            read_own: file::read,
            write_own: file::write,
            needs_05: |scenario| scenario.lines.iter().any(Self::needs_05),
            repair: warn_of_idle_lines,
            keeps_own_costs: true,
            extract: results::extract,
            write_prices: results::write_prices,
            validate_last: validate::validate,
            ..Hooks::NONE
        },
        ..Description::new(LINES, "line").tables(&[FLOW, OVERFLOW, NORMAL_PRICE])
    };

    fn blank(name: &str) -> Self {
        Self::new(name, "", "", 0.0)
    }

    fn name(&self) -> &str {
        &self.name
    }

    fn fields(&mut self) -> Vec<Field<'_>> {
        let ends = [
            Field::bus(SOURCE_BUS, &mut self.source, "Flow is positive from here."),
            Field::bus(TARGET_BUS, &mut self.target, "Flow is positive to here."),
        ];
        let rest = [
            Field::new("Reactance (ohms)", Value::Optional(&mut self.reactance, Domain::Finite), "Kept, but not used."),
            Field::series(NORMAL_LIMIT, &mut self.normal_limit, Domain::Limit, "The most flow before any contingency.")
                .in_05("Normal flow limit (MVA)"),
            Field::series(
                EMERGENCY_LIMIT,
                &mut self.emergency_limit,
                Domain::Limit,
                "The most flow after a contingency.",
            )
            .in_05("Emergency flow limit (MVA)"),
            Field::series(
                FLOW_PENALTY,
                &mut self.penalty,
                Domain::Finite,
                "The price of overflow. A negative one makes both limits hard.",
            ),
            Field::flags("In service?", &mut self.in_service, "Whether it is in service, and not out for maintenance.")
                .rare(),
            Field::number(
                "DC phase shift (rad)",
                &mut self.phase_shift,
                Domain::Finite,
                "It is taken off the angle that drives the flow.",
            )
            .rare(),
        ];
        ends.into_iter().chain(file::own_fields()).chain(rest).collect()
    }

    fn check(&self, checker: &mut Checker<'_>) {
        checker.value(SUSCEPTANCE, self.susceptance, Domain::Finite);
    }

    fn build(_: &[Self], _: &mut Model, _: &mut Builder<'_>) -> Result<()> {
        Ok(())
    }

    /// Its rules are checked last, when every injection and reserve is in.
    fn validate(&self, _: &mut Audit<'_>) {}
}

fn warn_of_idle_lines(scenario: &mut Scenario, findings: &mut Findings) {
    for line in &scenario.lines {
        if line.susceptance == 0.0 {
            findings.warn(&[LINES, &line.name, SUSCEPTANCE], "it is 0", "the line carries nothing");
        } else if line.source == line.target {
            findings.warn(&[LINES, &line.name, TARGET_BUS], "it is also the source", "the line carries nothing");
        }
        for (key, limit) in [(NORMAL_LIMIT, &line.normal_limit), (EMERGENCY_LIMIT, &line.emergency_limit)] {
            if *limit == 0.0.into() {
                let repair = "in MATPOWER and PSS/E it means no limit: for that, leave the key out";
                findings.warn(&[LINES, &line.name, key], "it is 0, which here means no flow", repair);
            }
        }
    }
}
