use uc_data::thermal::History;

use super::tables::VIOLATION;
use super::{Constraint, VALUE};
use crate::component::{At, Audit};
use crate::kinds::lines::tables::FLOW;
use crate::kinds::thermal::tables::{SWITCH_OFF, SWITCH_ON};
use crate::solution::validation::TOLERANCE;
use crate::{Line, PenaltyKind, Rule, ThermalUnit};

/// The share of a sum that rounding in its many terms may add to the tolerance.
const RELATIVE: f64 = 1e-7;

pub(super) fn check(constraint: &Constraint, audit: &mut Audit<'_>) {
    let (scenario, schedule) = (audit.scenario, audit.schedule);
    // Flows and starts need not be stated.
    let sums = constraint.sums(scenario, |table, name| {
        let flows = || Some(audit.flows.as_ref()?.row(scenario.position_of::<Line>(name)?).to_vec());
        let switches = |switches: fn(&History<'_>, usize) -> bool| {
            let initial = scenario.named::<ThermalUnit>(name)?.initial;
            let run = History { initial, is_on: schedule.is_on.get(name)? };
            Some((0..scenario.steps).map(|t| switches(&run, t).into()).collect::<Vec<f64>>())
        };
        match table.key {
            key if key == FLOW.key => flows().unwrap_or_default().into(),
            key if key == SWITCH_ON.key => switches(|run, t| run.starts(t)).unwrap_or_default().into(),
            key if key == SWITCH_OFF.key => switches(|run, t| run.stops(t)).unwrap_or_default().into(),
            _ => audit.series_in(schedule.get(table), name).into(),
        }
    });
    let borrowing = constraint.price_of_borrowing(scenario);
    for span in constraint.spans(scenario) {
        let (mut sum, at) = (0.0, At("constraint", &constraint.name, span.last()));
        for t in span.steps.clone() {
            sum += sums[t];
            audit.stated(
                Rule::Consistency,
                At(at.0, at.1, t),
                audit.keyed(&VALUE),
                span.used + sum,
                TOLERANCE + RELATIVE * sum.abs(),
            );
        }
        let ((borrowed, beyond), rounding) = (span.misses(sum), RELATIVE * sum.abs());
        audit.costs.penalties += borrowing * borrowed;
        let Some(penalty) = constraint.price_of_violation() else {
            let limits = (span.used + span.limits[0].1 - rounding, span.used + span.limits[1].1 + rounding);
            audit.within(Rule::Constraint, at, "the sum", span.used + sum, limits);
            continue;
        };
        audit.costs.penalties +=
            audit.penalise(PenaltyKind::Constraint, &constraint.name, span.last(), beyond, penalty);
        if span.is_finished {
            audit.stated(Rule::Constraint, at, audit.keyed(&VIOLATION), beyond, TOLERANCE + rounding);
        }
    }
}
