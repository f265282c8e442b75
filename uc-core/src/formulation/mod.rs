//! The mixed-integer model of an instance, and the published formulations that its parts can be taken from.
//!
//! Every combination describes the same schedules at the same cost; they differ in size and tightness. To try your
//! own, implement [`Ramping`], [`PwlCosts`] or [`StartupCosts`] over a [`Fleet`].

mod assemble;
mod choice;
mod dispatch;
mod quadratic;
mod size;
mod slacks;
mod starts;
mod uc_model;

pub use dispatch::Dispatch;
pub(crate) use slacks::Slack;

pub use self::uc_model::{Formulation, UcModel};
pub use crate::papers::{
    ArrCon2000, CarArr2006, DamKucRajAta2016, Fleet, Gar1962, KnuOstWat2018, Matching, MorLatRam2013, PanGua2016,
    Parts, PwlCosts, Ramping, StartupCosts, Unit, WanHob2016,
};
pub use crate::transmission::ShiftFactors;
