//! The mixed-integer model of an instance, and the published formulations that its parts can be taken from.
//!
//! Every combination describes the same schedules at the same cost; they differ in size and tightness. To try your
//! own, implement [`Ramping`], [`PwlCosts`] or [`StartupCosts`] over a [`Fleet`].

mod assemble;
pub(crate) mod builder;
mod dispatch;
mod flow_bounds;
mod flow_forms;
mod flow_limits;
mod form;
mod parts;
mod quadratic;
pub(crate) mod results;
mod shift_factors;
mod size;
mod slacks;
mod starts;
pub(crate) mod switched;
mod uc_model;

pub use dispatch::Dispatch;
pub(crate) use flow_bounds::FlowBound;
pub(crate) use flow_limits::{Accuracy, Breach, FlowLimit, Transmission};
pub(crate) use form::{Form, NEGLIGIBLE};
pub use parts::{Formulation, PwlCosts, Ramping, StartupCosts};
pub use shift_factors::ShiftFactors;
pub(crate) use slacks::Slack;

pub use self::uc_model::UcModel;
pub use crate::components::thermal::fleet::{Fleet, Unit};
pub use crate::components::thermal::papers::{
    ArrCon2000, CarArr2006, DamKucRajAta2016, Gar1962, KnuOstWat2018, Matching, MorLatRam2013, PanGua2016, WanHob2016,
};
