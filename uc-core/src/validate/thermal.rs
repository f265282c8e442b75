use super::{At, Audit, Rule, TOLERANCE};
use crate::solution::table_keys as keys;
use crate::text::number;
use crate::{InitialState, ThermalUnit};

impl Audit<'_> {
    pub(super) fn check_thermal_units(&mut self) {
        for unit in &self.scenario.thermal_units {
            let (is_on, output) =
                (self.series(&self.schedule.is_on, &unit.name), self.series(&self.schedule.production, &unit.name));
            let held: Vec<&[f64]> =
                self.schedule.spinning_reserve.values().map(|table| self.series(table, &unit.name)).collect();
            let mut before = unit.initial.unwrap_or(InitialState::off(1));
            for t in 0..self.scenario.steps {
                let at = At("unit", &unit.name, t);
                self.check_flag(at, keys::is_on, is_on[t]);
                let on = is_on[t] > 0.5;
                self.check_status(unit, at, on, before);
                self.check_output(unit, at, on, before, output[t], held.iter().map(|series| series[t]).sum());
                self.price(unit, at, on, before, output[t]);
                self.inject(&unit.bus, t, output[t]);
                before = InitialState {
                    is_on: on,
                    steps: if on == before.is_on { before.steps + 1 } else { 1 },
                    power: output[t],
                    brief_hours: 0.0,
                };
            }
        }
    }

    pub(super) fn check_flag(&mut self, at: At<'_>, key: &str, value: f64) {
        let distance = value.abs().min((value - 1.0).abs());
        if distance > 1e-4 {
            self.violate(Rule::Binary, at, distance, format!("\"{key}\" is {}, not 0 or 1", number(value)));
        }
    }

    fn check_status(&mut self, unit: &ThermalUnit, at: At<'_>, on: bool, before: InitialState) {
        let state = |on: bool| if on { "on" } else { "off" };
        if unit.must_run[at.2] && !on {
            self.violate(Rule::MustRun, at, 1.0, "it is off, but must run".to_owned());
        }
        if unit.commitment[at.2] == Some(!on) {
            self.violate(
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
            self.violate(rule, at, (minimum - before.steps) as f64, message);
        }
        self.stated(
            Rule::Consistency,
            at,
            (keys::switch_on, &self.schedule.switch_on),
            (on && !before.is_on).into(),
            TOLERANCE,
        );
        self.stated(
            Rule::Consistency,
            at,
            (keys::switch_off, &self.schedule.switch_off),
            (!on && before.is_on).into(),
            TOLERANCE,
        );
    }

    fn check_output(
        &mut self,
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
        self.at_least(Rule::OutputLimits, at, "output", output, ("the minimum", least));
        self.at_most(
            Rule::OutputLimits,
            at,
            reach_name,
            reach,
            (if on { "the maximum" } else { "an off unit's maximum" }, most),
        );
        match (before.is_on, on) {
            (true, true) => {
                let rise = if reserve == 0.0 { "the rise in output" } else { "the rise in output with reserve" };
                self.at_most(Rule::RampUp, at, rise, reach - before.power, ("the ramp up limit", unit.ramp_up));
                self.at_most(
                    Rule::RampDown,
                    at,
                    "the fall in output",
                    before.power - output,
                    ("the ramp down limit", unit.ramp_down),
                );
            }
            (false, true) => {
                self.at_most(Rule::StartupLimit, at, reach_name, reach, ("the startup limit", unit.startup_limit))
            }
            (true, false) => {
                self.at_most(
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

    fn price(&mut self, unit: &ThermalUnit, at: At<'_>, on: bool, before: InitialState, output: f64) {
        let production = if on { curve_cost(unit, at.2, output) } else { 0.0 };
        let reached = unit.startup.iter().take_while(|category| category.delay <= before.steps).last();
        let startup = if on && !before.is_on { reached.unwrap_or(&unit.startup[0]).cost } else { 0.0 };
        let steepest = unit.segments(at.2).map(|segment| segment.slope.abs()).fold(0.0, f64::max);
        self.stated_cost(at, (keys::production_cost, &self.schedule.production_cost), production, steepest);
        self.stated_cost(at, (keys::startup_cost, &self.schedule.startup_cost), startup, 0.0);
        self.costs.production += production;
        self.costs.startup += startup;
    }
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
