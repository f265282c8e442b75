//! Transmission lines. Their limits become rows only as they are needed: see [`transmission`](crate::transmission).

mod file;
mod results;
mod rows;
pub(crate) mod tables;
mod validate;

use file::SUSCEPTANCE;
use uc_data::Findings;
use uc_data::keys::{FLOW_PENALTY, LINES, SOURCE_BUS, TARGET_BUS};

use crate::component::{
    Audit, Builder, Checker, Component, Description, Domain, Entry, Field, FileContext, Node, Solved, Value,
};
use crate::{Line, Model, Result, Scenario, Schedule};

const MIN_ANGLE: &str = "Minimum angle difference (rad)";
const MAX_ANGLE: &str = "Maximum angle difference (rad)";
const NORMAL_LIMIT: &str = "Normal flow limit (MW)";
const EMERGENCY_LIMIT: &str = "Emergency flow limit (MW)";

impl Component for Line {
    const DESCRIPTION: Description = Description::new(LINES, "line")
        .tables(tables::ALL)
        .in_05("Branches")
        .ac_keys(&["Tap ratio (p.u.)", "Phase shift (rad)", "Shunt conductance (p.u.)", "Shunt susceptance (p.u.)"])
        .never_in_surplus()
        .weighing_its_costs();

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
            Field::number(MIN_ANGLE, &mut self.min_angle, Domain::LowerBound, "A hard limit, before any contingency.")
                .alias("Angle difference min (rad)"),
            Field::number(MAX_ANGLE, &mut self.max_angle, Domain::UpperBound, "A hard limit, before any contingency.")
                .alias("Angle difference max (rad)"),
        ];
        ends.into_iter().chain(file::custom_fields()).chain(rest).collect()
    }

    fn read_custom(&mut self, entry: &mut Entry<'_>, file: FileContext) {
        file::read(self, entry, file);
    }

    fn write_custom(&self, key: &str, file: FileContext) -> Option<Node<'_>> {
        file::write(self, key, file)
    }

    fn check(&self, checker: &mut Checker<'_>) {
        checker.value(SUSCEPTANCE, self.susceptance, Domain::Finite);
        checker.not_above((MIN_ANGLE, &self.min_angle.into()), (MAX_ANGLE, &self.max_angle.into()));
    }

    fn repair(all: &mut Vec<Self>, _: &Scenario, findings: &mut Findings) {
        all.iter_mut().for_each(|line| warn_if_idle(line, findings));
    }

    fn build(all: &[Self], _: &mut Model, builder: &mut Builder<'_>) -> Result<()> {
        rows::limit_angles(all, builder)
    }

    fn report(_: &[Self], solved: &Solved<'_>, schedule: &mut Schedule) -> Result<f64> {
        results::report(solved, schedule)
    }

    /// Its rules are checked last, when every injection and reserve is in.
    fn validate(&self, _: &mut Audit<'_>) {}

    fn validate_links(_: &[Self], audit: &mut Audit<'_>) {
        validate::validate(audit);
    }
}

fn warn_if_idle(line: &mut Line, findings: &mut Findings) {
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
    // The angle is worked out from the flow, so it is unknown across a line that carries nothing.
    if line.has_angle_limit() && (line.susceptance == 0.0 || line.source == line.target) {
        let key = if line.max_angle.is_finite() { MAX_ANGLE } else { MIN_ANGLE };
        findings.warn(&[LINES, &line.name, key], "the line carries nothing", "its limits on the angle are ignored");
        (line.min_angle, line.max_angle) = (f64::NEG_INFINITY, f64::INFINITY);
    }
}
