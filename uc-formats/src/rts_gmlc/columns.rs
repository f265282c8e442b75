//! The names of the columns that several parts of the reader use.

pub const UNIT: &str = "GEN UID";
pub const BUS_ID: &str = "Bus ID";
pub const LOAD: &str = "MW Load";
pub const MIN_POWER: &str = "PMin MW";
pub const MAX_POWER: &str = "PMax MW";
pub const RAMP_RATE: &str = "Ramp Rate MW/Min";
pub const UPTIME: &str = "Min Up Time Hr";
pub const DOWNTIME: &str = "Min Down Time Hr";
pub const FUEL_PRICE: &str = "Fuel Price $/MMBTU";
pub const RUNNING_COST: &str = "VOM";
pub const START_COST: &str = "Non Fuel Start Cost $";
pub const STOP_COST: &str = "Non Fuel Shutdown Cost $";
pub const CO2: &str = "Emissions CO2 Lbs/MMBTU";
pub const PUMP_LOAD: &str = "Pump Load MW";
pub const EFFICIENCY: &str = "Storage Roundtrip Efficiency";
pub const MAX_VOLUME: &str = "Max Volume GWh";
pub const INITIAL_VOLUME: &str = "Initial Volume GWh";
pub const REQUIREMENT: &str = "Requirement (MW)";
pub const TIMEFRAME: &str = "Timeframe (sec)";
pub const RATING: &str = "Cont Rating";
pub const EMERGENCY_RATING: &str = "STE Rating";
