//! The mixed-integer model of an instance, and the published formulations that its parts can be taken from.
//!
//! Every combination describes the same schedules at the same cost; they differ in size and tightness. To try your
//! own, implement [`Ramping`], [`PwlCosts`] or [`StartupCosts`] over a [`Fleet`].

mod buses;
mod dispatch;
mod fleet;
mod flow_limits;
mod papers;
mod parts;
mod profiled;
mod reserves;
mod shift_factors;
mod size;
mod starts;
mod storage;
mod uc_model;

pub use self::uc_model::UcModel;
pub use dispatch::Dispatch;
pub use fleet::{Fleet, Unit};
pub(crate) use flow_limits::{Accuracy, FlowLimit, Transmission};
pub use papers::{
    ArrCon2000, CarArr2006, DamKucRajAta2016, Gar1962, KnuOstWat2018, Matching, MorLatRam2013, PanGua2016, WanHob2016,
};
pub use parts::{Formulation, PwlCosts, Ramping, StartupCosts};
pub use shift_factors::ShiftFactors;

use crate::instance::Named;
use crate::{AsKey, Key};

/// A component with its position, so that a family finds it by either.
struct Numbered<'a, T> {
    id: usize,
    data: &'a T,
}

impl<T: Named> AsKey for Numbered<'_, T> {
    fn key(&self) -> Key<'_> {
        Key::Id(self.id, self.data.name())
    }
}

impl<T> std::ops::Deref for Numbered<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.data
    }
}

fn numbered<T>(components: &[T]) -> impl Iterator<Item = Numbered<'_, T>> {
    components.iter().enumerate().map(|(id, data)| Numbered { id, data })
}
