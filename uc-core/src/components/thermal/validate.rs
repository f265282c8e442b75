use super::{IS_ON, PRODUCTION, PRODUCTION_COST, STARTUP_COST, SWITCH_OFF, SWITCH_ON};
use crate::component::Audit;
use crate::validate::TOLERANCE;
use crate::validate::audit::At;
use crate::{InitialState, ReserveKind, Rule, ThermalUnit};

pub(super) fn validate(unit: &ThermalUnit, audit: &mut Audit<'_>) {
    let (is_on, output) = (audit.series(&IS_ON), audit.series(&PRODUCTION));
    let [held, held_down] = [ReserveKind::Spinning, ReserveKind::Down].map(|kind| {
        let products = audit.scenario.reserves.iter().filter(|product| product.kind == kind);
        products
            .map(|r| audit.nested_series(audit.schedule.spinning_reserve.get(&r.name), &unit.name))
            .collect::<Vec<_>>()
    });
    let total = |held: &[&[f64]], t: usize| held.iter().map(|series| series[t]).sum::<f64>();
    let mut before = unit.initial.unwrap_or(InitialState::off(1));
    for t in 0..audit.scenario.steps {
        let (at, on) = (At("unit", &unit.name, t), is_on[t] > 0.5);
        audit.check_flag(at, IS_ON.key, is_on[t]);
        check_status(audit, unit, at, on, before);
        check_output(audit, unit, at, on, before, output[t], total(&held, t));
        check_footroom(audit, unit, at, on, before, output[t], total(&held_down, t));
        if audit.scenario.shutdown_limit_includes_reserve && t > 0 && before.is_on && !on && total(&held, t - 1) > 0.0 {
            let (what, reach) = ("output with reserve before the stop", before.power + total(&held, t - 1));
            audit.at_most(Rule::ShutdownLimit, at, what, reach, ("the shutdown limit", unit.shutdown_limit));
        }
        price(audit, unit, at, on, before, output[t]);
        let steps = if on == before.is_on { before.steps + 1 } else { 1 };
        before = InitialState { is_on: on, steps, power: output[t], brief_hours: 0.0 };
    }
    audit.inject(&unit.bus, |t| output[t]);
}

fn check_status(audit: &mut Audit<'_>, unit: &ThermalUnit, at: At<'_>, on: bool, before: InitialState) {
    let state = |on: bool| if on { "on" } else { "off" };
    if unit.must_run[at.2] && !on {
        audit.violate(Rule::MustRun, at, 1.0, "it is off, but must run".to_owned());
    }
    if unit.commitment[at.2] == Some(!on) {
        audit.violate(
            Rule::CommitmentStatus,
            at,
            1.0,
            format!("it is {}, but is committed to be {}", state(on), state(!on)),
        );
    }
    let (rule, minimum) =
        if on { (Rule::MinimumDowntime, unit.min_downtime) } else { (Rule::MinimumUptime, unit.min_uptime) };
    if on != before.is_on && before.steps < minimum {
        let message = format!(
            "it goes {} after {} step(s) {}, but the minimum is {minimum}",
            state(on),
            before.steps,
            state(!on)
        );
        audit.violate(rule, at, (minimum - before.steps) as f64, message);
    }
    audit.stated(Rule::Consistency, at, audit.keyed(&SWITCH_ON), (on && !before.is_on).into(), TOLERANCE);
    audit.stated(Rule::Consistency, at, audit.keyed(&SWITCH_OFF), (!on && before.is_on).into(), TOLERANCE);
}

fn check_output(
    audit: &mut Audit<'_>,
    unit: &ThermalUnit,
    at: At<'_>,
    on: bool,
    before: InitialState,
    output: f64,
    reserve: f64,
) {
    let (t, reach) = (at.2, output + reserve);
    let reach_name = if reserve == 0.0 { "output" } else { "output with reserve" };
    let (least, most) = if on { (unit.min_power(t), unit.max_power(t)) } else { (0.0, 0.0) };
    audit.at_least(Rule::OutputLimits, at, "output", output, ("the minimum", least));
    audit.at_most(
        Rule::OutputLimits,
        at,
        reach_name,
        reach,
        (if on { "the maximum" } else { "an off unit's maximum" }, most),
    );
    match (before.is_on, on) {
        (true, true) => {
            let rise = if reserve == 0.0 { "the rise in output" } else { "the rise in output with reserve" };
            audit.at_most(Rule::RampUp, at, rise, reach - before.power, ("the ramp up limit", unit.ramp_up));
            audit.at_most(
                Rule::RampDown,
                at,
                "the fall in output",
                before.power - output,
                ("the ramp down limit", unit.ramp_down),
            );
        }
        (false, true) => {
            audit.at_most(Rule::StartupLimit, at, reach_name, reach, ("the startup limit", unit.startup_limit))
        }
        (true, false) => {
            audit.at_most(
                Rule::ShutdownLimit,
                at,
                "output before the stop",
                before.power,
                ("the shutdown limit", unit.shutdown_limit),
            );
        }
        (false, false) => {}
    }
}

fn check_footroom(
    audit: &mut Audit<'_>,
    unit: &ThermalUnit,
    at: At<'_>,
    on: bool,
    before: InitialState,
    output: f64,
    reserve: f64,
) {
    let footroom = if on { output - unit.min_power(at.2) } else { 0.0 };
    audit.at_most(Rule::ReserveLimits, at, "downward reserve", reserve, ("the footroom", footroom.max(0.0)));
    if on && before.is_on && reserve > 0.0 {
        let fall = before.power - output + reserve;
        audit.at_most(
            Rule::RampDown,
            at,
            "the fall in output with reserve",
            fall,
            ("the ramp down limit", unit.ramp_down),
        );
    }
}

fn price(audit: &mut Audit<'_>, unit: &ThermalUnit, at: At<'_>, on: bool, before: InitialState, output: f64) {
    let production = if on { curve_cost(unit, at.2, output) } else { 0.0 };
    let reached = unit.startup.iter().take_while(|category| category.delay <= before.steps).last();
    let startup = if on && !before.is_on { reached.unwrap_or(&unit.startup[0]).cost } else { 0.0 };
    let steepest = unit.segments(at.2).map(|segment| segment.slope.abs()).fold(0.0, f64::max);
    audit.stated_cost(at, audit.keyed(&PRODUCTION_COST), production, steepest);
    audit.stated_cost(at, audit.keyed(&STARTUP_COST), startup, 0.0);
    audit.costs.production += production;
    audit.costs.startup += startup;
}

/// Interpolates between the curve's own points, which the instance has already made convex.
fn curve_cost(unit: &ThermalUnit, t: usize, output: f64) -> f64 {
    let mut points = unit.cost_curve.iter().map(|point| (point.power[t], point.cost[t]));
    let mut left = points.next().unwrap_or_default();
    for right in points {
        if output <= left.0 {
            break;
        }
        if output < right.0 {
            return left.1 + (right.1 - left.1) * (output - left.0) / (right.0 - left.0);
        }
        left = right;
    }
    left.1
}
