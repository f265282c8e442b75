//! Where a table departs from the keys of an instance file: its names, its units, its defaults and its further columns.

use uc_data::keys::{self, BUS};
use uc_formats::{BALANCE_PENALTY, FLOW_PENALTY, RESERVE_PENALTY};

use super::column::{Column, PerStep, Shape};
use super::table::Table;
use crate::component::{ComponentKind, Domain};
use crate::{Period, Quantity};

pub const SETTINGS: &str = "settings";
pub const BUSES: &str = "buses";
pub const UNITS: &str = "units";
pub const RENEWABLES: &str = "renewables";
pub const STORAGE: &str = "storage";
/// The tables of plants, in the order in which a name is looked for.
pub const PLANTS: [&str; 3] = [UNITS, RENEWABLES, STORAGE];
pub const FUELS: &str = "fuels";
pub const LINES: &str = "lines";
pub const LINKS: &str = "links";
pub const RESERVES: &str = "reserves";
pub const CONSTRAINTS: &str = "constraints";
pub const CURVES: &str = "curves";
pub const TERMS: &str = "terms";
pub const OUTAGES: &str = "outages";

pub const NAME: &str = "Name";
pub const RETIRED: &str = "Retired?";
pub const SCALE: &str = "Scale";
pub const CATEGORY: &str = "Category";
pub const MINIMUM: &str = "Minimum (MW)";
pub const MAXIMUM: &str = "Maximum (MW)";
pub const COST: &str = "Cost ($/MWh)";
pub const NO_LOAD_COST: &str = "No-load cost ($/h)";
pub const FUEL: &str = "Fuel";
pub const HEAT_RATE: &str = "Heat rate (MMBtu/MWh)";
pub const NO_LOAD_FUEL: &str = "No-load fuel (MMBtu/h)";
pub const OUTPUT: &str = "Output (MW)";
pub const POINT_COST: &str = "Cost ($/h)";
pub const POINT_FUEL: &str = "Fuel (MMBtu/h)";
pub const INCREMENTAL_COST: &str = "Incremental cost ($/MWh)";
pub const INCREMENTAL_FUEL: &str = "Incremental heat rate (MMBtu/MWh)";
pub const START_COST: &str = "Start cost ($)";
pub const START_DELAY: &str = "Start delay (h)";
pub const RAMPS: [&str; 2] = ["Ramp up (MW/min)", "Ramp down (MW/min)"];
pub const RATES: [&str; 2] = ["Maximum charge rate (MW)", "Maximum discharge rate (MW)"];
pub const ROUND_TRIP: &str = "Round-trip efficiency";
pub const EFFICIENCIES: [&str; 2] = ["Charge efficiency", "Discharge efficiency"];
pub const FROM: &str = "From";
pub const TO: &str = "To";
pub const LIMIT: &str = "Limit (MW)";
pub const EMERGENCY_LIMIT: &str = "Emergency limit (MW)";
pub const IMPEDANCES: [&str; 3] = ["Reactance (p.u.)", "Susceptance (S)", "Susceptance (p.u.)"];
pub const PRICE: &str = "Price ($/MMBtu)";
pub const LOAD: &str = "Load (MW)";
pub const ZONE: &str = "Zone";
pub const LOAD_SHARE: &str = "Load share";
pub const IN_REAL_TIME: &str = "In real time?";
pub const PERIOD: &str = "Period (h)";
pub const LIMITS: [&str; 2] = ["Minimum", "Maximum"];
pub const PENALTY: &str = "Penalty ($)";
pub const TERM: [&str; 4] = ["Quantity", "Of", CATEGORY, "Factor"];
pub const LAG: &str = "Lag (steps)";
pub const BEFORE: &str = "Before";
pub const TABLE: &str = "Table";

pub const TIME_ZONE: &str = "Time zone";
pub const START: &str = "Start";
pub const SPAN: &str = "Span (h)";
pub const TIME_STEP: &str = "Time step (min)";
pub const LOOK_AHEADS: [&str; 2] = ["Look-ahead (h)", "Real-time look-ahead (h)"];
pub const LOAD_SCALE: &str = "Load scale";
pub const GRID: &str = "Grid";
pub const CREDITS: [&str; 2] = ["Source", "Licence"];
/// Each setting that is the default of a column, with that column.
pub const PENALTIES: [(&str, &str); 2] =
    [("Overflow ($/MWh)", "Flow limit penalty ($/MWh)"), ("Reserve shortfall ($/MWh)", "Shortfall penalty ($/MWh)")];

/// The tables in which several rows may have one name.
pub(super) const PARTS: [(&str, &str); 3] = [
    (CURVES, "A row for each point of a unit's curve. Its costs and its fuel add to those in the unit's own row."),
    (TERMS, "A row for each further term of a constraint."),
    (OUTAGES, "A row for each time that a unit, a store, a line or a link is out or derated."),
];

pub(super) fn table_name(kind: ComponentKind) -> String {
    match (kind.section, kind.type_name) {
        (_, Some("Thermal")) => UNITS.to_owned(),
        (_, Some("Profiled")) => RENEWABLES.to_owned(),
        (keys::STORAGE_UNITS, None) => STORAGE.to_owned(),
        (keys::LINES, None) => LINES.to_owned(),
        (section, None) => section.to_lowercase().replace(' ', "-"),
        (_, Some(_)) => format!("{}s", kind.noun.to_lowercase().replace(' ', "-")),
    }
}

/// Whether other columns stand for this key, or it has no use in a table.
pub(super) fn is_replaced(table: &str, key: &str) -> bool {
    matches!(
        (table, key),
        (UNITS, keys::CURVE_POWER | keys::CURVE_COST | "Fuel curve (MMBtu)")
            | (CONSTRAINTS, "Terms")
            | (LINES, "Investment cost ($)" | "Maximum parallel circuits")
    )
}

/// By table and key: the column's title, and its meaning where the key's speaks of steps.
const RENAMED: &[(&str, &str, &str, &str)] = &[
    (
        SETTINGS,
        "Power balance penalty ($/MW)",
        "Lost load ($/MWh)",
        "The price of shedding load, and of a surplus. A negative one forbids shedding.",
    ),
    (SETTINGS, "Emission price ($/t)", "CO2 price ($/t)", ""),
    (
        BUSES,
        LOAD,
        LOAD,
        "Its load, if no series gives that. Under its zone's series, this is its share unless there are load shares.",
    ),
    (
        UNITS,
        keys::STARTUP_COSTS,
        START_COST,
        "The cost of a start, or of a hot, a warm and a cold one: `100; 250; 400`.",
    ),
    (UNITS, keys::STARTUP_DELAYS, START_DELAY, "With several start costs, the time off from which each applies."),
    (UNITS, "Startup fuel (MMBtu)", "Start fuel (MMBtu)", "What a start burns, for each start cost."),
    (UNITS, keys::RAMP_UP, RAMPS[0], "How fast output can rise."),
    (UNITS, keys::RAMP_DOWN, RAMPS[1], "How fast output can fall."),
    (UNITS, keys::DAILY_STARTS, "Starts per day", "The most starts in a calendar day."),
    (UNITS, keys::DAILY_ENERGY, "Energy per day (MWh)", "The most energy in a calendar day."),
    (
        UNITS,
        keys::INITIAL_STATUS,
        keys::INITIAL_STATUS,
        "The hours on before the span, or the hours off as a negative number. If it is empty, the unit may begin either way.",
    ),
    (
        UNITS,
        keys::INITIAL_POWER,
        keys::INITIAL_POWER,
        "The output before the span. If it is empty, the first step has no ramp.",
    ),
    (RENEWABLES, keys::MIN_POWER, MINIMUM, ""),
    (
        RENEWABLES,
        keys::MAX_POWER,
        MAXIMUM,
        "Its capacity. Its column in `availability` says how much of that it can produce.",
    ),
    (STORAGE, "Maximum level (MWh)", "Energy (MWh)", "The most that it holds."),
    (STORAGE, "Loss factor", "Self-discharge", "The share of the level that is lost in an hour."),
    (LINES, "Normal flow limit (MW)", LIMIT, ""),
    (LINES, "Emergency flow limit (MW)", EMERGENCY_LIMIT, "The most flow after a contingency; by default, its limit."),
    (LINES, keys::SOURCE_BUS, FROM, ""),
    (LINES, keys::TARGET_BUS, TO, ""),
    (LINKS, keys::SOURCE_BUS, FROM, ""),
    (LINKS, keys::TARGET_BUS, TO, ""),
    (LINKS, "Minimum flow (MW)", MINIMUM, ""),
    (LINKS, "Maximum flow (MW)", MAXIMUM, ""),
    (
        CONSTRAINTS,
        PERIOD,
        PERIOD,
        "What one limit covers: `day`, `week`, `month`, `year`, `horizon`, or a number of hours. If it is empty, the limits hold at every moment.",
    ),
    (
        CONSTRAINTS,
        PENALTY,
        PENALTY,
        "The price of a unit of violation, for each hour if there is no period. With none, the limits are hard.",
    ),
];

pub(super) fn adapt(table: &str, column: &mut Column) {
    let key = column.key.unwrap_or_default();
    if let Some(&(.., title, meaning)) = RENAMED.iter().find(|renamed| (renamed.0, renamed.1) == (table, key)) {
        column.title = title.to_owned();
        column.meaning = if meaning.is_empty() { column.meaning } else { meaning };
    }
    match (table, key) {
        (UNITS, keys::RAMP_UP | keys::RAMP_DOWN) => column.per_step = PerStep::ByMinute,
        (UNITS, "Startup trajectory (MW)" | "Shutdown trajectory (MW)") => column.per_step = PerStep::Trajectory,
        (STORAGE, "Loss factor") => column.per_step = PerStep::Decay,
        (CONSTRAINTS, "Minimum" | "Maximum") => column.shape = Shape::Limits,
        (SETTINGS, "Power balance penalty ($/MW)") => column.default = Some(BALANCE_PENALTY),
        (SETTINGS, "Allow surplus?") => column.default = Some(1.0),
        (RESERVES, "Shortfall penalty ($/MW)") => column.default = Some(RESERVE_PENALTY),
        (BUSES, LOAD)
        | (RENEWABLES, "Cost ($/MW)")
        | (STORAGE, "Charge cost ($/MW)" | "Discharge cost ($/MW)" | "Allow simultaneous charging and discharging") => {
            column.default = Some(0.0)
        }
        _ => {}
    }
}

/// The columns that no key has.
pub(super) fn further_columns(table: &Table) -> Vec<Column> {
    use Domain::{Finite, Limit, NotNegative, Positive, PositiveShare};
    let number = |title: &str, domain: Domain, meaning| Column {
        domain: Some(domain),
        ..Column::new(title, Shape::Number, meaning)
    };
    let series =
        |title: &str, domain: Domain, meaning| Column { shape: Shape::Series, ..number(title, domain, meaning) };
    let text = |title: &str, meaning| Column::new(title, Shape::Text, meaning);
    let with_default = |default: f64, column: Column| Column { default: Some(default), ..column };
    let term = || {
        [
            text(
                TERM[0],
                "What is summed: `Output`, `Energy`, `Is on`, `Starts`, `Fuel`, `Emissions`, `Flow`, `Level`, `Stops`, `Charge`, `Discharge` or `Variable`.",
            ),
            Column::new(
                TERM[1],
                Shape::ByName(&[]),
                "Whose, each with its weight if that is not 1: `coal; gas: 0.4`. By default, everyone's.",
            ),
            text(TERM[2], "Or the category whose units count."),
            with_default(1.0, series(TERM[3], Finite, "It multiplies the term.")),
            with_default(0.0, number(LAG, NotNegative, "How many steps earlier the quantity is taken.")),
            Column::new(BEFORE, Shape::Numbers, "With a lag, its values before the span, the latest first."),
        ]
    };
    let mut columns = match &*table.name {
        SETTINGS => vec![
            text(
                TIME_ZONE,
                "The clock of all times: a name such as `America/Chicago`, or an offset such as `UTC-06:00`. With none, every day has 24 hours.",
            ),
            Column::new(START, Shape::Time, "Where a span starts by default, and when series with no dates begin."),
            number(SPAN, Positive, "The default length of a span, in place of a calendar day."),
            number(TIME_STEP, Positive, "The default length of a step, in place of the load's."),
            with_default(
                24.0,
                number(LOOK_AHEADS[0], NotNegative, "How far a simulation's day-ahead market looks past its day."),
            ),
            with_default(1.0, number(LOOK_AHEADS[1], NotNegative, "Likewise each real-time market.")),
            with_default(
                FLOW_PENALTY,
                number(PENALTIES[0].0, Finite, "The default price of overflow. A negative one makes flow limits hard."),
            ),
            with_default(
                RESERVE_PENALTY,
                number(
                    PENALTIES[1].0,
                    Finite,
                    "The default price of a shortfall of reserve. A negative one forbids it.",
                ),
            ),
            with_default(1.0, number(LOAD_SCALE, NotNegative, "It multiplies all load.")),
            text(
                GRID,
                "A MATPOWER, PSS/E or PowerWorld file that the tables add to. By default, the one in their folder.",
            ),
            text(CREDITS[0], "Whom to cite for the data."),
            text(CREDITS[1], "The data's licence."),
        ],
        BUSES => vec![number(
            LOAD_SHARE,
            Finite,
            "Its part of its zone's load, or of the system's, relative to the other buses'.",
        )],
        UNITS => vec![
            with_default(0.0, series(MINIMUM, NotNegative, "The least output while it is on.")),
            series(MAXIMUM, NotNegative, "The greatest output. A unit with a curve has the curve's ends by default."),
            series(COST, Finite, "The cost of its output, apart from fuel."),
            with_default(0.0, series(NO_LOAD_COST, Finite, "What it costs to be on, beside that.")),
            series(HEAT_RATE, Finite, "The fuel for each MWh."),
            with_default(0.0, series(NO_LOAD_FUEL, Finite, "The fuel that it burns to be on, beside that.")),
            Column { sets: &RAMPS, ..number("Ramp (MW/min)", Limit, "How fast output can rise and fall.") },
        ],
        STORAGE => vec![
            Column {
                sets: &RATES,
                ..series("Power (MW)", NotNegative, "The greatest rate of charge and of discharge.")
            },
            with_default(
                1.0,
                series(
                    ROUND_TRIP,
                    PositiveShare,
                    "The share of what it takes in that it gives back. The rest is lost in charging.",
                ),
            ),
        ],
        RESERVES => {
            vec![with_default(1.0, Column::new(IN_REAL_TIME, Shape::Flag, "Whether real-time markets hold it too."))]
        }
        CONSTRAINTS | TERMS => term().into(),
        CURVES => vec![
            series(OUTPUT, NotNegative, "The output at this point."),
            series(POINT_COST, Finite, "The cost there."),
            series(
                INCREMENTAL_COST,
                Finite,
                "Or the cost of each MWh since the point before. At the first point, it is the mean.",
            ),
            series(POINT_FUEL, NotNegative, "The fuel that is burnt there."),
            series(
                INCREMENTAL_FUEL,
                Finite,
                "Or the fuel for each MWh since the point before. At the first point, it is the mean.",
            ),
        ],
        OUTAGES => vec![
            Column::new(FROM, Shape::Time, "When it begins; by default, always before."),
            Column::new(TO, Shape::Time, "When it is over; by default, never."),
            with_default(
                0.0,
                number(
                    MAXIMUM,
                    NotNegative,
                    "What is left meanwhile. A unit that is left with less than its minimum is out.",
                ),
            ),
            text(TABLE, "The table that has the name, if several do."),
            Column::new(RETIRED, Shape::Flag, "In a change, it cancels all outages of this name."),
        ],
        _ => Vec::new(),
    };
    if table.kind.is_some() {
        columns.push(Column::new(RETIRED, Shape::Flag, "It removes the entry."));
    }
    if table.kind.is_some() && table.columns.iter().any(|column| column.unit() == Some("MW")) {
        columns.push(number(
            SCALE,
            Positive,
            "It multiplies the entry's size: its MW, MWh and fixed costs, with its series.",
        ));
    }
    columns
}

/// By table, the columns that most systems fill.
const USUAL: &[(&str, &[&str])] = &[
    (SETTINGS, &[TIME_ZONE, "Lost load ($/MWh)", "CO2 price ($/t)"]),
    (BUSES, &[ZONE, LOAD_SHARE, "Latitude", "Longitude"]),
    (
        UNITS,
        &[
            BUS,
            CATEGORY,
            MINIMUM,
            MAXIMUM,
            COST,
            NO_LOAD_COST,
            FUEL,
            HEAT_RATE,
            START_COST,
            keys::MIN_UPTIME,
            keys::MIN_DOWNTIME,
            "Ramp (MW/min)",
            "Starts per day",
            keys::OUTAGE_RATE,
            keys::REPAIR_TIME,
            keys::INITIAL_STATUS,
            keys::INITIAL_POWER,
        ],
    ),
    (RENEWABLES, &[BUS, CATEGORY, MAXIMUM, COST]),
    (STORAGE, &[BUS, CATEGORY, "Power (MW)", "Energy (MWh)", ROUND_TRIP, "Initial level (MWh)"]),
    (FUELS, &[PRICE, "Emissions (t/MMBtu)"]),
    (LINES, &[FROM, TO, IMPEDANCES[0], LIMIT]),
    (CONSTRAINTS, &[TERM[0], TERM[1], TERM[2], PERIOD, LIMITS[0], LIMITS[1]]),
    (OUTAGES, &[FROM, TO, MAXIMUM]),
];

pub(super) fn put_usual_first(table: &mut Table) {
    let usual = USUAL.iter().find(|usual| usual.0 == table.name).map_or(&[][..], |usual| usual.1);
    let rank = |column: &Column| usual.iter().position(|title| *title == column.title);
    table.columns.iter_mut().for_each(|column| column.is_usual = rank(column).is_some());
    table.columns.sort_by_key(|column| rank(column).unwrap_or(usize::MAX));
}

/// What turns a term of a table into one of an instance. With no period, an amount counts per hour, as t/h. Over a
/// period, a level counts for its hours, so that `Output` is in MWh and `Is on` in hours.
pub fn term_factor(quantity: Quantity, period: Period, step_hours: f64) -> f64 {
    let is_amount = matches!(
        quantity,
        Quantity::Energy | Quantity::Fuel | Quantity::Emissions | Quantity::Starts | Quantity::Stops
    );
    match (is_amount, period == Period::Step) {
        (true, true) => 1.0 / step_hours,
        (false, false) => step_hours,
        _ => 1.0,
    }
}

/// The tables of series.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Load,
    Availability,
    FuelPrices,
    Prices,
    /// Series that cells name.
    Named,
}

impl Source {
    pub const ALL: [Self; 5] = [Self::Load, Self::Availability, Self::FuelPrices, Self::Prices, Self::Named];

    /// Its table, the unit of its columns, and what they are.
    pub fn describe(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Load => ("load", "MW", "The load of each bus or zone, or of the whole `system`."),
            Self::Availability => (
                "availability",
                "MW",
                "The most that each unit can produce. Under `wind (p.u.)` it is a share of the maximum.",
            ),
            Self::FuelPrices => ("fuel-prices", "$/MMBtu", "The price of each fuel."),
            Self::Prices => ("prices", "$/MWh", "The price at which any amount can be bought and sold at each bus."),
            Self::Named => ("series", "", "Any other series. A cell that may vary holds its name, or `0.5 * name`."),
        }
    }

    pub fn table(self) -> &'static str {
        self.describe().0
    }
}
