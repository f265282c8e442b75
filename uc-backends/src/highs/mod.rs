//! HiGHS, through `highs-sys`: the safe crate lacks bulk edits, partial starts and callbacks.

mod session;

use session::Session;
use uc_model::backend::{Answer, Backend, Changes, Limits, Problem};
use uc_model::{Result, Termination};

use crate::watch::Watch;

#[derive(Default)]
pub(crate) struct Highs {
    session: Option<Session>,
}

impl Backend for Highs {
    fn name(&self) -> &'static str {
        "highs"
    }

    fn fresh(&self) -> Box<dyn Backend> {
        Box::new(Self::default())
    }

    fn solve(&mut self, problem: Problem<'_>, changes: Option<&Changes>, limits: Limits<'_>) -> Result<Answer> {
        let watch = Watch::new(limits);
        let (mut session, changes) = match (self.session.take(), changes) {
            (Some(session), Some(changes)) => (session, Some(changes)),
            _ => (Session::new(), None),
        };
        session.reset_options()?;
        match changes {
            Some(changes) => session.update(problem, changes)?,
            None => session.load(problem)?,
        }
        configure(&mut session, limits, &watch)?;
        // Any edit discards the start, so it goes last.
        if problem.has_integers() {
            session.set_start(problem)?;
        }
        let mut termination = session.run(&watch, limits);
        if termination == Termination::NumericalTrouble && changes.is_some() && !watch.should_stop() {
            // An old basis can mislead the simplex method where a cold start does not.
            session.forget_basis()?;
            termination = session.run(&watch, limits);
        }
        let stopped = watch.finish().filter(|_| termination == Termination::Interrupted);
        let answer = session.answer(stopped.unwrap_or(termination), problem)?;
        self.session = Some(session);
        Ok(answer)
    }
}

fn configure(session: &mut Session, limits: Limits<'_>, watch: &Watch<'_>) -> Result<()> {
    session.set_option("output_flag", &limits.is_verbose().to_string())?;
    session.set_option("mip_rel_gap", &limits.gap().to_string())?;
    session.set_option("threads", &limits.threads().to_string())?;
    if limits.time_limit().is_some() {
        session.set_option("time_limit", &watch.seconds_left().to_string())?;
    }
    if let Some(nodes) = limits.node_limit() {
        session.set_option("mip_max_nodes", &nodes.min(i32::MAX as u32).to_string())?;
    }
    limits.raw().iter().try_for_each(|(name, value)| session.set_option(name, value))
}
