//! Thermal units.

mod curve;
mod fuel;
mod initial;
mod limits;
mod unit;

pub use curve::{AT_POINT, Segment};
pub use initial::{History, InitialState, LONGEST_TIME, ROUNDING};
pub use unit::{CurvePoint, StartupCategory, ThermalUnit};
