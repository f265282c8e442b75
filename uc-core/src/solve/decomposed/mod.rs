//! Unit commitment for `uc-decompose`: which columns form blocks, the flow limits as lazy rows, and the relaxation
//! that it gives the search.

mod dispatch;
mod flow_cuts;
mod layout;
mod margins;
mod pool;
mod relaxation;
mod report;

pub(super) use flow_cuts::FlowCuts;
pub(super) use layout::layout;
pub(super) use pool::{Pool, guess_dispatch, rough_bound, unwrapped};
pub(super) use relaxation::Decomposition;
