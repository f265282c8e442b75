//! The names of sections and keys in instance files. Messages use them too, so that they point into the file.

pub const SOURCE: &str = "SOURCE";
pub const LICENSE: &str = "LICENSE";

pub const PARAMETERS: &str = "Parameters";
pub const VERSION: &str = "Version";
pub const HORIZON_HOURS: &str = "Time horizon (h)";
pub const HORIZON_MINUTES: &str = "Time horizon (min)";
pub const TIME_STEP: &str = "Time step (min)";
pub const BALANCE_PENALTY: &str = "Power balance penalty ($/MW)";
pub const SCENARIO_NAME: &str = "Scenario name";
pub const SCENARIO_WEIGHT: &str = "Scenario weight";

pub const BUSES: &str = "Buses";
pub const LOAD: &str = "Load (MW)";

pub const GENERATORS: &str = "Generators";
pub const TYPE: &str = "Type";
pub const BUS: &str = "Bus";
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
pub const ELIGIBILITY: &str = "Reserve eligibility";
pub const PROVIDES_SPINNING: &str = "Provides spinning reserves?";
pub const COST: &str = "Cost ($/MW)";
pub const MIN_POWER: &str = "Minimum power (MW)";
pub const MAX_POWER: &str = "Maximum power (MW)";

pub const STORAGE_UNITS: &str = "Storage units";
pub const MIN_LEVEL: &str = "Minimum level (MWh)";
pub const MAX_LEVEL: &str = "Maximum level (MWh)";
pub const SIMULTANEOUS: &str = "Allow simultaneous charging and discharging";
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

pub const PRICE_SENSITIVE_LOADS: &str = "Price-sensitive loads";
pub const REVENUE: &str = "Revenue ($/MW)";
pub const DEMAND: &str = "Demand (MW)";

pub const LINES: &str = "Transmission lines";
pub const SOURCE_BUS: &str = "Source bus";
pub const TARGET_BUS: &str = "Target bus";
pub const SUSCEPTANCE: &str = "Susceptance (S)";
pub const REACTANCE: &str = "Reactance (ohms)";
pub const NORMAL_LIMIT: &str = "Normal flow limit (MW)";
pub const EMERGENCY_LIMIT: &str = "Emergency flow limit (MW)";
pub const FLOW_PENALTY: &str = "Flow limit penalty ($/MW)";

pub const RESERVES: &str = "Reserves";
pub const AMOUNT: &str = "Amount (MW)";
pub const SHORTFALL_PENALTY: &str = "Shortfall penalty ($/MW)";

pub const CONTINGENCIES: &str = "Contingencies";
pub const AFFECTED_LINES: &str = "Affected lines";
pub const AFFECTED_GENERATORS: &str = "Affected generators";
