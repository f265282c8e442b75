use uc_data::keys::{BUS, REACTIVE_LIMITS};
use uc_data::text::number;

use crate::component::{Checker, Domain, Field, Value};
use crate::kinds::reserves::offers;
use crate::kinds::{forced_outages, investment, reserves};
use crate::{Conversion, StorageUnit};

pub const MIN_LEVEL: &str = "Minimum level (MWh)";
pub const MAX_LEVEL: &str = "Maximum level (MWh)";
pub const SIMULTANEOUS: &str = "Allow simultaneous charging and discharging";
const CYCLIC: &str = "Cyclic?";
const APPARENT_LIMIT: &str = "Apparent power limit (MVA)";
pub const LOSS_FACTOR: &str = "Loss factor";
pub const INITIAL_LEVEL: &str = "Initial level (MWh)";
pub const FINAL_MIN_LEVEL: &str = "Last period minimum level (MWh)";
pub const FINAL_MAX_LEVEL: &str = "Last period maximum level (MWh)";

/// The keys of one direction of a storage unit.
pub struct Direction {
    pub cost: &'static str,
    pub efficiency: &'static str,
    pub min_rate: &'static str,
    pub max_rate: &'static str,
}

pub const CHARGE: Direction = Direction {
    cost: "Charge cost ($/MW)",
    efficiency: "Charge efficiency",
    min_rate: "Minimum charge rate (MW)",
    max_rate: "Maximum charge rate (MW)",
};
pub const DISCHARGE: Direction = Direction {
    cost: "Discharge cost ($/MW)",
    efficiency: "Discharge efficiency",
    min_rate: "Minimum discharge rate (MW)",
    max_rate: "Maximum discharge rate (MW)",
};

pub fn fields(unit: &mut StorageUnit) -> Vec<Field<'_>> {
    let mut fields = vec![
        Field::bus(BUS, &mut unit.bus, "Where it is."),
        Field::series(MIN_LEVEL, &mut unit.min_level, Domain::NotNegative, "The least level."),
        Field::series(MAX_LEVEL, &mut unit.max_level, Domain::Limit, "The greatest level; `Infinity` for none.")
            .required(),
        Field::number(INITIAL_LEVEL, &mut unit.initial_level, Domain::NotNegative, "The level before the first step."),
        Field::new(
            FINAL_MIN_LEVEL,
            Value::Optional(&mut unit.final_min_level, Domain::NotNegative),
            "A further limit at the last step.",
        )
        .at_end(),
        Field::new(
            FINAL_MAX_LEVEL,
            Value::Optional(&mut unit.final_max_level, Domain::Limit),
            "A further limit at the last step.",
        )
        .at_end(),
        Field::series(
            LOSS_FACTOR,
            &mut unit.loss_factor,
            Domain::Share,
            "The share of the level that is lost in a step.",
        ),
        Field::flags(SIMULTANEOUS, &mut unit.allows_simultaneous, "Whether both rates may be above zero."),
    ];
    for (Conversion { min_rate, max_rate, efficiency, cost }, keys) in
        [(&mut unit.charge, CHARGE), (&mut unit.discharge, DISCHARGE)]
    {
        fields.extend([
            Field::series(keys.cost, cost, Domain::Finite, "The cost of the rate.").required(),
            Field::series(
                keys.efficiency,
                efficiency,
                Domain::PositiveShare,
                "The share of the energy that is not lost.",
            ),
            Field::series(keys.min_rate, min_rate, Domain::NotNegative, "The least rate other than zero."),
            Field::series(keys.max_rate, max_rate, Domain::NotNegative, "The greatest rate.").required(),
        ]);
    }
    let ([least, most, old_least, old_most], reactive) =
        (REACTIVE_LIMITS, "A limit on q. It matters only beside an apparent power limit.");
    fields.extend([
        Field::series(
            "Inflow (MW)",
            &mut unit.inflow,
            Domain::NotNegative,
            "What flows in by itself. Any part may be spilled.",
        )
        .rare(),
        Field::new(
            CYCLIC,
            Value::Switch(&mut unit.is_cyclic),
            "Whether the level before the first step is the last step's.",
        )
        .rare(),
        Field::number("End value ($/MWh)", &mut unit.end_value, Domain::Finite, "What the last step's level earns.")
            .rare()
            .at_end(),
        reserves::eligibility(&mut unit.reserves),
        Field::category(&mut unit.category),
        Field::number(
            APPARENT_LIMIT,
            &mut unit.apparent_limit,
            Domain::Limit,
            "The most of √((discharge − charge)² + q²), with q its reactive output.",
        ),
        Field::number(least, &mut unit.min_reactive, Domain::LowerBound, reactive).alias(old_least).rare(),
        Field::number(most, &mut unit.max_reactive, Domain::UpperBound, reactive).alias(old_most).rare(),
    ]);
    fields.extend(investment::fields(&mut unit.investment).into_iter().chain(offers::fields(&mut unit.reserve_offer)));
    fields.extend(forced_outages::fields(&mut unit.forced_outages));
    fields
}

pub fn check(unit: &StorageUnit, checker: &mut Checker<'_>) {
    checker.not_above((MIN_LEVEL, &unit.min_level), (MAX_LEVEL, &unit.max_level));
    reserves::check_eligibility(&unit.reserves, checker);
    offers::check(&unit.reserve_offer, &unit.reserves, checker);
    if unit.apparent_limit.is_finite() {
        checker.not_above(
            (REACTIVE_LIMITS[0], &unit.min_reactive.into()),
            (REACTIVE_LIMITS[1], &unit.max_reactive.into()),
        );
        if unit.least_reactive() > unit.apparent_limit {
            let [limit, least] = [unit.apparent_limit, unit.least_reactive()].map(number);
            let message = format!("it is {limit}, but the reactive output is at least {least} in size");
            checker.error(APPARENT_LIMIT, message, "raise it, or widen the limits on reactive power");
        }
    }
    if unit.is_cyclic && unit.max_level.stored().iter().any(|most| most.is_infinite()) {
        checker.error(CYCLIC, "it could start from any level, however high", format!("give a finite \"{MAX_LEVEL}\""));
    }
    for (way, keys) in [(&unit.charge, CHARGE), (&unit.discharge, DISCHARGE)] {
        checker.not_above((keys.min_rate, &way.min_rate), (keys.max_rate, &way.max_rate));
    }
}
