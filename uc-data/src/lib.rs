//! The plain data of a power system, which `uc-core` solves and `uc-formats` reads from other tools' files.
//!
//! Power is in MW, prices are per MW and step, and times are in steps. `uc-core` exports every type that users need.

mod bus;
mod clock;
mod contingency;
mod diagnostic;
mod forced_outages;
mod fuel;
mod interface;
mod investment;
pub mod keys;
mod line;
mod link;
mod load;
mod profiled;
mod reserve;
mod series;
mod shunt;
mod storage;
mod term;
pub mod text;
pub mod thermal;

pub use bus::Bus;
pub use clock::{CalendarUnit, Clock, Time, Timing};
pub use contingency::{Contingency, hold_reserve_for_lost_units};
pub use diagnostic::{Diagnostic, Diagnostics, Findings, SLACK};
pub use forced_outages::ForcedOutages;
pub use fuel::Fuel;
pub use interface::Interface;
pub use investment::Investment;
pub use line::Line;
pub use link::Link;
pub use load::PriceSensitiveLoad;
pub use profiled::ProfiledUnit;
pub use reserve::{Reserve, ReserveKind, ReserveOffer};
pub use series::{Series, Table};
pub use shunt::Shunt;
pub use storage::{Conversion, StorageUnit};
pub use term::{Quantity, Term};
pub use thermal::{CurvePoint, InitialState, Segment, StartupCategory, ThermalUnit};

/// Lets a family be indexed by an entry of each of these types, through its name.
macro_rules! index_by_name {
    ($($component:ty),*) => {
        $(impl uc_model::AsKey for $component {
            fn key(&self) -> uc_model::Key<'_> {
                uc_model::Key::Name(&self.name)
            }
        })*
    };
}

index_by_name!(Bus, Contingency, Line, PriceSensitiveLoad, ProfiledUnit, Reserve, StorageUnit, ThermalUnit);
