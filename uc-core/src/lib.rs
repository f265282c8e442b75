//! Security-constrained unit commitment: which plants run, step by step, at least cost, on a grid that must survive
//! the loss of its lines.
//!
//! ```
//! use uc_core::prelude::*;
//!
//! let mut scenario = Scenario::new(2);
//! scenario.buses.push(Bus::new("town", [60.0, 90.0]));
//! let mut gas = ThermalUnit::new("gas", "town", &[(20.0, 500.0), (100.0, 2100.0)]);
//! gas.initial = Some(InitialState::off(8));
//! scenario.thermal_units.push(gas);
//! let instance = Instance::new(scenario)?;
//!
//! let mut uc = UcModel::build(&instance, &Formulation::default())?;
//! constraint!(uc.model, [t in 0..2], uc.prod_above["gas", t] <= 75);
//! let solution = uc.optimize(&Options::default())?.solution()?;
//!
//! assert_eq!(solution.schedule().production["gas"], [60.0, 90.0]);
//! assert_eq!(validate(&instance, &solution).cost(), 3200.0);
//! # Ok::<(), uc_core::Error>(())
//! ```
//!
//! # Where to look
//!
//! | To | Start at |
//! |---|---|
//! | Read or build the data | [`System`], [`Instance`], [`ReadOptions`] and [`Scenario`] |
//! | Solve | [`UcModel::optimize`], with [`Options`], gives an [`Outcome`] |
//! | Read the result | [`Solution`], [`Schedule`] and [`Summary`]; [`UcModel::price`] adds prices |
//! | Check a schedule | [`validate()`] |
//! | Add rows and variables | [`UcModel`], with [`variable!`], [`constraint!`], [`expression!`] and [`objective!`] |
//! | Choose or write a formulation | [`formulation`] |
//! | Add a kind of component | [`component`] |
//! | Run windows, scenarios, markets or batches | [`study`] |
//! | Work out flows and shift factors | [`network`] |
//! | Model something else, or add a solver | [`model`] and [`backends`] |
//!
//! The manual, in the repository's `docs` folder, has a tutorial, the model in symbols and the method. The solver follows
//! the cargo features `highs` (the default) and `cbc`. Steps count from 0 in code, and from 1 in messages.

mod benchmark;
mod check;
pub mod component;
mod error;
mod example;
mod files;
pub mod formulation;
mod instance;
mod kinds;
mod memory;
pub mod network;
mod oracles;
mod papers;
mod pricing;
mod registry;
mod solution;
mod solve;
pub mod study;
mod system;
pub mod tidy;
mod transform;
mod transmission;
mod validate;

pub use benchmark::{Benchmark, Benchmarks};
pub use error::{Error, Result};
pub use example::Example;
pub use files::{CaseSetup, ReadOptions, Span, check_writable};
pub use formulation::{Formulation, UcModel};
pub use instance::{Instance, Scenario, UnitKind};
pub use kinds::{Constraint, Period, UserVariable, VirtualKind, VirtualTransaction};
/// The version of `ndarray` that shift factors and flows use.
pub use ndarray;
pub use pricing::{Aelmp, Pricing};
pub use registry::{Settlement, TableGroup};
pub use solution::{
    BlockMethod, Blocks, Costs, Milestone, Penalty, PenaltyKind, PriceRule, Rule, Schedule, Seconds, Solution, Status,
    Summary, Validation, Violation,
};
pub use solve::{Method, Options, Outcome, Phase, Progress, XavQiuWanThi2019};
pub use system::{System, SystemTables};
pub use transform::XavQiuAhm2021;
pub use uc_backends as backends;
pub use uc_data::text::amount;
pub use uc_data::{
    Bus, CalendarUnit, Clock, Contingency, Conversion, CurvePoint, Diagnostic, Diagnostics, ForcedOutages, Fuel,
    InitialState, Interface, Investment, Line, Link, PriceSensitiveLoad, ProfiledUnit, Quantity, Reserve, ReserveKind,
    ReserveOffer, Segment, Series, Shunt, StartupCategory, StorageUnit, Table, Term, ThermalUnit, Time, Timing,
};
pub use uc_formats::SeriesKind;
pub use uc_formats::book::{Cell as TableCell, Written as WrittenTable};
pub use uc_model as model;
use uc_model::{AsKey, Family, Key, LinExpr, Model, Row, Var};
pub use uc_model::{constraint, expression, objective, variable};
pub use validate::validate;

/// What most programs need: `use uc_core::prelude::*;`.
pub mod prelude {
    pub use uc_model::{Family, Interrupt, Kind, LinExpr, Linear, Model, Row, SolveOptions, Solver, Var};

    pub use crate::formulation::{Fleet, Formulation, PwlCosts, Ramping, ShiftFactors, StartupCosts, UcModel, Unit};
    pub use crate::{
        Bus, Contingency, InitialState, Instance, Line, Method, Options, Outcome, PriceSensitiveLoad, Pricing,
        ProfiledUnit, Reserve, ReserveKind, Scenario, Series, Solution, Span, StartupCategory, Status, StorageUnit,
        System, ThermalUnit, XavQiuAhm2021, XavQiuWanThi2019, constraint, expression, objective, validate, variable,
    };
}
