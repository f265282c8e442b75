use crate::component::{Checker, Domain, Field, LARGEST, Shape, Value};
use crate::kinds::forced_outages;
use crate::kinds::investment;
use crate::kinds::reserves::offers;
use crate::{ReserveKind, ThermalUnit};
use uc_data::keys::*;
use uc_data::text::{at_step, number, quoted};

const FUEL: &str = "Fuel";
const FUEL_CURVE: &str = "Fuel curve (MMBtu)";
const STARTUP_FUEL: &str = "Startup fuel (MMBtu)";
const STARTUP_TRAJECTORY: &str = "Startup trajectory (MW)";
const HOURS: Shape = Shape::new("number ≥ 0", "1", r#"{"type": ["number", "null"], "minimum": 0}"#);
const POWERS: Shape = Shape::new(
    "list of series ≥ 0",
    "",
    r#"{"type": "array", "minItems": 1, "items": {"type": ["number", "array"], "minimum": 0, "items": {"type": "number", "minimum": 0}}}"#,
);
const COSTS: Shape = Shape::new(
    "list of series",
    "",
    r#"{"type": "array", "minItems": 1, "items": {"type": ["number", "array"], "items": {"type": "number"}}}"#,
);
const START_COSTS: Shape =
    Shape::new("list of numbers", "[0]", r#"{"type": ["array", "null"], "minItems": 1, "items": {"type": "number"}}"#);
const DELAYS: Shape = Shape::new(
    "list of numbers ≥ 0",
    "[1]",
    r#"{"type": ["array", "null"], "minItems": 1, "items": {"type": "number", "minimum": 0}}"#,
);
const STATUS: Shape = Shape {
    entry_schema: r#"{"dependentRequired": {"Initial status (h)": ["Initial power (MW)"], "Initial power (MW)": ["Initial status (h)"]}}"#,
    ..Shape::new(
        "number, or \"unknown\"",
        "none",
        r#"{"anyOf": [{"type": ["number", "null"], "not": {"const": 0}}, {"const": "unknown"}]}"#,
    )
};
const POWER: Shape = Shape::new(
    "number ≥ 0, or \"unknown\"",
    "none",
    r#"{"anyOf": [{"type": ["number", "null"], "minimum": 0}, {"const": "unknown"}]}"#,
);
pub(super) fn fields(unit: &mut ThermalUnit) -> Vec<Field<'_>> {
    let (powers, costs) = unit.cost_curve.iter_mut().map(|point| (&mut point.power, &mut point.cost)).unzip();
    let mut fields = vec![
        Field::bus(BUS, &mut unit.bus, "Where it is."),
        Field::new(
            CURVE_POWER,
            Value::Custom(POWERS, powers, Domain::NotNegative),
            "The outputs at the curve's points, from minimum to maximum.",
        )
        .required(),
        Field::new(CURVE_COST, Value::Custom(COSTS, costs, Domain::Finite), "The cost of a step at each point.")
            .required(),
        Field::quadratic_cost(&mut unit.quadratic_cost),
        Field::custom(STARTUP_COSTS, START_COSTS, "The cost of a start in each category."),
        Field::custom(STARTUP_DELAYS, DELAYS, "The time off from which each category applies."),
        Field::custom(MIN_UPTIME, HOURS, "The shortest time on, rounded up to whole steps."),
        Field::custom(MIN_DOWNTIME, HOURS, "The shortest time off, rounded up to whole steps."),
        Field::number(
            RAMP_UP,
            &mut unit.ramp_up,
            Domain::Limit,
            "The most that output and reserve exceed the last step's output.",
        ),
        Field::number(RAMP_DOWN, &mut unit.ramp_down, Domain::Limit, "The most that output falls in a step."),
        Field::number(
            STARTUP_LIMIT,
            &mut unit.startup_limit,
            Domain::Limit,
            "The most output and reserve in the step of a start.",
        ),
        Field::number(
            SHUTDOWN_LIMIT,
            &mut unit.shutdown_limit,
            Domain::Limit,
            "The most output in the step before a stop.",
        ),
        Field::new(
            DAILY_STARTS,
            Value::Optional(&mut unit.max_daily_starts, Domain::Limit),
            "The most starts in each calendar day, or with no dates in each 24 hours. It is read as a constraint.",
        ),
        Field::new(
            DAILY_ENERGY,
            Value::Optional(&mut unit.max_daily_energy, Domain::Limit),
            "Likewise the most energy.",
        ),
        Field::custom(
            INITIAL_STATUS,
            STATUS,
            "The hours on, or the hours off as a negative number. A solve needs it. If it is unknown, the first step has no start and no stop.",
        ),
        Field::custom(
            INITIAL_POWER,
            POWER,
            "The output before the first step. A solve needs it. If it is unknown, the first step has no ramp.",
        ),
        Field::new(
            "Initial maximum power (MW)",
            Value::Optional(&mut unit.max_power_before, Domain::NotNegative),
            "The maximum output before the first step, if a derate begins or ends there.",
        ),
        Field::flags(MUST_RUN, &mut unit.must_run, "Whether it must be on.").rare(),
        Field::new(COMMITMENT, Value::Statuses(&mut unit.commitment), "True for on, false for off, and null for free."),
        Field::flags(
            IN_SERVICE,
            &mut unit.in_service,
            "False during an outage, which obeys no ramp, shutdown limit or minimum uptime.",
        )
        .rare(),
        Field::names(ELIGIBILITY, &mut unit.reserves, &[RESERVES], "The reserve products that it may provide."),
        Field::category(&mut unit.category),
        Field::flags(
            PROVIDES_SPINNING,
            &mut unit.provides_spinning,
            "From format 0.2: the steps at which it may hold spinning reserve.",
        )
        .rare(),
        Field::number("Shutdown cost ($)", &mut unit.shutdown_cost, Domain::Finite, "The cost of a stop.").rare(),
        Field::number(
            "Startup floor (MW)",
            &mut unit.startup_floor,
            Domain::NotNegative,
            "The least output in the step of a start.",
        )
        .rare(),
        Field::number(
            "Shutdown floor (MW)",
            &mut unit.shutdown_floor,
            Domain::NotNegative,
            "The least output in the step before a stop that its data does not force.",
        )
        .rare(),
        Field::new(
            STARTUP_TRAJECTORY,
            Value::Numbers(&mut unit.startup_trajectory, Domain::NotNegative),
            "What it injects in the steps just before its first step on.",
        ),
        Field::new(
            "Shutdown trajectory (MW)",
            Value::Numbers(&mut unit.shutdown_trajectory, Domain::NotNegative),
            "What it injects from its first step off.",
        ),
        Field::new(
            FUEL,
            Value::OptionalName(&mut unit.fuel, &[FUELS]),
            "What it burns, and pays for on top of its costs.",
        ),
        Field::new(
            FUEL_CURVE,
            Value::SeriesList(&mut unit.fuel_curve, Domain::NotNegative),
            "What it burns in a step at each point of its cost curve.",
        ),
        Field::new(
            STARTUP_FUEL,
            Value::Numbers(&mut unit.startup_fuel, Domain::NotNegative),
            "What a start of each category burns.",
        ),
        Field::number(
            "Non-spinning reserve capacity (MW)",
            &mut unit.non_spinning_capacity,
            Domain::NotNegative,
            "The most non-spinning reserve while it is off and free to start, over all products.",
        )
        .rare(),
    ];
    fields.extend(investment::fields(&mut unit.investment).into_iter().chain(offers::fields(&mut unit.reserve_offer)));
    fields.extend(forced_outages::fields(&mut unit.forced_outages));
    fields
}

pub(super) fn check(unit: &ThermalUnit, checker: &mut Checker<'_>) {
    let flexiramps = checker.scenario.reserves.iter().filter(|product| product.kind == ReserveKind::Flexiramp);
    if flexiramps.filter(|product| unit.reserves.contains(&product.name)).count() > 1 {
        checker.error(ELIGIBILITY, "it names two flexiramp products", "a unit can provide only one");
    }
    check_curve(unit, checker);
    check_fuel(unit, checker);
    offers::check(&unit.reserve_offer, &unit.reserves, checker);
    let (length, downtime) = (unit.startup_trajectory.len() + unit.shutdown_trajectory.len(), unit.min_downtime.max(1));
    if length > downtime {
        let message = format!("the two trajectories take {length} steps, but the minimum downtime is {downtime}");
        checker.error(STARTUP_TRAJECTORY, message, "shorten them, or lengthen the downtime");
    }
    if unit.startup.is_empty() {
        checker.error(STARTUP_COSTS, "the list is empty", "give at least one cost, or leave it out");
    }
    unit.startup.iter().for_each(|category| checker.value(STARTUP_COSTS, category.cost, Domain::Finite));
    if let Some(initial) = unit.initial {
        checker.value(INITIAL_POWER, initial.power, Domain::NotNegative);
        if initial.steps == 0 && initial.brief_hours == 0.0 {
            checker.error(
                INITIAL_STATUS,
                "zero is neither on nor off",
                "give the hours on, or the hours off as a negative number",
            );
        }
    }
}

fn check_curve(unit: &ThermalUnit, checker: &mut Checker<'_>) {
    if unit.cost_curve.is_empty() {
        checker.error(CURVE_POWER, "the curve has no point", "give at least one, for a fixed output");
    }
    let steps = unit.curve_steps(checker.scenario.steps);
    for step in 0..steps {
        let when = || at_step(steps == 1, step);
        if let Some(fall) = unit.segments(step).find(|segment| segment.width < 0.0) {
            let message =
                format!("the curve falls from {} to {}{}", number(fall.end - fall.width), number(fall.end), when());
            return checker.error(CURVE_POWER, message, "list the points from least to greatest output");
        }
        let costs_are_numbers = unit.cost_curve.iter().all(|point| point.cost[step].abs() <= LARGEST);
        if let Some(cliff) = unit.segments(step).find(|segment| costs_are_numbers && segment.slope.abs() > LARGEST) {
            let message = format!("the cost per MW is above 1e12 in size near {} MW{}", number(cliff.end), when());
            return checker.error(CURVE_POWER, message, "remove one of the two points there");
        }
    }
}

fn check_fuel(unit: &ThermalUnit, checker: &mut Checker<'_>) {
    let burnt = &unit.fuel_curve;
    if unit.fuel.is_none() && !(burnt.is_empty() && unit.startup_fuel.is_empty()) {
        return checker.error(FUEL, "the unit burns fuel, but names none", format!("name one from {}", quoted(FUELS)));
    }
    let lists = [
        (FUEL_CURVE, burnt.len(), unit.cost_curve.len(), "point(s) of the cost curve"),
        (STARTUP_FUEL, unit.startup_fuel.len(), unit.startup.len(), "startup cost(s)"),
    ];
    if let Some((key, given, needed, what)) = lists.into_iter().find(|list| list.1 != 0 && list.1 != list.2) {
        return checker.error(key, format!("it has {given} value(s), for {needed} {what}"), "give one for each");
    }
    let jumps = |k: usize, t: usize| {
        unit.cost_curve[k].power[t] == unit.cost_curve[k - 1].power[t] && burnt[k][t] != burnt[k - 1][t]
    };
    if let Some(k) = (1..burnt.len()).find(|&k| (0..checker.scenario.steps).any(|t| jumps(k, t))) {
        checker.error(
            FUEL_CURVE,
            format!("points {k} and {} have the same output, but not the same fuel", k + 1),
            "make them equal",
        );
    }
}
