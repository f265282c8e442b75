//! The names of the sections of an instance file, and of the keys that more than their own kind's code names.

#![allow(missing_docs, reason = "each constant is its own text")]

pub const SOURCE: &str = "SOURCE";
pub const LICENSE: &str = "LICENSE";

pub const PARAMETERS: &str = "Parameters";
pub const VERSION: &str = "Version";
pub const HORIZON_HOURS: &str = "Time horizon (h)";
pub const HORIZON_MINUTES: &str = "Time horizon (min)";
pub const TIME_STEP: &str = "Time step (min)";
pub const START_TIME: &str = "Start time";
pub const SCENARIO_NAME: &str = "Scenario name";

pub const BUSES: &str = "Buses";
pub const GENERATORS: &str = "Generators";
pub const STORAGE_UNITS: &str = "Storage units";
pub const PRICE_SENSITIVE_LOADS: &str = "Price-sensitive loads";
pub const LINES: &str = "Transmission lines";
pub const RESERVES: &str = "Reserves";
pub const CONTINGENCIES: &str = "Contingencies";
/// The order of a file's sections. Any others follow.
pub const SECTION_ORDER: [&str; 7] =
    [BUSES, GENERATORS, STORAGE_UNITS, PRICE_SENSITIVE_LOADS, LINES, RESERVES, CONTINGENCIES];

pub const TYPE: &str = "Type";
pub const BUS: &str = "Bus";
pub const SOURCE_BUS: &str = "Source bus";
pub const TARGET_BUS: &str = "Target bus";
pub const FLOW_PENALTY: &str = "Flow limit penalty ($/MW)";

/// A unit's limits on reactive power, and their earlier spellings.
pub const REACTIVE_LIMITS: [&str; 4] = [
    "Minimum reactive power (MVAr)",
    "Maximum reactive power (MVAr)",
    "Reactive power min (MVAr)",
    "Reactive power max (MVAr)",
];

/// More than a leap year in steps of one minute.
pub const MOST_STEPS: usize = 1_000_000;

/// The sections of the built-in units that a contingency may name.
pub const UNIT_SECTIONS: &[&str] = &[GENERATORS, STORAGE_UNITS];

pub const ELIGIBILITY: &str = "Reserve eligibility";
pub const LINKS: &str = "Links";
pub const FUELS: &str = "Fuels";

// Of thermal units.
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
/// The value of an initial status or power that the data does not give.
pub const UNKNOWN: &str = "unknown";
pub const PROVIDES_SPINNING: &str = "Provides spinning reserves?";

// Of thermal and profiled units.
pub const OUTAGE_RATE: &str = "Forced outage rate";
pub const REPAIR_TIME: &str = "Repair time (h)";

// Of profiled units.
pub const MIN_POWER: &str = "Minimum power (MW)";
pub const MAX_POWER: &str = "Maximum power (MW)";

/// What the one reserve series of formats 0.1 and 0.2 becomes.
pub const OLD_PRODUCT: &str = "r1";
