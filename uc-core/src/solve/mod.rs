//! The methods that solve a model, adding flow limits as they prove necessary.

mod auto;
mod by_unit;
mod convergence;
mod deadline;
mod decomposition;
mod duals;
mod explain;
mod extract;
mod neighbourhoods;
mod options;
mod outcome;
mod presolve;
mod reduction;
mod search;
mod workers;
mod xav_qiu_wan_thi_2019;

pub(crate) use convergence::Recorder;
pub(crate) use deadline::Deadline;
pub(crate) use duals::Multipliers;
pub use options::{Method, Options, Phase, Progress};
pub use outcome::Outcome;
use search::{Search, Verdict};
pub(crate) use workers::Workers;
pub use xav_qiu_wan_thi_2019::XavQiuWanThi2019;

use crate::{Result, UcModel};

impl UcModel {
    /// Solves the model as it stands, with every flow limit enforced.
    ///
    /// The limits that were needed stay in the model as rows, and its [`value`](crate::model::Model::value) gives
    /// the schedule found. An infeasible instance or an early stop is an [`Outcome`], not an error.
    pub fn optimize(&mut self, options: &Options) -> Result<Outcome> {
        self.model.check()?;
        let mut resolved = options.resolved()?;
        let recorder = Recorder::attach(&mut resolved, self.build_time.as_secs_f64());
        let mut search = Search::new(self, resolved)?;
        let verdict = if !search.uc.is_edited() && !search.uc.instance().contradictions().is_empty() {
            Ok(Verdict::Infeasible)
        } else {
            match &options.method {
                Method::Auto => auto::solve(&mut search),
                Method::XavQiuWanThi2019(method) => method.solve(&mut search),
            }
        };
        // However the method ended, the model must not keep rows that are only approximate.
        search.uc.make_flow_limits_exact()?;
        Ok(Outcome::conclude(search, verdict?)?.with_convergence(&recorder))
    }
}
