use uc_data::thermal::{AT_POINT, History};

use super::tables::{
    IS_BUILT, IS_ON, PRODUCTION, PRODUCTION_COST, RESERVE_COST, SHUTDOWN_COST, STARTUP_COST, SWITCH_OFF, SWITCH_ON,
};
use super::validate_extras::{check_floors, check_fuel, check_non_spinning, check_trajectory};
use crate::component::{At, Audit};
use crate::kinds::investment::validate::check_decision;
use crate::kinds::reserves::validate::check_offer;
use crate::solution::validation::TOLERANCE;
use crate::{InitialState, Reserve, ReserveKind, Rule, ThermalUnit};

pub(super) fn validate(unit: &ThermalUnit, audit: &mut Audit<'_>) {
    let (is_on, output) = (audit.series(&IS_ON), audit.series(&PRODUCTION));
    let [spinning, down] = [ReserveKind::Spinning, ReserveKind::Down].map(|kind| {
        let products = audit.scenario.reserves.iter().filter(|product| product.kind == kind);
        products
            .map(|r| (r, audit.nested_series(audit.schedule.spinning_reserve.get(&r.name), &unit.name)))
            .collect::<Vec<_>>()
    });
    let mut before = unit.initial.unwrap_or(InitialState::off(1)).before(is_on[0] > 0.5);
    for t in 0..audit.scenario.steps {
        let (at, on) = (At("unit", &unit.name, t), is_on[t] > 0.5);
        audit.check_flag(at, IS_ON.key, is_on[t]);
        check_status(audit, unit, at, on, before);
        check_output(audit, unit, at, on, before, output[t], Held::at(&spinning, t));
        check_footroom(audit, unit, at, on, before, output[t], Held::at(&down, t));
        check_response_times(audit, at, &spinning, unit.ramp_up);
        check_response_times(audit, at, &down, unit.ramp_down);
        if audit.scenario.shutdown_limit_includes_reserve && t > 0 && before.is_on && !on {
            let (what, held) = ("output with reserve before the stop", Held::at(&spinning, t - 1).all);
            if held > 0.0 {
                let limit = ("the shutdown limit", unit.shutdown_limit_at(t));
                audit.at_most(Rule::ShutdownLimit, at, what, before.power + held, limit);
            }
        }
        price(audit, unit, at, on, before, output[t]);
        before = before.then(on, output[t]);
    }
    let run = History { initial: unit.initial, is_on };
    let is_built = check_decision(audit, &IS_BUILT, unit.investment);
    for t in (0..audit.scenario.steps).filter(|&t| !is_built && run.on(t)) {
        audit.violate(Rule::Investment, audit.at(t), 1.0, "it is on, but is not built".to_owned());
    }
    if unit.shutdown_cost != 0.0 {
        let stops: Vec<f64> = (0..audit.scenario.steps).map(|t| unit.shutdown_cost * f64::from(run.stops(t))).collect();
        audit.charge_to(&SHUTDOWN_COST, &stops, |_| 1.0);
    }
    check_floors(audit, unit, &run, output);
    check_fuel(audit, unit, is_on, output);
    check_non_spinning(audit, unit, is_on, is_built);
    check_offer(audit, &unit.reserve_offer, &RESERVE_COST);
    let trajectory = check_trajectory(audit, unit, &run);
    audit.inject_unit(&unit.bus, |t| output[t] + trajectory.get(t).unwrap_or(&0.0), |_| 0.0);
}

/// A unit's reserve in one direction, at one step.
#[derive(Clone, Copy)]
struct Held {
    all: f64,
    /// The part that counts against the step's ramp: that of the products with no response time.
    ramped: f64,
}

impl Held {
    fn at(products: &[(&Reserve, &[f64])], t: usize) -> Self {
        let untimed = products.iter().filter(|(product, _)| product.response_minutes.is_none());
        Self { all: products.iter().map(|(_, held)| held[t]).sum(), ramped: untimed.map(|(_, held)| held[t]).sum() }
    }
}

/// Products with the same response time share what the unit can ramp in it.
fn check_response_times(audit: &mut Audit<'_>, at: At<'_>, products: &[(&Reserve, &[f64])], ramp_limit: f64) {
    for (nth, (product, _)) in products.iter().enumerate() {
        let is_alike = |other: &&(&Reserve, &[f64])| other.0.response_minutes == product.response_minutes;
        if !products[..nth].iter().any(|other| is_alike(&other)) {
            let held = products.iter().filter(is_alike).map(|(_, held)| held[at.2]).sum();
            let most =
                ("its ramp in the response time", product.within_response(ramp_limit, audit.scenario.step_minutes));
            audit.at_most(Rule::ReserveLimits, at, "reserve", held, most);
        }
    }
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
    if on && !unit.in_service[at.2] {
        audit.violate(Rule::CommitmentStatus, at, 1.0, "it is on, but is out of service".to_owned());
    }
    let (rule, minimum) =
        if on { (Rule::MinimumDowntime, unit.min_downtime) } else { (Rule::MinimumUptime, unit.min_uptime) };
    if on != before.is_on && before.steps < minimum && unit.in_service[at.2] {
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
    held: Held,
) {
    let (t, reserve, reach) = (at.2, held.ramped, output + held.ramped);
    let name = |reserve: f64| if reserve == 0.0 { "output" } else { "output with reserve" };
    let (least, most) = if on { (unit.min_power(t), unit.max_power(t)) } else { (0.0, 0.0) };
    audit.at_least(Rule::OutputLimits, at, "output", output, ("the minimum", least));
    audit.at_most(
        Rule::OutputLimits,
        at,
        name(held.all),
        output + held.all,
        (if on { "the maximum" } else { "an off unit's maximum" }, most),
    );
    match (before.is_on, on) {
        (true, true) => {
            let rise = if reserve == 0.0 { "the rise in output" } else { "the rise in output with reserve" };
            audit.at_most(Rule::RampUp, at, rise, reach - before.power, ("the ramp up limit", unit.ramp_up_at(t)));
            audit.at_most(
                Rule::RampDown,
                at,
                "the fall in output",
                before.power - output,
                ("the ramp down limit", unit.ramp_down_at(at.2)),
            );
        }
        (false, true) => {
            audit.at_most(Rule::StartupLimit, at, name(reserve), reach, ("the startup limit", unit.startup_limit_at(t)))
        }
        (true, false) => {
            audit.at_most(
                Rule::ShutdownLimit,
                at,
                "output before the stop",
                before.power,
                ("the shutdown limit", unit.shutdown_limit_at(t)),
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
    held: Held,
) {
    let footroom = if on { output - unit.min_power(at.2) } else { 0.0 };
    audit.at_most(Rule::ReserveLimits, at, "downward reserve", held.all, ("the footroom", footroom.max(0.0)));
    if on && before.is_on && held.ramped > 0.0 {
        let fall = before.power - output + held.ramped;
        audit.at_most(
            Rule::RampDown,
            at,
            "the fall in output with reserve",
            fall,
            ("the ramp down limit", unit.ramp_down_at(at.2)),
        );
    }
}

fn price(audit: &mut Audit<'_>, unit: &ThermalUnit, at: At<'_>, on: bool, before: InitialState, output: f64) {
    let squared = unit.quadratic_cost[at.2];
    let production = if on { curve_cost(unit, at.2, output) + squared * output * output } else { 0.0 };
    let reached = unit.startup.iter().take_while(|category| category.delay <= before.steps).last();
    let startup = if on && !before.is_on { reached.unwrap_or(&unit.startup[0]).cost } else { 0.0 };
    let steepest = unit.segments(at.2).map(|segment| segment.slope.abs()).fold(0.0, f64::max);
    audit.stated_cost(at, audit.keyed(&PRODUCTION_COST), production, steepest + 2.0 * squared * output.abs());
    audit.stated_cost(at, audit.keyed(&STARTUP_COST), startup, 0.0);
    audit.costs.production += production;
    audit.costs.startup += startup;
}

/// Interpolates between the curve's points. Of several points at the output, the cheapest counts.
fn curve_cost(unit: &ThermalUnit, t: usize, output: f64) -> f64 {
    let output = output.max(unit.min_power(t)).min(unit.max_power(t));
    let points = || unit.cost_curve.iter().map(|point| (point.power[t], point.cost[t]));
    let between = points().zip(points().skip(1)).find(|(left, right)| left.0 < output && output < right.0);
    let interpolated =
        between.map(|(left, right)| left.1 + (right.1 - left.1) * (output - left.0) / (right.0 - left.0));
    let at_output = points().filter(|point| (point.0 - output).abs() <= AT_POINT).map(|point| point.1);
    at_output.chain(interpolated).fold(f64::INFINITY, f64::min)
}
