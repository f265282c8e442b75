//! The methods that solve a model, adding flow limits as they prove necessary.

mod bounds;
mod budget;
mod capacity_cuts;
mod circulation;
mod convergence;
mod decomposed;
mod duals;
mod exactness;
mod explain;
mod extract;
mod held_output;
mod keeper;
mod linear;
mod memory_watch;
mod method;
mod options;
mod outcome;
mod phases;
mod presolve;
mod reduction;
mod relaxation;
mod rounding;
mod search;
mod settings;
mod shedding;
mod sifting;
mod small_penalties;
mod snapshot;
mod standing;
mod watch;
mod windows;
mod xav_qiu_wan_thi_2019;

pub(crate) use convergence::Recorder;
pub(crate) use duals::{Duals, Multipliers};
pub(crate) use keeper::Keeper;
pub use method::{Method, XavQiuWanThi2019};
pub use options::{Options, Phase, Progress};
pub use outcome::Outcome;
use search::{Search, Verdict};
pub(crate) use standing::false_bound;
pub(crate) use uc_decompose::{Deadline, Workers};

use std::sync::Arc;

use crate::{Result, UcModel};

impl UcModel {
    /// Solves the model as it stands, with every flow limit enforced.
    ///
    /// The limits that were needed stay in the model as rows, and its [`value`](crate::model::Model::value) gives
    /// the schedule found. An infeasible instance or an early stop is an [`Outcome`], not an error.
    pub fn optimize(&mut self, options: &Options) -> Result<Outcome> {
        self.search(options, false)
    }

    /// Like [`optimize`](Self::optimize), for a schedule that will be [priced](Self::price). It takes a little longer to
    /// remove the penalties that only the gap lets stand, since those cost little but would set prices.
    pub fn optimize_for_prices(&mut self, options: &Options) -> Result<Outcome> {
        self.search(options, true)
    }

    /// A lower bound from a few passes of the decomposition, unless they leave it far from what it would become.
    pub(crate) fn rough_bound(&mut self, options: &Options) -> Result<Option<f64>> {
        decomposed::rough_bound(&mut Search::new(self, options.resolved()?)?)
    }

    fn search(&mut self, options: &Options, is_for_prices: bool) -> Result<Outcome> {
        self.model.check()?;
        let mut resolved = options.resolved()?;
        let recorder = Recorder::attach(&mut resolved, self.build_time.as_secs_f64());
        let mut search = Search::new(self, resolved)?;
        search.log.keeper = search.options.start_keeper().map(Arc::new);
        let verdict = search.serve_load_first(|search| search.run(&options.method, is_for_prices));
        search.log.keeper.take().iter().for_each(|keeper| keeper.finish());
        // However the method ended, the model must not keep rows that are only approximate.
        search.uc.make_flow_limits_exact()?;
        let sign = search.uc.model.sense().sign();
        Ok(Outcome::conclude(search, verdict?)?.with_convergence(&recorder, sign))
    }
}

impl Search<'_> {
    fn run(&mut self, method: &Method, is_for_prices: bool) -> Result<Verdict> {
        let verdict = self.follow_exactly(method)?;
        if is_for_prices && verdict == Verdict::Optimal {
            self.remove_small_penalties()?;
        }
        self.stop_needless_circulation()?;
        self.confirm_guesses();
        Ok(verdict)
    }

    fn follow(&mut self, method: &Method) -> Result<Verdict> {
        if !self.uc.is_edited() && !self.uc.instance().contradictions().is_empty() {
            return Ok(Verdict::Infeasible);
        }
        let mut verdict = match method {
            Method::Auto => phases::solve(self)?,
            Method::XavQiuWanThi2019(method) => method.solve(self)?,
        };
        self.polish()?;
        if self.bounds.was_misled() {
            verdict = phases::solve_plainly(self)?;
            self.polish()?;
        }
        Ok(verdict)
    }
}
