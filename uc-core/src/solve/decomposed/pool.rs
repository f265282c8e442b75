//! The threads and the flow limits that a search's decompositions share.

use std::time::Instant;

use uc_decompose::{CutKey, Goal, Master, Method, Structure, Tools, Workers};
use uc_model::relative_gap;

use super::flow_cuts::FlowCuts;
use super::layout::layout;
use super::report;
use crate::solve::Phase;
use crate::solve::relaxation::Unsuitable;
use crate::solve::search::Search;
use crate::solve::settings::decomposition::{MOST_SOLVER_BLOCKS, ROOT_TIME, ROUGH_BOUND, USELESS_BOUND};
use crate::solve::settings::sifting::{GUESS_TOLERANCE, PRICE_MARGIN};
use crate::transmission::{Accuracy, FlowLimit};
use crate::{Error, Result};

pub(in crate::solve) struct Pool {
    pub cuts: FlowCuts,
    workers: Workers,
}

impl Pool {
    pub fn new(search: &Search<'_>) -> Self {
        Self { cuts: FlowCuts::new(search.uc), workers: Workers::new(search.options.threads) }
    }

    /// Finds the model's blocks, and a dynamic program for each.
    pub fn read_structure(&self, search: &mut Search<'_>) -> Result<std::result::Result<Structure, Unsuitable>> {
        search.enter(Phase::Relaxation);
        let (tools, started) = (self.tools(search, 1.0)?, Instant::now());
        let structure = Structure::read(&search.uc.model, &layout(search.uc, &self.cuts), &tools);
        search.log.seconds.solve += started.elapsed().as_secs_f64();
        let structure = match structure {
            Ok(structure) => structure,
            Err(cause) => return Ok(Err(Unsuitable::Fails(cause.to_string()))),
        };
        let by_solver: Vec<_> = structure.reports().filter(|report| report.method == Method::Solver).collect();
        if by_solver.len() as f64 > MOST_SOLVER_BLOCKS * structure.reports().count() as f64 {
            let (count, cause) = (by_solver.len(), by_solver[0].cause.as_deref().unwrap_or_default());
            return Ok(Err(Unsuitable::Fails(format!("no dynamic program fits {count} of the units: {cause}"))));
        }
        search.log.blocks = report::blocks(&structure);
        Ok(Ok(structure))
    }

    /// With this share of the time that is left.
    pub fn tools(&self, search: &Search<'_>, share: f64) -> Result<Tools> {
        search.options.tools(search.budget.deadline(share), &self.workers)
    }

    /// Runs a task on the threads, and logs its time as screening and solving.
    pub fn timed<T: Send>(
        &self,
        search: &mut Search<'_>,
        task: impl FnOnce() -> uc_decompose::Result<T> + Send,
    ) -> Result<T> {
        let (started, screened_before) = (Instant::now(), self.cuts.time());
        let result = self.workers.run(task);
        let screening = (self.cuts.time() - screened_before).as_secs_f64() / self.workers.count() as f64;
        search.log.seconds.screen += screening;
        search.log.seconds.solve += started.elapsed().as_secs_f64() - screening;
        result.map_err(unwrapped)
    }

    /// Adds the decomposition's flow limits to the model.
    pub fn add_flow_limits(&self, search: &mut Search<'_>, keys: Vec<CutKey>) -> Result<()> {
        let started = Instant::now();
        let limits: Vec<(usize, FlowLimit)> = keys.into_iter().map(|key| self.cuts.limit(key)).collect();
        for of_scenario in limits.chunk_by(|a, b| a.0 == b.0) {
            search.uc.add_flow_limits(
                of_scenario[0].0,
                of_scenario.iter().map(|limit| limit.1).collect(),
                Accuracy::Exact,
            )?;
        }
        search.log.seconds.build += started.elapsed().as_secs_f64();
        Ok(())
    }
}

/// For a dispatch: adds the flow limits that are likely to bind, and notes in the model which columns are likely to be at a bound.
pub(in crate::solve) fn guess_dispatch(search: &mut Search<'_>) -> Result<()> {
    let pool = Pool::new(search);
    let (tools, uc) = (pool.tools(search, ROOT_TIME)?, &*search.uc);
    let guess = || -> uc_decompose::Result<_> {
        let structure = Structure::read(&uc.model, &layout(uc, &pool.cuts), &tools)?;
        let mut root = Master::new(&structure, Box::new(pool.cuts.clone()), &tools, 0)?;
        root.converge(Goal::from_scratch(GUESS_TOLERANCE))?;
        Ok((root.cuts().collect(), root.columns_at_bounds(PRICE_MARGIN).chain(root.dormant_columns()).collect()))
    };
    let Ok((keys, at_bounds)) = pool.workers.run(guess) else { return Ok(()) };
    search.uc.at_bounds = at_bounds;
    pool.add_flow_limits(search, keys)
}

/// `None` if the model does not decompose, or the bound is still far from its mix's cost.
pub(in crate::solve) fn rough_bound(search: &mut Search<'_>) -> Result<Option<f64>> {
    let pool = Pool::new(search);
    let Ok(structure) = pool.read_structure(search)? else { return Ok(None) };
    let tools = pool.tools(search, 1.0)?;
    pool.timed(search, || {
        let Ok(mut root) = Master::new(&structure, Box::new(pool.cuts.clone()), &tools, 0) else { return Ok(None) };
        let bound = root.converge(Goal { most_passes: ROUGH_BOUND.1, ..Goal::from_scratch(ROUGH_BOUND.0) })?;
        Ok(Some(bound).filter(|&bound| relative_gap(root.estimate(), bound) <= USELESS_BOUND))
    })
}

/// For the errors that are not the decomposition's own.
pub(in crate::solve) fn unwrapped(error: uc_decompose::Error) -> Error {
    match error {
        uc_decompose::Error::Model(error) => error.into(),
        uc_decompose::Error::Lazy(error) => {
            error.downcast().map_or_else(|other| Error::NoSchedule(other.to_string()), |ours| *ours)
        }
        other => Error::NoSchedule(other.to_string()),
    }
}
