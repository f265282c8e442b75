//! HiGHS. The `highs` crate owns the model, sets its options, runs it and reads its results; `highs-sys` supplies the
//! bulk edits and the callbacks that the crate lacks.

mod listener;
mod run;
mod session;
mod worker;

use std::sync::Arc;

use listener::Listener;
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
    /// The raw options that the session was loaded under. Some, such as `small_matrix_value`, act only then.
    loaded_under: Vec<(String, String)>,
}

impl Backend for Highs {
    fn name(&self) -> &'static str {
        "highs"
    }

    fn fresh(&self) -> Box<dyn Backend> {
        Box::new(Self::default())
    }

    fn solve(&mut self, problem: Problem<'_>, changes: Option<&Changes>, limits: Limits<'_>) -> Result<Answer> {
        let watch = Arc::new(Watch::new(limits));
        let mut kept = self.session.take().filter(|_| self.loaded_under == limits.raw()).zip(changes);
        self.loaded_under = limits.raw().to_vec();
        let is_warm = kept.is_some();
        if let Some((session, changes)) = &mut kept {
            configure(session, &watch)?;
            session.update(problem, changes)?;
        }
        let session = kept.map_or_else(|| load(problem, &watch), |(session, _)| Ok(session))?;
        let mut answer = self.run_from_start(session, problem, &watch)?;
        // An old basis can mislead the simplex method where a cold start does not.
        let is_misled = answer.termination == Termination::NumericalTrouble && is_warm;
        if is_misled || kept_stale_start(&answer, problem, limits) {
            let mut again = self.run(load(problem, &watch)?, Listener::new(problem, &watch, true));
            let cost = |values: &Vec<f64>| problem.objective_at(values);
            again.values = again.values.into_iter().chain(answer.values).min_by(|a, b| cost(a).total_cmp(&cost(b)));
            answer = again;
        }
        let stopped = watch.finish().filter(|_| answer.termination == Termination::Interrupted);
        answer.termination = stopped.unwrap_or(answer.termination);
        Ok(answer)
    }
}

impl Highs {
    /// HiGHS would complete a partial start by solving a restricted problem, whose bounds reach the same callbacks
    /// and do not hold for the whole. So that is done here, as a run of its own.
    fn run_from_start(&mut self, mut session: Session, problem: Problem<'_>, watch: &Arc<Watch>) -> Result<Answer> {
        const COMPLETION_NODES: u32 = 500;
        let starts: Vec<(usize, f64)> = problem.starts().filter(|_| problem.has_integers()).collect();
        let is_integer = |column: usize| problem.kinds()[column].is_integer();
        let is_decided = |&(column, value): &(usize, f64)| is_integer(column) && (value - value.round()).abs() < 1e-7;
        let decided: Vec<_> = starts.iter().copied().filter(is_decided).collect();
        let mut start = vec![0.0; problem.column_count()];
        starts.iter().for_each(|&(column, value)| start[column] = value);

        let mut start = (!decided.is_empty()).then_some(start);
        if start.is_some() && decided.len() < (0..problem.column_count()).filter(|&column| is_integer(column)).count() {
            let mut restricted = load(problem, watch)?;
            restricted.fix(&decided)?;
            let nodes = watch.limits().node_limit().unwrap_or(u32::MAX).min(COMPLETION_NODES);
            restricted.set_option("mip_max_nodes", &nodes.to_string())?;
            start = Self::default().run(restricted, Listener::new(problem, watch, false)).values;
            if watch.should_stop() {
                let mut answer = Answer::new(Termination::Interrupted);
                answer.values = start;
                return Ok(answer);
            }
            configure(&mut session, watch)?;
        }
        // Any edit discards the start, so it goes last.
        start.iter().try_for_each(|start| session.set_start(start))?;
        Ok(self.run(session, Listener::new(problem, watch, true)))
    }

    fn run(&mut self, session: Session, listener: Arc<Listener>) -> Answer {
        let shared = listener.clone();
        let finished = worker::run(&listener.watch, move || session.run(&shared));
        let (session, answer) = finished.unwrap_or_else(|| (None, listener.best_so_far(Termination::Interrupted)));
        self.session = session;
        answer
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

/// The options come first, since loading applies their thresholds.
fn load(problem: Problem<'_>, watch: &Watch) -> Result<Session> {
    let mut session = Session::new()?;
    configure(&mut session, watch)?;
    session.load(problem)?;
    Ok(session)
}

fn configure(session: &mut Session, watch: &Watch) -> Result<()> {
    let limits = watch.limits();
    session.reset_options()?;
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
    if limits.precautions().skips_presolve {
        session.set_option("presolve", "off")?;
    }
    if limits.precautions().is_strict {
        session.set_option("mip_feasibility_tolerance", "1e-10")?;
    }
    limits.raw().iter().try_for_each(|(name, value)| session.set_option(name, value))
}
