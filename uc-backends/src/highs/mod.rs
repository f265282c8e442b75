//! HiGHS, through `highs-sys`: the safe crate lacks bulk edits, partial starts and callbacks.

mod session;

use session::Session;
use uc_model::backend::{Answer, Backend, Changes, Limits, Problem};
use uc_model::{Result, Termination, relative_gap};

use crate::watch::Watch;

const LEAN: [(&str, &str); 6] = [
    ("mip_heuristic_run_rins", "false"),
    ("mip_heuristic_run_rens", "false"),
    ("mip_heuristic_run_root_reduced_cost", "false"),
    ("mip_heuristic_run_feasibility_jump", "false"),
    ("mip_allow_restart", "false"),
    ("mip_pscost_minreliable", "2"),
];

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
        let run = |session: &mut Session| {
            let termination = session.run(problem, &watch, limits);
            session.answer(termination, problem)
        };
        let mut answer = run(&mut session)?;
        // An old basis can mislead the simplex method where a cold start does not.
        let is_misled = answer.termination == Termination::NumericalTrouble && changes.is_some();
        if is_misled || kept_stale_start(&answer, problem, limits) {
            session.forget()?;
            let again = run(&mut session)?;
            let cost = |values: &Vec<f64>| problem.objective_at(values);
            let values =
                again.values.clone().into_iter().chain(answer.values).min_by(|a, b| cost(a).total_cmp(&cost(b)));
            answer = again;
            answer.values = values;
        }
        let stopped = watch.finish().filter(|_| answer.termination == Termination::Interrupted);
        answer.termination = stopped.unwrap_or(answer.termination);
        self.session = Some(session);
        Ok(answer)
    }
}

/// Presolve may carry a start to a cheaper point. HiGHS 1.16 then proves that point optimal, and returns the start.
fn kept_stale_start(answer: &Answer, problem: Problem<'_>, limits: Limits<'_>) -> bool {
    let gap = answer
        .values
        .as_ref()
        .zip(answer.bound)
        .map(|(values, bound)| relative_gap(problem.objective_at(values), bound));
    answer.termination == Termination::Optimal
        && problem.starts().next().is_some()
        && gap.is_some_and(|gap| gap > limits.gap() + 1e-7)
}

fn configure(session: &mut Session, limits: Limits<'_>, watch: &Watch<'_>) -> Result<()> {
    session.set_option("output_flag", &limits.is_verbose().to_string())?;
    session.set_option("mip_rel_gap", &limits.gap().to_string())?;
    session.set_option("threads", &limits.threads().to_string())?;
    session.set_option("random_seed", &limits.seed().to_string())?;
    if limits.time_limit().is_some() {
        session.set_option("time_limit", &watch.seconds_left().to_string())?;
    }
    if let Some(nodes) = limits.node_limit() {
        session.set_option("mip_max_nodes", &nodes.min(i32::MAX as u32).to_string())?;
    }
    if limits.is_lean() {
        LEAN.iter().try_for_each(|(name, value)| session.set_option(name, value))?;
    }
    limits.raw().iter().try_for_each(|(name, value)| session.set_option(name, value))
}
