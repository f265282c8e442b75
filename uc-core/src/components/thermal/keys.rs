use crate::component::LARGEST;
use crate::component::{Checker, Domain, Field, Shape, Value};
use crate::instance::keys::{BUS, RESERVES};
use crate::text::{at_step, number};
use crate::{ReserveKind, Series, ThermalUnit};

pub const CURVE_POWER: &str = "Production cost curve (MW)";
pub const CURVE_COST: &str = "Production cost curve ($)";
pub const STARTUP_COSTS: &str = "Startup costs ($)";
pub const STARTUP_DELAYS: &str = "Startup delays (h)";
pub const MIN_UPTIME: &str = "Minimum uptime (h)";
pub const MIN_DOWNTIME: &str = "Minimum downtime (h)";
pub const RAMP_UP: &str = "Ramp up limit (MW)";
pub const RAMP_DOWN: &str = "Ramp down limit (MW)";
pub const STARTUP_LIMIT: &str = "Startup limit (MW)";
pub const SHUTDOWN_LIMIT: &str = "Shutdown limit (MW)";
pub const INITIAL_STATUS: &str = "Initial status (h)";
pub const INITIAL_POWER: &str = "Initial power (MW)";
pub const MUST_RUN: &str = "Must run?";
pub const COMMITMENT: &str = "Commitment status";
pub const IN_SERVICE: &str = "In service?";
pub const DAILY_STARTS: &str = "Maximum daily starts";
pub const DAILY_ENERGY: &str = "Maximum daily energy (MWh)";
pub const QUADRATIC_COST: &str = "Quadratic cost ($/MW^2)";
/// The value of an initial status or power that the data does not give.
pub const UNKNOWN: &str = "unknown";
pub const ELIGIBILITY: &str = "Reserve eligibility";
pub const PROVIDES_SPINNING: &str = "Provides spinning reserves?";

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
const DAILY: Shape = Shape { default: "none", ..HOURS };

pub(super) fn fields(unit: &mut ThermalUnit) -> Vec<Field<'_>> {
    let (powers, costs) = unit.cost_curve.iter_mut().map(|point| (&mut point.power, &mut point.cost)).unzip();
    vec![
        Field::bus(BUS, &mut unit.bus, "Where it is."),
        Field::new(
            CURVE_POWER,
            Value::Own(POWERS, powers, Domain::NotNegative),
            "The outputs at the curve's points, from minimum to maximum.",
        )
        .required(),
        Field::new(CURVE_COST, Value::Own(COSTS, costs, Domain::Finite), "The cost of a step at each point.")
            .required(),
        quadratic_cost(&mut unit.quadratic_cost),
        Field::own(STARTUP_COSTS, START_COSTS, "The cost of a start in each category."),
        Field::own(STARTUP_DELAYS, DELAYS, "The time off from which each category applies."),
        Field::own(MIN_UPTIME, HOURS, "The shortest time on, rounded up to whole steps."),
        Field::own(MIN_DOWNTIME, HOURS, "The shortest time off, rounded up to whole steps."),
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
        Field::own(
            DAILY_STARTS,
            DAILY,
            "The most starts in each 24 hours from the first step. It is read as a constraint.",
        ),
        Field::own(DAILY_ENERGY, DAILY, "Likewise the most energy."),
        Field::own(
            INITIAL_STATUS,
            STATUS,
            "The hours on, or the hours off as a negative number. A solve needs it. If it is unknown, the first step has no start and no stop.",
        ),
        Field::own(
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
    ]
}

/// The key that thermal units, profiled units and links share.
pub(crate) fn quadratic_cost(field: &mut Series) -> Field<'_> {
    Field::series(QUADRATIC_COST, field, Domain::NotNegative, "Times its power squared, on top of its other costs.")
        .rare()
}

pub(super) fn needs_05(unit: &ThermalUnit) -> bool {
    unit.quadratic_cost != 0.0.into()
        || unit.in_service != true.into()
        || unit.max_power_before.is_some()
        || unit.initial.is_some_and(|initial| !initial.has_power())
}

pub(super) fn check(unit: &ThermalUnit, checker: &mut Checker<'_>) {
    let flexiramps = checker.scenario.reserves.iter().filter(|product| product.kind == ReserveKind::Flexiramp);
    if flexiramps.filter(|product| unit.reserves.contains(&product.name)).count() > 1 {
        checker.error(ELIGIBILITY, "it names two flexiramp products", "a unit can provide only one");
    }
    check_curve(unit, checker);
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
