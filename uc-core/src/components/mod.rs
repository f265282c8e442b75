//! The built-in kinds of component, one to a folder. Power is in MW, and prices are per MW and step.
//!
//! In each folder, `mod.rs` has the data, the keys and the tables, `rows.rs` the model, and `validate.rs` the rules
//! again, with nothing of the model.

pub(crate) mod angle_limits;
pub(crate) mod apparent_limits;
pub(crate) mod buses;
pub(crate) mod constraints;
pub(crate) mod contingencies;
pub(crate) mod fuel_use;
pub(crate) mod fuels;
pub(crate) mod interfaces;
pub(crate) mod investment;
pub(crate) mod lines;
pub(crate) mod links;
pub(crate) mod loads;
pub(crate) mod non_spinning;
pub(crate) mod profiled;
pub(crate) mod reserve_offers;
pub(crate) mod reserves;
pub(crate) mod shunts;
pub(crate) mod shutdown_costs;
pub(crate) mod storage;
pub(crate) mod switching_floors;
pub(crate) mod thermal;
pub(crate) mod trajectories;
pub(crate) mod virtuals;

pub use angle_limits::AngleLimit;
pub use apparent_limits::ApparentLimit;
pub use buses::Bus;
pub use constraints::{Constraint, Period, Quantity, Term};
pub use contingencies::Contingency;
pub use fuel_use::FuelUse;
pub use fuels::Fuel;
pub use interfaces::Interface;
pub use investment::Investment;
pub use lines::Line;
pub use links::Link;
pub use loads::PriceSensitiveLoad;
pub use non_spinning::NonSpinningCapacity;
pub use profiled::ProfiledUnit;
pub use reserve_offers::ReserveOffer;
pub use reserves::{Reserve, ReserveKind};
pub use shunts::Shunt;
pub use shutdown_costs::ShutdownCost;
pub use storage::{Conversion, StorageUnit};
pub use switching_floors::SwitchingFloor;
pub use thermal::{CurvePoint, InitialState, Segment, StartupCategory, ThermalUnit};
pub use trajectories::Trajectory;
pub use virtuals::{VirtualKind, VirtualTransaction};

use crate::component::ComponentKind;

/// The registry. A kind comes after those whose variables or flows it uses.
pub(crate) static BUILT_IN: &[ComponentKind] = &[
    ComponentKind::of::<ThermalUnit>(),
    ComponentKind::of::<ProfiledUnit>(),
    ComponentKind::of::<PriceSensitiveLoad>(),
    ComponentKind::of::<StorageUnit>(),
    ComponentKind::of::<ShutdownCost>(),
    ComponentKind::of::<SwitchingFloor>(),
    ComponentKind::of::<Trajectory>(),
    ComponentKind::of::<Fuel>(),
    ComponentKind::of::<FuelUse>(),
    ComponentKind::of::<ApparentLimit>(),
    ComponentKind::of::<Investment<ThermalUnit>>(),
    ComponentKind::of::<Investment<ProfiledUnit>>(),
    ComponentKind::of::<Investment<StorageUnit>>(),
    ComponentKind::of::<NonSpinningCapacity>(),
    ComponentKind::of::<Reserve>(),
    ComponentKind::of::<ReserveOffer<ThermalUnit>>(),
    ComponentKind::of::<ReserveOffer<ProfiledUnit>>(),
    ComponentKind::of::<ReserveOffer<StorageUnit>>(),
    ComponentKind::of::<Bus>(),
    ComponentKind::of::<Line>(),
    ComponentKind::of::<Contingency>(),
    ComponentKind::of::<AngleLimit>(),
    ComponentKind::of::<Shunt>(),
    ComponentKind::of::<Link>(),
    ComponentKind::of::<VirtualTransaction>(),
    ComponentKind::of::<Interface>(),
    ComponentKind::of::<Constraint>(),
];
