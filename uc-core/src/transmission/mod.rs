//! The flow limits of one scenario, which become rows only as they prove necessary.

mod flow_bounds;
mod flow_forms;
mod flow_limits;
mod form;
mod limit;
pub(crate) mod rebalancing;
mod responses;
mod shift_factors;

pub(crate) use flow_bounds::FlowBound;
pub(crate) use flow_limits::Transmission;
pub(crate) use form::{Form, NEGLIGIBLE};
pub(crate) use limit::{Accuracy, Breach, FlowLimit};
pub use shift_factors::ShiftFactors;
