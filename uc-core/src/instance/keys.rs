//! The names of the sections of an instance file, and of the keys that are no one kind's.

pub const SOURCE: &str = "SOURCE";
pub const LICENSE: &str = "LICENSE";

pub const PARAMETERS: &str = "Parameters";
pub const VERSION: &str = "Version";
pub const HORIZON_HOURS: &str = "Time horizon (h)";
pub const HORIZON_MINUTES: &str = "Time horizon (min)";
pub const TIME_STEP: &str = "Time step (min)";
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
